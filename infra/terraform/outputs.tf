output "settings" {
  description = "The variables to give every Tidemark process."
  value       = local.settings
}

output "pipeline_service_account" {
  description = "The account to run the API, the workers and the commands as, also `erase` and `upkeep`."
  value       = google_service_account.pipeline.email
}

resource "google_service_account" "pipeline" {
  account_id   = "${var.name}-pipeline"
  display_name = "Tidemark's API, workers and commands"
  depends_on   = [google_project_service.needed]
}

resource "google_service_account" "loader" {
  account_id   = "${var.name}-loader"
  display_name = "Runs Tidemark's functions"
  depends_on   = [google_project_service.needed]
}

resource "google_service_account" "invoker" {
  account_id   = "${var.name}-invoker"
  display_name = "Calls Tidemark's functions"
  depends_on   = [google_project_service.needed]
}

resource "google_service_account" "builder" {
  account_id   = "${var.name}-builder"
  display_name = "Builds Tidemark's functions"
  depends_on   = [google_project_service.needed]
}

locals {
  # The pipeline loads too, when it imports or erases.
  loaders = {
    pipeline = google_service_account.pipeline.member
    loader   = google_service_account.loader.member
  }
}

resource "google_storage_bucket_iam_member" "pipeline" {
  bucket = google_storage_bucket.files.name
  role   = "roles/storage.objectUser"
  member = google_service_account.pipeline.member
}

# The function reads parts and adds receipts. It can neither replace nor remove them, and so cannot run upkeep.
resource "google_storage_bucket_iam_member" "loader" {
  for_each = toset(["roles/storage.objectViewer", "roles/storage.objectCreator"])

  bucket = google_storage_bucket.files.name
  role   = each.key
  member = google_service_account.loader.member
}

# Loading the undo of an import removes the counts of the rows that erase and retention took from it.
resource "google_storage_bucket_iam_member" "loader_undoes" {
  bucket = google_storage_bucket.files.name
  role   = "roles/storage.objectUser"
  member = google_service_account.loader.member

  condition {
    title      = "Counts of removed rows only"
    expression = "resource.name.startsWith('projects/_/buckets/${google_storage_bucket.files.name}/objects/${local.ledger}/removals/')"
  }
}

# This covers DELETE too.
resource "google_bigquery_dataset_iam_member" "tables" {
  for_each = local.loaders

  dataset_id = google_bigquery_dataset.tables.dataset_id
  role       = "roles/bigquery.dataEditor"
  member     = each.value
}

# The ready-made jobUser role cannot read a job that another account started, which the loser of a race must.
resource "google_project_iam_custom_role" "jobs" {
  role_id     = "${replace(var.name, "-", "_")}_jobs"
  title       = "Start and read BigQuery jobs"
  permissions = ["bigquery.jobs.create", "bigquery.jobs.get"]
  depends_on  = [google_project_service.needed]
}

resource "google_project_iam_member" "jobs" {
  for_each = local.loaders

  project = var.project
  role    = google_project_iam_custom_role.jobs.name
  member  = each.value
}

resource "google_cloud_run_service_iam_member" "invoker" {
  for_each = toset(["load", "sweep"])

  location = var.region
  service  = google_cloudfunctions2_function.loader[each.key].name
  role     = "roles/run.invoker"
  member   = google_service_account.invoker.member
}

resource "google_project_iam_member" "invoker_receives_events" {
  project = var.project
  role    = "roles/eventarc.eventReceiver"
  member  = google_service_account.invoker.member
}

data "google_storage_project_service_account" "storage" {
  depends_on = [google_project_service.needed]
}

resource "google_project_iam_member" "storage_publishes_events" {
  project = var.project
  role    = "roles/pubsub.publisher"
  member  = data.google_storage_project_service_account.storage.member
}

resource "google_project_iam_member" "builder" {
  for_each = toset(["roles/logging.logWriter", "roles/artifactregistry.writer"])

  project = var.project
  role    = each.key
  member  = google_service_account.builder.member
}

# Cloud Functions copies the source into buckets of its own, which do not exist before the first deployment.
resource "google_project_iam_member" "builder_reads_source" {
  project = var.project
  role    = "roles/storage.objectViewer"
  member  = google_service_account.builder.member

  condition {
    title      = "Function sources only"
    expression = join(" || ", [for start in ["gcf-v2-", "run-sources-", google_storage_bucket.source.name] : "resource.name.startsWith('projects/_/buckets/${start}')"])
  }
}

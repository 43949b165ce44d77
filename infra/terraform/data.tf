resource "google_storage_bucket" "files" {
  name                        = var.bucket
  location                    = var.region
  uniform_bucket_level_access = true
  public_access_prevention    = "enforced"

  # These only count the retries of one hour. Only Tidemark can tell when any other file may go.
  lifecycle_rule {
    condition {
      age            = 2
      matches_prefix = ["${local.ledger}/extra-loads/"]
    }
    action {
      type = "Delete"
    }
  }

  depends_on = [google_project_service.needed]
}

# Tidemark makes the tables, from the same definitions as its Avro schemas.
resource "google_bigquery_dataset" "tables" {
  dataset_id = var.dataset
  location   = var.region

  depends_on = [google_project_service.needed]
}

locals {
  ledger = "bigquery/${urlencode(var.project)}/${var.dataset}"

  settings = {
    TIDEMARK_FILES     = "gs://${google_storage_bucket.files.name}"
    TIDEMARK_WAREHOUSE = "bigquery://${var.project}/${google_bigquery_dataset.tables.dataset_id}"
  }
}

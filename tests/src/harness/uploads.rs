//! Uploads attachments with real bytes. An upload has three steps: start it, PUT the bytes, and complete it.

use std::path::PathBuf;

use serde_json::{Value, json};

use super::{Client, Response, TestApp, TestTicket, text};

impl Client {
    pub async fn start_upload(
        &self,
        ticket: &TestTicket,
        name: &str,
        size: usize,
        comment: Option<&Value>,
    ) -> Response {
        let comment = comment.map(|comment| &comment["id"]);
        let body = json!({"filename": name, "mime_type": "application/pdf", "size_bytes": size, "comment_id": comment});
        self.post(&ticket.subpath("attachments"), body).await
    }

    pub async fn complete_upload(&self, ticket: &TestTicket, file: &Value) -> Response {
        self.post(&format!("{}/complete", ticket.item_path("attachments", file)), json!({})).await
    }
}

impl TestApp {
    /// Uploads the files of an import job, and lets it check them. Returns the job's path.
    pub async fn check_import(&self, who: &Client, files: &[(&str, &[u8])]) -> String {
        let described: Vec<_> =
            files.iter().map(|(name, bytes)| json!({"filename": name, "size_bytes": bytes.len()})).collect();
        let created = who.post("/api/v1/import-jobs", json!({"files": described})).await.is(201);
        for (index, (_, bytes)) in files.iter().enumerate() {
            self.upload(&created["uploads"][index], bytes).await.is(200);
        }
        let path = format!("/api/v1/import-jobs/{}", text(&created["id"]));
        who.post(&format!("{path}/check"), json!({})).await.is(200);
        self.settle().await;
        path
    }

    /// PUTs `bytes` to the presigned URL in `upload`, which is a response of the v1 or admin API. The
    /// `content-length` is that of `bytes`, whatever size was declared.
    pub async fn upload(&self, upload: &Value, bytes: &[u8]) -> Response {
        let either = |v1, admin| upload.get(v1).unwrap_or_else(|| &upload[admin]);
        let headers = either("upload_headers", "uploadHeaders")
            .as_object()
            .unwrap()
            .iter()
            .filter(|(name, _)| *name != "content-length");
        let uploader =
            headers.fold(self.anon.clone(), |client, (name, value)| client.with_header(name, &text(value)));
        uploader
            .with_header("content-length", &bytes.len().to_string())
            .send("PUT", &text(either("upload_url", "uploadUrl")), bytes)
            .await
    }

    /// Performs all three steps for a file whose content is its name.
    pub async fn attach(
        &self,
        uploader: &Client,
        ticket: &TestTicket,
        name: &str,
        comment: Option<&Value>,
    ) -> Value {
        let upload = uploader.start_upload(ticket, name, name.len(), comment).await.is(201);
        self.upload(&upload, name.as_bytes()).await.is(200);
        uploader.complete_upload(ticket, &upload).await.is(200)
    }

    /// How many objects the bucket holds.
    pub fn object_count(&self) -> usize {
        self.object_paths().len()
    }

    pub(super) fn object_paths(&self) -> Vec<PathBuf> {
        let companies = std::fs::read_dir(self.data.path().join("s3/deskless/files")).into_iter().flatten();
        let objects = companies.flat_map(|company| std::fs::read_dir(company.unwrap().path()).unwrap());
        objects.map(|object| object.unwrap().path()).collect()
    }
}

//! Uploading real bytes.

use std::path::PathBuf;

use serde_json::{Value, json};

use super::{Client, Desk, Reply, Ticket, text};

impl Client {
    pub async fn announce(&self, ticket: &Ticket, name: &str, size: usize, comment: Option<&Value>) -> Reply {
        let comment = comment.map(|comment| &comment["id"]);
        let body = json!({"filename": name, "mime_type": "application/pdf", "size_bytes": size, "comment_id": comment});
        self.post(&ticket.at("attachments"), body).await
    }

    pub async fn complete(&self, ticket: &Ticket, file: &Value) -> Reply {
        self.post(&format!("{}/complete", ticket.item("attachments", file)), json!({})).await
    }
}

impl Desk {
    /// PUTs `bytes` as an announcement on either surface says to. The length is that of the bytes.
    pub async fn upload(&self, announced: &Value, bytes: &[u8]) -> Reply {
        let either = |v1, admin| announced.get(v1).unwrap_or_else(|| &announced[admin]);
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

    /// Announces, uploads and completes a file whose content is its name.
    pub async fn attach(
        &self,
        uploader: &Client,
        ticket: &Ticket,
        name: &str,
        comment: Option<&Value>,
    ) -> Value {
        let announced = uploader.announce(ticket, name, name.len(), comment).await.is(201);
        self.upload(&announced, name.as_bytes()).await.is(200);
        uploader.complete(ticket, &announced).await.is(200)
    }

    /// How many objects the bucket holds.
    pub fn objects(&self) -> usize {
        self.object_paths().len()
    }

    pub(super) fn object_paths(&self) -> Vec<PathBuf> {
        let companies = std::fs::read_dir(self.data.path().join("s3/deskless/files")).into_iter().flatten();
        let objects = companies.flat_map(|company| std::fs::read_dir(company.unwrap().path()).unwrap());
        objects.map(|object| object.unwrap().path()).collect()
    }
}

//! The S3 bucket. Clients upload and download files directly, with URLs that are signed here and never
//! stored.

use std::collections::BTreeMap;
use std::io::Write;
use std::time::Duration;

use bytes::Bytes;
use deskless_auth::policy::SystemAccess;
use deskless_aws::{AwsConfig, Client, Method, Request, Response, Service, Timeouts, encode};
use deskless_domain::tickets::conversation::{Attachment, FileSize, Filename, MimeType};
use deskless_domain::time::Time;

use crate::{Error, ObjectKey, Result};

/// The default timeouts are too short for a file.
const TRANSFER_TIMEOUTS: Timeouts =
    Timeouts { attempt: Duration::from_secs(25), total: Duration::from_secs(50), ..Timeouts::DEFAULT };

#[derive(Clone)]
pub struct Bucket {
    client: Client,
    name: String,
    origin: String,
    /// What comes before an object's key in a URL's path.
    path_prefix: String,
}

/// Where to PUT a file. The request must carry exactly these headers.
#[derive(Debug, Clone)]
pub struct Upload {
    pub url: String,
    pub headers: BTreeMap<String, String>,
}

impl Bucket {
    pub fn new(config: AwsConfig, name: String) -> Self {
        let host = config.regional_host(Service::S3);
        let (origin, path_prefix) = match &config.endpoint {
            // A local replacement for S3 has no host name for each bucket.
            Some(endpoint) => (endpoint.clone(), format!("/{name}")),
            // No certificate covers a bucket name with dots.
            None if name.contains('.') => (format!("https://{host}"), format!("/{name}")),
            None => (format!("https://{name}.{host}"), String::new()),
        };
        Self {
            client: Client::new(config.with_endpoint(Some(&origin)), Service::S3),
            name,
            origin,
            path_prefix,
        }
    }

    /// The origin of signed URLs, for a page's Content Security Policy.
    pub fn origin(&self) -> String {
        self.origin.clone()
    }

    pub fn upload(&self, file: &Attachment, now: Time, lifetime: Duration) -> Result<Upload> {
        let object = ObjectKey::file(file.ticket, file.id);
        self.upload_object(&object, &file.mime_type, file.size.bytes().into(), now, lifetime)
    }

    /// Signs an upload URL. The signature fixes the size and type, and prevents overwriting an existing file.
    pub fn upload_object(
        &self,
        object: &ObjectKey,
        mime_type: &MimeType,
        size: u64,
        now: Time,
        lifetime: Duration,
    ) -> Result<Upload> {
        let put = (self.request(Method::PUT, object).header("content-type", mime_type.as_str()))
            .header("content-length", size.to_string())
            .header("if-none-match", "*");
        Ok(Upload { url: self.client.presign(&put, now.into(), lifetime)?, headers: put.headers().collect() })
    }

    /// Signs a download URL. It always makes the browser save the file, so uploaded HTML is never rendered.
    pub fn download(
        &self,
        object: &ObjectKey,
        name: &Filename,
        now: Time,
        lifetime: Duration,
    ) -> Result<String> {
        let disposition = encode(&content_disposition(name));
        let get = Request::new(
            Method::GET,
            format!("{}?response-content-disposition={disposition}", self.path(object)),
        );
        Ok(self.client.presign(&get, now.into(), lifetime)?)
    }

    /// Whether the object exists and has the announced size and type.
    pub async fn has_upload(&self, object: &ObjectKey, mime_type: &MimeType, size: FileSize) -> Result<bool> {
        let Some(head) = self.send_if_exists(self.request(Method::HEAD, object)).await? else {
            return Ok(false);
        };
        let has_size = head.header("content-length") == Some(&size.bytes().to_string());
        Ok(has_size && head.header("content-type") == Some(mime_type.as_str()))
    }

    pub async fn put(
        &self,
        _: SystemAccess,
        object: &ObjectKey,
        mime_type: &MimeType,
        bytes: Bytes,
    ) -> Result<()> {
        let put = self.request(Method::PUT, object).body(mime_type.as_str(), bytes);
        self.client.send(put.timeouts(TRANSFER_TIMEOUTS)).await?;
        Ok(())
    }

    pub async fn get(&self, _: SystemAccess, object: &ObjectKey) -> Result<Option<Bytes>> {
        Ok(self.read(self.request(Method::GET, object)).await?)
    }

    /// At most the first `length` bytes of an object.
    pub async fn get_start(
        &self,
        _: SystemAccess,
        object: &ObjectKey,
        length: usize,
    ) -> Result<Option<Bytes>> {
        let get = self.request(Method::GET, object).header("range", format!("bytes=0-{}", length - 1));
        match self.read(get).await {
            // S3 refuses every range of an empty object.
            Err(error) if error.status() == Some(416) => Ok(Some(Bytes::new())),
            outcome => Ok(outcome?),
        }
    }

    /// Copies an object inside the bucket, without reading it.
    pub async fn copy(&self, _: SystemAccess, from: &ObjectKey, to: &ObjectKey) -> Result<()> {
        let source = format!("{}/{}", self.name, encode_key(from));
        let copy = self.request(Method::PUT, to).header("x-amz-copy-source", source);
        let result = self.client.send(copy).await?.bytes().await?;
        // S3 sends the status before it copies, so a failure can come in the body of a 200.
        if !String::from_utf8_lossy(&result).contains("<CopyObjectResult") {
            return Err(Error::Unavailable(
                deskless_aws::Error::from_response(200, None, &result).to_string(),
            ));
        }
        Ok(())
    }

    /// Writes an object to `out` as it arrives. Returns false if there is no such object.
    pub async fn copy_to(
        &self,
        _: SystemAccess,
        object: &ObjectKey,
        out: &mut (dyn Write + Send),
    ) -> Result<bool> {
        let Some(mut found) = self.send_if_exists(self.request(Method::GET, object)).await? else {
            return Ok(false);
        };
        while let Some(bytes) = found.chunk().await? {
            out.write_all(&bytes).map_err(|error| Error::Failed(error.to_string()))?;
        }
        Ok(true)
    }

    /// Succeeds also when there is nothing to delete.
    pub async fn delete(&self, _: SystemAccess, object: &ObjectKey) -> Result<()> {
        self.send_if_exists(self.request(Method::DELETE, object)).await?;
        Ok(())
    }

    async fn read(&self, get: Request) -> Result<Option<Bytes>, deskless_aws::Error> {
        let Some(found) = self.send_if_exists(get).await? else { return Ok(None) };
        found.bytes().await.map(Some)
    }

    async fn send_if_exists(&self, request: Request) -> Result<Option<Response>, deskless_aws::Error> {
        match self.client.send(request).await {
            Err(error) if error.status() == Some(404) && error.code() != Some("NoSuchBucket") => Ok(None),
            outcome => outcome.map(Some),
        }
    }

    fn request(&self, method: Method, object: &ObjectKey) -> Request {
        Request::new(method, self.path(object))
    }

    fn path(&self, object: &ObjectKey) -> String {
        format!("{}/{}", self.path_prefix, encode_key(object))
    }
}

fn encode_key(object: &ObjectKey) -> String {
    object.0.split('/').map(encode).collect::<Vec<_>>().join("/")
}

/// The header gives the name twice: in ASCII for old clients, and in UTF-8.
fn content_disposition(name: &Filename) -> String {
    let name = name.as_str().replace(['/', '\\'], "_");
    let is_plain = |c: char| c == ' ' || (c.is_ascii_graphic() && !"\"%;".contains(c));
    let plain: String = name.chars().map(|c| if is_plain(c) { c } else { '_' }).collect();
    format!("attachment; filename=\"{plain}\"; filename*=UTF-8''{}", encode(&name))
}

#[cfg(test)]
mod tests {
    use deskless_domain::input::Input;

    use super::*;

    /// Signing a URL makes no network request.
    #[test]
    fn a_signed_url_is_at_the_origin_and_names_the_bucket_once() {
        for (region, name, origin, path) in [
            ("us-east-1", "desk", "https://desk.s3.us-east-1.amazonaws.com", "/incoming/a%20b"),
            ("eu-west-1", "my.desk", "https://s3.eu-west-1.amazonaws.com", "/my.desk/incoming/a%20b"),
            ("cn-north-1", "desk", "https://desk.s3.cn-north-1.amazonaws.com.cn", "/incoming/a%20b"),
        ] {
            let config = AwsConfig::new(region.to_owned(), "key".to_owned(), "secret".to_owned(), None);
            let bucket = Bucket::new(config, name.to_owned());
            let (object, filename) = (ObjectKey::incoming("a b"), Input::parse("a.txt").unwrap());
            let url =
                bucket.download(&object, &filename, Time::from_seconds(0), Duration::from_mins(1)).unwrap();
            assert_eq!(bucket.origin(), origin);
            assert!(url.starts_with(&format!("{origin}{path}?")), "{url}");
        }
    }
}

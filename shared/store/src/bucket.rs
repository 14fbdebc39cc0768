//! The S3 bucket. Clients upload and download files directly, with URLs that are signed here and never
//! stored.

use std::collections::BTreeMap;
use std::io::Write;
use std::sync::{Arc, OnceLock};
use std::time::Duration;

use aws_sdk_dynamodb::config::timeout::TimeoutConfig;
use aws_sdk_s3::Client;
use aws_sdk_s3::config::http::HttpResponse;
use aws_sdk_s3::config::{RequestChecksumCalculation, ResponseChecksumValidation};
use aws_sdk_s3::presigning::PresigningConfig;
use aws_types::SdkConfig;
use bytes::Bytes;
use deskless_auth::policy::SystemAccess;
use deskless_domain::tickets::conversation::{Attachment, FileSize, Filename, MimeType};
use deskless_domain::time::Time;
use futures::FutureExt;
use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, utf8_percent_encode};

use crate::{Error, ObjectKey, Result};

const TRANSFER_TIMEOUT: Duration = Duration::from_secs(25);
const ESCAPED_IN_NAME: &AsciiSet = &NON_ALPHANUMERIC.remove(b'.').remove(b'-').remove(b'_');

#[derive(Clone)]
pub struct Bucket {
    config: SdkConfig,
    name: String,
    /// Built on first use, since most requests never touch a file.
    client: Arc<OnceLock<Client>>,
}

/// Where to PUT a file. The request must carry exactly these headers.
#[derive(Debug, Clone)]
pub struct Upload {
    pub url: String,
    pub headers: BTreeMap<String, String>,
}

impl Bucket {
    pub fn new(config: SdkConfig, name: String) -> Self {
        Self { config, name, client: Arc::default() }
    }

    fn client(&self) -> &Client {
        self.client.get_or_init(|| {
            let config = aws_sdk_s3::config::Builder::from(&self.config)
                // A local replacement for S3 has no host name for each bucket.
                .force_path_style(self.config.endpoint_url().is_some())
                // A checksum in a signed URL would be that of an empty body.
                .request_checksum_calculation(RequestChecksumCalculation::WhenRequired)
                .response_checksum_validation(ResponseChecksumValidation::WhenRequired);
            Client::from_conf(config.build())
        })
    }

    /// The origin of signed URLs, for a page's Content Security Policy.
    pub fn origin(&self) -> String {
        let region = self.config.region().map_or("", |region| region.as_ref());
        let host = format!("s3.{region}.amazonaws.com{}", if region.starts_with("cn-") { ".cn" } else { "" });
        match self.config.endpoint_url() {
            Some(endpoint) => endpoint.trim_end_matches('/').to_owned(),
            // No certificate covers a bucket name with dots, so the SDK puts such a name in the path.
            None if self.name.contains('.') => format!("https://{host}"),
            None => format!("https://{}.{host}", self.name),
        }
    }

    pub async fn upload(&self, file: &Attachment, now: Time, lifetime: Duration) -> Result<Upload> {
        let object = ObjectKey::file(file.ticket, file.id);
        self.upload_object(&object, &file.mime_type, file.size.bytes().into(), now, lifetime).await
    }

    /// Signs an upload URL. The signature fixes the size and type, and prevents overwriting an existing file.
    pub async fn upload_object(
        &self,
        object: &ObjectKey,
        mime_type: &MimeType,
        size: u64,
        now: Time,
        lifetime: Duration,
    ) -> Result<Upload> {
        let put = (self.client().put_object().bucket(&self.name).key(&object.0))
            .content_type(mime_type.as_str())
            .content_length(size.try_into().unwrap_or(i64::MAX))
            .if_none_match("*");
        let signed = put.presigned(presigning_config(now, lifetime)?).boxed().await?;
        let headers = signed.headers().map(|(name, value)| (name.to_owned(), value.to_owned())).collect();
        Ok(Upload { url: signed.uri().to_owned(), headers })
    }

    /// Signs a download URL. It always makes the browser save the file, so uploaded HTML is never rendered.
    pub async fn download(
        &self,
        object: &ObjectKey,
        name: &Filename,
        now: Time,
        lifetime: Duration,
    ) -> Result<String> {
        let name = name.as_str().replace(['/', '\\'], "_");
        let plain: String = name
            .chars()
            .map(|c| if c == ' ' || (c.is_ascii_graphic() && !"\"%;".contains(c)) { c } else { '_' })
            .collect();
        let disposition = format!(
            "attachment; filename=\"{plain}\"; filename*=UTF-8''{}",
            utf8_percent_encode(&name, ESCAPED_IN_NAME)
        );
        let get = self
            .client()
            .get_object()
            .bucket(&self.name)
            .key(&object.0)
            .response_content_disposition(disposition);
        Ok(get.presigned(presigning_config(now, lifetime)?).boxed().await?.uri().to_owned())
    }

    /// Whether the object exists and has the announced size and type.
    pub async fn has_upload(&self, object: &ObjectKey, mime_type: &MimeType, size: FileSize) -> Result<bool> {
        match self.client().head_object().bucket(&self.name).key(&object.0).send().boxed().await {
            Ok(head) => Ok(head.content_length == Some(size.bytes().into())
                && head.content_type() == Some(mime_type.as_str())),
            Err(error) if is_missing(error.raw_response()) => Ok(false),
            Err(error) => Err(error.into()),
        }
    }

    pub async fn put(
        &self,
        _: SystemAccess,
        object: &ObjectKey,
        mime_type: &MimeType,
        bytes: Bytes,
    ) -> Result<()> {
        let put =
            self.client().put_object().bucket(&self.name).key(&object.0).content_type(mime_type.as_str());
        // The default timeouts are meant for small DynamoDB calls, and are too short for a file.
        let timeouts = TimeoutConfig::builder()
            .operation_attempt_timeout(TRANSFER_TIMEOUT)
            .operation_timeout(2 * TRANSFER_TIMEOUT)
            .build();
        let put = put
            .body(bytes.into())
            .customize()
            .config_override(aws_sdk_s3::Config::builder().timeout_config(timeouts));
        Ok(put.send().boxed().await.map(drop)?)
    }

    pub async fn get(&self, _: SystemAccess, object: &ObjectKey) -> Result<Option<Bytes>> {
        self.get_range(object, None).await
    }

    /// Copies an object inside the bucket, without reading it.
    pub async fn copy(&self, _: SystemAccess, from: &ObjectKey, to: &ObjectKey) -> Result<()> {
        let source = format!("{}/{}", self.name, from.0);
        self.client().copy_object().bucket(&self.name).copy_source(source).key(&to.0).send().boxed().await?;
        Ok(())
    }

    /// Writes an object to `out` as it arrives. Returns false if there is no such object.
    pub async fn copy_to(
        &self,
        _: SystemAccess,
        object: &ObjectKey,
        out: &mut (dyn Write + Send),
    ) -> Result<bool> {
        let mut body = match self.client().get_object().bucket(&self.name).key(&object.0).send().boxed().await
        {
            Ok(found) => found.body,
            Err(error) if is_missing(error.raw_response()) => return Ok(false),
            Err(error) => return Err(error.into()),
        };
        while let Some(bytes) =
            body.try_next().await.map_err(|error| Error::Unavailable(error.to_string()))?
        {
            out.write_all(&bytes).map_err(|error| Error::Failed(error.to_string()))?;
        }
        Ok(true)
    }

    /// At most the first `length` bytes of an object.
    pub async fn get_start(
        &self,
        _: SystemAccess,
        object: &ObjectKey,
        length: usize,
    ) -> Result<Option<Bytes>> {
        self.get_range(object, Some(format!("bytes=0-{}", length - 1))).await
    }

    async fn get_range(&self, object: &ObjectKey, range: Option<String>) -> Result<Option<Bytes>> {
        match self
            .client()
            .get_object()
            .bucket(&self.name)
            .key(&object.0)
            .set_range(range)
            .send()
            .boxed()
            .await
        {
            Ok(found) => Ok(Some(
                found
                    .body
                    .collect()
                    .await
                    .map_err(|error| Error::Unavailable(error.to_string()))?
                    .into_bytes(),
            )),
            Err(error) if is_missing(error.raw_response()) => Ok(None),
            // S3 refuses every range of an empty object.
            Err(error) if has_status(error.raw_response(), 416) => Ok(Some(Bytes::new())),
            Err(error) => Err(error.into()),
        }
    }

    /// Succeeds also when there is nothing to delete.
    pub async fn delete(&self, _: SystemAccess, object: &ObjectKey) -> Result<()> {
        match self.client().delete_object().bucket(&self.name).key(&object.0).send().boxed().await {
            Err(error) if !is_missing(error.raw_response()) => Err(error.into()),
            _ => Ok(()),
        }
    }
}

fn is_missing(response: Option<&HttpResponse>) -> bool {
    has_status(response, 404)
}

fn has_status(response: Option<&HttpResponse>, status: u16) -> bool {
    response.is_some_and(|response| response.status().as_u16() == status)
}

fn presigning_config(now: Time, lifetime: Duration) -> Result<PresigningConfig> {
    PresigningConfig::builder()
        .start_time(now.into())
        .expires_in(lifetime)
        .build()
        .map_err(|error| Error::Failed(error.to_string()))
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Signing a URL makes no network request.
    #[test]
    fn the_origin_is_that_of_signed_urls() {
        for (region, name) in [("us-east-1", "desk"), ("eu-west-1", "my.desk"), ("cn-north-1", "desk")] {
            let aws = crate::Aws::new(region.to_owned(), "key".to_owned(), "secret".to_owned(), None);
            let bucket = Bucket::new(aws.at(None), name.to_owned());
            let get = bucket.client().get_object().bucket(name).key("file");
            let presigning_config = presigning_config(Time::from_seconds(0), Duration::from_mins(1)).unwrap();
            let runtime = tokio::runtime::Builder::new_current_thread().enable_time().build().unwrap();
            let signed = runtime.block_on(get.presigned(presigning_config).boxed()).unwrap();
            assert!(signed.uri().starts_with(&format!("{}/", bucket.origin())), "{}", signed.uri());
        }
    }
}

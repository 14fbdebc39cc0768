//! A response, whose body is read as it arrives.

use aws_smithy_runtime_api::client::orchestrator::HttpResponse;
use aws_smithy_types::byte_stream::ByteStream;
use bytes::Bytes;

use crate::{Error, Timeouts};

pub struct Response {
    head: HttpResponse,
    body: ByteStream,
}

impl Response {
    /// Fails with the service's error unless the status is 2xx.
    pub(crate) async fn check(mut head: HttpResponse) -> Result<Self, Error> {
        let (status, body) = (head.status(), ByteStream::new(head.take_body()));
        let response = Self { head, body };
        if status.is_success() {
            return Ok(response);
        }
        let error_type = response.header("x-amzn-errortype").map(str::to_owned);
        Err(Error::from_response(status.as_u16(), error_type.as_deref(), &response.bytes().await?))
    }

    pub fn header(&self, name: &str) -> Option<&str> {
        self.head.headers().get(name)
    }

    /// The next part of the body. Each part has a time limit, but the whole body has none.
    pub async fn chunk(&mut self) -> Result<Option<Bytes>, Error> {
        let next = tokio::time::timeout(Timeouts::DEFAULT.total, self.body.try_next());
        next.await.map_err(Error::no_response)?.map_err(Error::no_response)
    }

    pub async fn bytes(mut self) -> Result<Bytes, Error> {
        let length = self.header("content-length").and_then(|length| length.parse().ok());
        let mut body = Vec::new();
        // The length is only a hint, and may be more than there is memory for.
        let _ = body.try_reserve_exact(length.unwrap_or(0));
        while let Some(chunk) = self.chunk().await? {
            body.extend_from_slice(&chunk);
        }
        Ok(body.into())
    }
}

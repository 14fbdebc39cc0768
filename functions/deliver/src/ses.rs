//! Calls to version 2 of Amazon SES's API.

use std::time::Duration;

use base64::prelude::{BASE64_STANDARD, Engine};
use deskless_app::mail::outbound::SendError;
use deskless_aws::{AwsConfig, Client, Error, Method, Request, Response, Service, Timeouts};
use lettre::Message;
use serde_json::{Value, json};

const DEFAULT_REGION: &str = "us-east-1";

#[derive(Clone)]
pub struct Ses {
    client: Client,
    timeouts: Timeouts,
}

impl Ses {
    /// SES cannot detect a duplicate send, so only the job retries.
    pub fn new(config: AwsConfig, timeout: Duration) -> Self {
        let timeouts = Timeouts { attempt: timeout, total: timeout, ..Timeouts::DEFAULT };
        Self { client: Client::without_retries(config, Service::Ses), timeouts }
    }

    /// Returns the `Message-ID` that SES gave the email in place of ours.
    pub async fn send(&self, message: &Message) -> Result<Option<String>, SendError> {
        let envelope = message.envelope();
        // Without a destination, SES would also send to the addresses in `Cc`.
        let recipients: Vec<_> = envelope.to().iter().map(ToString::to_string).collect();
        let mut email = json!({"Destination": {"ToAddresses": recipients}});
        email["Content"]["Raw"]["Data"] = BASE64_STANDARD.encode(message.formatted()).into();
        if let Some(sender) = envelope.from() {
            email["FeedbackForwardingEmailAddress"] = sender.to_string().into();
        }
        let response =
            self.request(Method::POST, "outbound-emails", Some(email)).await.map_err(ses_failure)?;
        // SES has taken the email, so an unreadable response must not cause another attempt.
        let sent = read_json(response).await.unwrap_or_default();
        Ok(sent["MessageId"].as_str().map(|id| ses_id(id, self.client.region())))
    }

    pub async fn call(&self, method: Method, path: &str, body: Option<Value>) -> Result<Value, Error> {
        read_json(self.request(method, path, body).await?).await
    }

    pub async fn delete(&self, path: &str) -> Result<(), Error> {
        self.request(Method::DELETE, path, None).await.map(drop)
    }

    async fn request(&self, method: Method, path: &str, body: Option<Value>) -> Result<Response, Error> {
        let mut request = Request::new(method, format!("/v2/email/{path}")).timeouts(self.timeouts);
        if let Some(body) = body {
            request = request.body("application/json", body.to_string());
        }
        self.client.send(request).await
    }
}

async fn read_json(response: Response) -> Result<Value, Error> {
    let body = response.bytes().await?;
    serde_json::from_slice(&body).map_err(|error| Error::NoResponse(format!("the body is not JSON: {error}")))
}

pub fn ses_failure(error: Error) -> SendError {
    let Error::Service { code, message, .. } = error else {
        return SendError::transient(format!("SES: {error}"));
    };
    let reason = format!("SES: {code}: {message}");
    match code.as_str() {
        "MessageRejected" | "BadRequestException" => SendError::permanent(reason),
        _ => SendError::transient(reason),
    }
}

pub fn is_ses_id(id: &str) -> bool {
    id.len() >= 50 && id.bytes().all(|byte| byte == b'-' || byte.is_ascii_hexdigit())
}

/// The `Message-ID` of the email that SES in `region` has given this `id`.
pub fn ses_id(id: &str, region: &str) -> String {
    let host = if region == DEFAULT_REGION { "email" } else { region };
    format!("{id}@{host}.amazonses.com")
}

/// The region in the URL of SES's SMTP endpoint, such as `smtps://email-smtp.eu-west-1.amazonaws.com`.
pub fn region_of_smtp_url(url: &str) -> &str {
    let host = url.rsplit(['@', '/']).find(|part| part.starts_with("email-smtp"));
    host.and_then(|host| host.split('.').nth(1)).unwrap_or(DEFAULT_REGION)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_id_from_smtp_has_the_host_of_the_endpoints_region() {
        for (url, expected) in [
            ("smtps://user:password@email-smtp.eu-west-1.amazonaws.com:465", "1@eu-west-1.amazonses.com"),
            ("smtp://email-smtp-fips.us-east-1.amazonaws.com/?tls=required", "1@email.amazonses.com"),
            ("smtp://relay.example.com", "1@email.amazonses.com"),
        ] {
            assert_eq!(ses_id("1", region_of_smtp_url(url)), expected);
        }
    }
}

//! The region, credentials, endpoint and time limits of calls to AWS.

use std::time::Duration;

use aws_credential_types::Credentials;
use aws_credential_types::provider::SharedCredentialsProvider;
use aws_types::SdkConfig;
use aws_types::region::Region;

/// How often a call is tried, at most. The attempts end well within API Gateway's 30 seconds, so the caller gets our
/// 503 and not the gateway's error.
pub const MAX_ATTEMPTS: u32 = 4;

/// The regions outside `amazonaws.com`, by the start of their names.
const DNS_SUFFIXES: [(&str, &str); 6] = [
    ("cn-", "amazonaws.com.cn"),
    ("eusc-", "amazonaws.eu"),
    ("us-iso-", "c2s.ic.gov"),
    ("us-isob-", "sc2s.sgov.gov"),
    ("us-isof-", "csp.hci.ic.gov"),
    ("eu-isoe-", "cloud.adc-e.uk"),
];

#[derive(Debug, Clone, Copy)]
pub struct Timeouts {
    pub connect: Duration,
    pub attempt: Duration,
    /// For all attempts together.
    pub total: Duration,
}

impl Timeouts {
    /// For a call with a small body.
    pub const DEFAULT: Self = Self {
        connect: Duration::from_secs(2),
        attempt: Duration::from_secs(5),
        total: Duration::from_secs(12),
    };
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Service {
    Lambda,
    S3,
    Ses,
    /// Has no regional endpoint. It is called at the URL of an API's stage.
    WebSocketApi,
}

impl Service {
    pub(crate) fn signing_name(self) -> &'static str {
        match self {
            Self::Lambda => "lambda",
            Self::S3 => "s3",
            Self::Ses => "ses",
            Self::WebSocketApi => "execute-api",
        }
    }
}

/// How to reach one service.
///
/// Functions build this from Lambda's environment variables. They do not use `aws-config`, whose provider chain would
/// be in every binary and never used.
#[derive(Debug, Clone)]
pub struct AwsConfig {
    pub region: String,
    /// Replaces the service's own endpoint.
    pub endpoint: Option<String>,
    pub(crate) credentials: Credentials,
}

impl AwsConfig {
    pub fn new(region: String, key_id: String, secret: String, session_token: Option<String>) -> Self {
        let credentials = Credentials::new(key_id, secret, session_token, None, "deskless");
        Self { region, endpoint: None, credentials }
    }

    pub fn with_endpoint(self, endpoint: Option<&str>) -> Self {
        Self { endpoint: endpoint.map(|url| url.trim_end_matches('/').to_owned()), ..self }
    }

    /// The service's host in this region, such as `s3.us-east-1.amazonaws.com`.
    pub fn regional_host(&self, service: Service) -> String {
        let name = if service == Service::Ses { "email" } else { service.signing_name() };
        let partition = DNS_SUFFIXES.iter().find(|(prefix, _)| self.region.starts_with(prefix));
        format!("{name}.{}.{}", self.region, partition.map_or("amazonaws.com", |(_, suffix)| suffix))
    }

    /// The same settings, for a client of the SDK.
    pub fn to_sdk_config(&self) -> SdkConfig {
        let mut config = SdkConfig::builder()
            .region(Region::new(self.region.clone()))
            .credentials_provider(SharedCredentialsProvider::new(self.credentials.clone()));
        config.set_endpoint_url(self.endpoint.clone());
        config.build()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_host_is_in_the_partition_of_its_region() {
        for (region, service, host) in [
            ("us-east-1", Service::S3, "s3.us-east-1.amazonaws.com"),
            ("eu-west-1", Service::Ses, "email.eu-west-1.amazonaws.com"),
            ("us-gov-west-1", Service::Lambda, "lambda.us-gov-west-1.amazonaws.com"),
            ("cn-north-1", Service::Lambda, "lambda.cn-north-1.amazonaws.com.cn"),
            ("eusc-de-east-1", Service::S3, "s3.eusc-de-east-1.amazonaws.eu"),
            ("us-isob-east-1", Service::S3, "s3.us-isob-east-1.sc2s.sgov.gov"),
        ] {
            let config = AwsConfig::new(region.to_owned(), "key".to_owned(), "secret".to_owned(), None);
            assert_eq!(config.regional_host(service), host);
        }
    }
}

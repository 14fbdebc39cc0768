//! The SDK settings for reaching AWS, or the local engines that replace it.

use std::time::Duration;

use aws_sdk_dynamodb::config::retry::RetryConfig;
use aws_sdk_dynamodb::config::timeout::TimeoutConfig;
use aws_sdk_dynamodb::config::{BehaviorVersion, Credentials, Region, SharedCredentialsProvider};
use aws_types::SdkConfig;

/// The SDK settings that every client shares.
///
/// Functions build these from Lambda's environment variables. They do not use `aws-config`, whose provider
/// chain would be in every binary and never used.
#[derive(Debug, Clone)]
pub struct Aws(SdkConfig);

impl Aws {
    pub fn new(region: String, key_id: String, secret: String, session: Option<String>) -> Self {
        let credentials = Credentials::new(key_id, secret, session, None, "deskless");
        let config = SdkConfig::builder()
            .region(Region::new(region))
            .credentials_provider(SharedCredentialsProvider::new(credentials));
        Self::from(config.build())
    }

    /// The settings for one service's client, sent to `endpoint` if one is given.
    pub fn at(&self, endpoint: Option<&str>) -> SdkConfig {
        let mut config = self.0.to_builder();
        if let Some(endpoint) = endpoint {
            config = config.endpoint_url(endpoint);
        }
        config.build()
    }
}

impl From<SdkConfig> for Aws {
    /// Four attempts fit well inside the gateway's 30 seconds, so the caller gets our 503 and not the
    /// gateway's error.
    fn from(config: SdkConfig) -> Self {
        let retries =
            RetryConfig::standard().with_max_attempts(4).with_initial_backoff(Duration::from_millis(25));
        let timeouts = TimeoutConfig::builder()
            .connect_timeout(Duration::from_secs(2))
            .operation_attempt_timeout(Duration::from_secs(5))
            .operation_timeout(Duration::from_secs(12));
        let config = config.into_builder().behavior_version(BehaviorVersion::latest());
        Self(config.retry_config(retries).timeout_config(timeouts.build()).build())
    }
}

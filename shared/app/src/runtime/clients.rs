//! Building AWS clients, the [`App`] and the [`Worker`] from environment variables.

use std::sync::Arc;

use deskless_auth::keyring::Keyring;
use deskless_aws::AwsConfig;
use deskless_domain::time::Clock;
use deskless_store::{Bucket, Table};

use super::dispatcher::LambdaDispatcher;
use super::environment::{Environment, SettingError};
use super::logging;
use super::settings::Settings;
use super::sockets::{GatewaySockets, Sockets};
use crate::{App, Worker};

impl Environment {
    /// Starts a Lambda function: sets up logging, then calls `build` with the process's environment.
    pub fn start_function<T>(build: impl FnOnce(&Self) -> Result<T, SettingError>) -> Result<T, String> {
        let environment = Self::from_process();
        let started = logging::start(&environment, tracing::Level::INFO).and_then(|()| build(&environment));
        started.map_err(|error| error.to_string())
    }

    /// There is no default key. Without one, a function that signs tokens does not start.
    pub fn keyring(&self) -> Result<Keyring, SettingError> {
        let retired = self.list("DESKLESS_RETIRED_SIGNING_KEYS").unwrap_or_default();
        Keyring::new(self.require("DESKLESS_SIGNING_KEY")?, retired).map_err(|weak| {
            SettingError::new(
                "DESKLESS_SIGNING_KEY",
                format!("or DESKLESS_RETIRED_SIGNING_KEYS is too short: {weak}"),
            )
        })
    }

    /// How to reach `service`, which is named as in `AWS_ENDPOINT_URL_<service>`.
    pub fn aws(&self, service: &str) -> Result<AwsConfig, SettingError> {
        let aws = AwsConfig::new(
            self.require("AWS_REGION")?,
            self.require("AWS_ACCESS_KEY_ID")?,
            self.require("AWS_SECRET_ACCESS_KEY")?,
            self.get("AWS_SESSION_TOKEN").map(str::to_owned),
        );
        Ok(aws
            .with_endpoint(self.get(&format!("AWS_ENDPOINT_URL_{service}")).or(self.get("AWS_ENDPOINT_URL"))))
    }

    pub fn table(&self) -> Result<Table, SettingError> {
        Ok(Table::new(self.aws("DYNAMODB")?.to_sdk_config(), self.require("DESKLESS_TABLE")?))
    }

    pub fn bucket(&self) -> Result<Option<Bucket>, SettingError> {
        self.get("DESKLESS_BUCKET").map(|name| Ok(Bucket::new(self.aws("S3")?, name.to_owned()))).transpose()
    }

    /// The client that sends to open sockets, if `DESKLESS_SOCKET_ENDPOINT` is set.
    pub fn sockets(&self) -> Result<Option<Arc<dyn Sockets>>, SettingError> {
        let Some(endpoint) = self.get("DESKLESS_SOCKET_ENDPOINT") else { return Ok(None) };
        let config = self.aws("APIGATEWAYMANAGEMENTAPI")?.with_endpoint(Some(endpoint));
        Ok(Some(Arc::new(GatewaySockets::new(config))))
    }

    pub fn app(&self) -> Result<App, SettingError> {
        Ok(App::new(self.table()?, self.bucket()?, self.keyring()?, Clock::default(), Settings::read(self)?))
    }
}

#[expect(clippy::disallowed_methods, reason = "only the background functions ask for one")]
impl Environment {
    pub fn worker(&self) -> Result<Worker, SettingError> {
        Ok(Worker::new(self.table()?, Clock::default()).with_bucket(self.bucket()?))
    }

    /// A worker that can also send to open sockets, if `DESKLESS_SOCKET_ENDPOINT` is set.
    pub fn broadcasting_worker(&self) -> Result<Worker, SettingError> {
        let worker = self.dispatching_worker()?;
        let Some(sockets) = self.sockets()? else { return Ok(worker) };
        Ok(worker.with_sockets(sockets))
    }

    /// A worker that dispatches jobs to the `deliver` and `import` functions. If those are not configured, as under
    /// `cargo lambda watch`, the jobs stay due and the local stack runs them.
    pub fn dispatching_worker(&self) -> Result<Worker, SettingError> {
        let mut worker = self.worker()?;
        let dispatcher =
            |function: &str| Ok(Arc::new(LambdaDispatcher::new(self.aws("LAMBDA")?, function.to_owned())));
        if let Some(function) = self.get("DESKLESS_DELIVER_FUNCTION") {
            worker = worker.with_dispatcher(dispatcher(function)?);
        }
        if let Some(function) = self.get("DESKLESS_IMPORT_FUNCTION") {
            worker = worker.with_import_dispatcher(dispatcher(function)?);
        }
        Ok(worker)
    }
}

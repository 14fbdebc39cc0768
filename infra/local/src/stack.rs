//! Starting and stopping the local stack.

use std::collections::HashMap;
use std::fs::File;
use std::net::{IpAddr, Ipv4Addr, SocketAddr};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

use anyhow::Result;
use axum::Router;
use axum::serve::ListenerExt;
use deskless_app::notifications::realtime::ConnectionHandler;
use deskless_app::runtime::environment::Environment;
use deskless_app::runtime::settings::Settings;
use deskless_app::{App, Worker};
use deskless_aws::AwsConfig;
use deskless_domain::time::Clock;
use deskless_store::Bucket;
use tokio::net::TcpListener;
use tokio_util::sync::CancellationToken;
use tokio_util::task::TaskTracker;

use crate::background::BackgroundRunner;
use crate::data_folder::DataFolder;
use crate::dynoxide_internals::{DATABASE_FILE, StreamReader};
use crate::engine::Engine;
use crate::job_dispatcher::LocalJobDispatcher;
use crate::listeners::{Listeners, url};
use crate::sockets::SocketGateway;
use crate::template::TEMPLATE;
use crate::{Interceptor, REGION, RESOURCE_NAME, bucket, functions, gateway, sockets};

/// How long [`Stack::stop`] waits for requests in flight.
const SHUTDOWN_GRACE: Duration = Duration::from_secs(5);

pub struct Options {
    pub host: IpAddr,
    pub port: u16,
    pub data: PathBuf,
    /// Also serves the table over HTTP, for functions that run in other processes.
    pub expose_engines: bool,
    /// Where settings are read from.
    pub environment: Environment,
    pub clock: Clock,
    /// Whether the stream and the schedule run by themselves, and not only in [`Stack::settle`].
    pub background: bool,
    /// Whether mail is written to the data folder if no SMTP server is set. Otherwise it goes to SES.
    pub has_outbox: bool,
    pub interceptor: Option<Arc<dyn Interceptor>>,
    pub configure_worker: fn(Worker) -> Worker,
}

impl Options {
    /// A stack on free loopback ports with default settings.
    pub fn new(data: PathBuf) -> Self {
        Self {
            host: Ipv4Addr::LOCALHOST.into(),
            port: 0,
            data,
            expose_engines: false,
            environment: Environment::default(),
            clock: Clock::default(),
            background: true,
            has_outbox: true,
            interceptor: None,
            configure_worker: |worker| worker,
        }
    }
}

pub struct Stack {
    pub url: String,
    pub bucket_url: String,
    /// The file of environment variables that points a function at the engines. It exists only with
    /// `expose_engines`.
    pub env_file: Option<PathBuf>,
    pub engine: Engine,
    background: Arc<BackgroundRunner>,
    /// The invocations of `deliver` and `import` that are under way.
    jobs: TaskTracker,
    stop: CancellationToken,
    tasks: TaskTracker,
    _lock: File,
}

impl Stack {
    pub async fn start(options: Options) -> Result<Self> {
        let Options { mut environment, clock, interceptor, configure_worker, .. } = options;
        let (folder, lock) = DataFolder::open_locked(&options.data)?;
        let listeners = Listeners::bind(options.host, options.port, options.expose_engines).await?;
        let (api_url, bucket_url) = (url(&listeners.api)?, url(&listeners.bucket)?);

        set_local_defaults(&mut environment, &folder, &api_url)?;
        let (keys, bucket_secret) = (environment.keyring()?, folder.secret("s3.key")?);

        let is_new_installation = !has_database(&options.data);
        let database_path = folder.join(DATABASE_FILE);
        let engine = Engine::open(&database_path)?;
        let reader = StreamReader::open(engine.database.clone(), &database_path)?;

        let bucket_of = |function| {
            let aws =
                AwsConfig::new(REGION.to_owned(), bucket::key_id(function), bucket_secret.clone(), None);
            TEMPLATE
                .sets_variable(function, "DESKLESS_BUCKET")
                .then(|| Bucket::new(aws.with_endpoint(Some(&bucket_url)), RESOURCE_NAME.to_owned()))
        };
        // Each function gets only the variables that the template gives it, so a missing one fails locally
        // too.
        let environment_of =
            |function| environment.without(|name| TEMPLATE.withholds_variable(function, name));
        let app = |function: &'static str| -> Result<App> {
            let (table, settings) =
                (engine.table(function, interceptor.clone()), Settings::read(&environment_of(function))?);
            Ok(App::new(table, bucket_of(function), keys.clone(), clock.clone(), settings))
        };
        let routers = http_functions(app)?;

        #[expect(clippy::disallowed_methods, reason = "these stand in for the background functions")]
        let plain_worker = |function| {
            Worker::new(engine.table(function, interceptor.clone()), clock.clone())
                .with_bucket(bucket_of(function))
        };
        let worker = |function| configure_worker(plain_worker(function));
        let deliverer = deskless_fn_deliver::deliverer(
            worker("deliver"),
            &environment_of("deliver"),
            options.has_outbox.then(|| folder.join("outbox")),
        )?;
        let importer =
            configure_worker(plain_worker("import").with_max_run_time(deskless_fn_import::RUN_TIME));
        let jobs = TaskTracker::new();
        // `wait` returns only when the tracker is closed and empty. A closed tracker still accepts tasks.
        jobs.close();
        let deliver = LocalJobDispatcher::new(deliverer, |deliverer, job| deliverer.deliver(job), &jobs);
        let import = LocalJobDispatcher::new(importer, deskless_fn_import::handle, &jobs);
        let (stop, tasks) = (CancellationToken::new(), TaskTracker::new());
        let socket_gateway = Arc::new(SocketGateway::new(
            ConnectionHandler::new(engine.table("realtime", interceptor.clone()), clock.clone()),
            stop.clone(),
        ));
        let dispatching_worker = |function| {
            worker(function)
                .with_dispatcher(deliver.clone())
                .with_import_dispatcher(import.clone())
                .with_sockets(socket_gateway.clone())
        };
        let background =
            Arc::new(BackgroundRunner::new(engine.clone(), folder.clone(), reader, dispatching_worker));
        if is_new_installation {
            // Before the first request, this records that there is nothing to backfill.
            background.schedule.start_backfill().await?;
        }

        tasks.spawn(serve(
            listeners.api,
            gateway::router(routers).merge(socket_gateway.router()),
            stop.clone(),
        ));
        tasks.spawn(serve(
            listeners.bucket,
            bucket::router(&folder, &bucket_secret, interceptor.clone())?,
            stop.clone(),
        ));
        if options.background {
            let (background, stop) = (background.clone(), stop.clone());
            tasks.spawn(async move { background.run(stop).await });
        }
        let mut env_file = None;
        if let Some(listener) = listeners.table {
            let variables = env_file_text(&environment, &url(&listener)?, &bucket_url, &bucket_secret)?;
            env_file = Some(folder.write("lambda.env", &variables)?);
            tasks.spawn(dynoxide::server::serve_with_shutdown(
                listener,
                // The exposed server gets its own connection, which flushes each write itself.
                crate::engine::connect(&database_path)?,
                stop.clone().cancelled_owned(),
            ));
        }
        Ok(Self { url: api_url, bucket_url, env_file, engine, background, jobs, stop, tasks, _lock: lock })
    }

    /// Runs the stream, the schedule and deliveries until they produce no more work.
    pub async fn settle(&self) -> Result<()> {
        self.background.drain_stream().await?;
        loop {
            self.jobs.wait().await;
            self.background.run_schedule().await?;
            self.jobs.wait().await;
            if self.background.drain_stream().await? == 0 {
                return Ok(());
            }
        }
    }

    /// Runs the stream alone, up to its end.
    pub async fn drain_stream(&self) -> Result<()> {
        self.background.drain_stream().await.map(drop)
    }

    /// Passes records to the `stream` function as Lambda would, even if it has handled them before.
    pub async fn deliver_stream_records(&self, records: Vec<serde_json::Value>) -> Result<()> {
        self.background.deliver(records).await
    }

    /// Stops listening, and lets requests in flight finish.
    pub async fn stop(self) {
        self.stop.cancel();
        self.tasks.close();
        let _ = tokio::time::timeout(SHUTDOWN_GRACE, self.tasks.wait()).await;
    }
}

impl Drop for Stack {
    fn drop(&mut self) {
        self.stop.cancel();
    }
}

/// Sets the variables that the template would set on AWS, unless the environment has them.
fn set_local_defaults(environment: &mut Environment, folder: &DataFolder, api_url: &str) -> Result<()> {
    let socket_url = format!(
        "{}{}",
        environment.get("DESKLESS_PUBLIC_URL").unwrap_or(api_url).trim_end_matches('/'),
        sockets::PATH
    );
    environment.set_default("DESKLESS_SOCKET_URL", &socket_url.replacen("http", "ws", 1));
    environment.set_default("DESKLESS_PUBLIC_URL", api_url);
    environment.set_default("DESKLESS_MAIL_FROM", "Deskless <deskless@localhost>");
    // The default mail domain exists only locally, so mail that is really sent must not ask for replies
    // there.
    if environment.get("DESKLESS_SMTP_URL").is_none() {
        environment.set_default("DESKLESS_MAIL_DOMAIN", "deskless.localhost");
    }
    environment.set_default("DESKLESS_SIGNING_KEY", &folder.secret("signing.key")?);
    environment.set_default("DESKLESS_ENCRYPTION_KEY", &folder.secret("encryption.key")?);
    Ok(())
}

/// The router of each HTTP function, by its name. `app` builds a function's clients and settings.
fn http_functions(app: impl Fn(&'static str) -> Result<App>) -> Result<HashMap<&'static str, Router>> {
    let mut routers = HashMap::from([
        ("docs", deskless_fn_docs::service()),
        ("console", deskless_fn_console::service(app("console")?)),
    ]);
    for (name, api) in functions::apis() {
        routers.insert(name, deskless_http::service(api, app(name)?));
    }
    Ok(routers)
}

/// The variables that point a function in another process at the engines, one on each line.
fn env_file_text(
    environment: &Environment,
    table_url: &str,
    bucket_url: &str,
    bucket_secret: &str,
) -> Result<String> {
    let variables = [
        ("AWS_REGION", REGION),
        ("AWS_ACCESS_KEY_ID", bucket::KEY_ID),
        ("AWS_SECRET_ACCESS_KEY", bucket_secret),
        ("AWS_EC2_METADATA_DISABLED", "true"),
        ("AWS_ENDPOINT_URL_DYNAMODB", table_url),
        ("AWS_ENDPOINT_URL_S3", bucket_url),
        ("DESKLESS_TABLE", RESOURCE_NAME),
        ("DESKLESS_MAIL_DOMAIN", environment.get("DESKLESS_MAIL_DOMAIN").unwrap_or_default()),
        ("DESKLESS_BUCKET", RESOURCE_NAME),
        ("DESKLESS_SOCKET_URL", &environment.require("DESKLESS_SOCKET_URL")?),
        ("DESKLESS_PUBLIC_URL", &environment.require("DESKLESS_PUBLIC_URL")?),
        ("DESKLESS_SIGNING_KEY", &environment.require("DESKLESS_SIGNING_KEY")?),
        ("DESKLESS_ENCRYPTION_KEY", &environment.require("DESKLESS_ENCRYPTION_KEY")?),
    ];
    Ok(variables.map(|(name, value)| format!("{name}={value}")).join("\n"))
}

pub fn has_database(data: &Path) -> bool {
    data.join(DATABASE_FILE).exists()
}

/// Opens a data folder's table for an operator's command. It takes no lock, because SQLite lets it work
/// beside a running server.
#[expect(clippy::disallowed_methods, reason = "this is an operator's command")]
pub fn open_worker(data: &Path) -> Result<Worker> {
    let engine = Engine::open(&DataFolder::open(data)?.join(DATABASE_FILE))?;
    Ok(Worker::new(engine.table("operator", None), Clock::default()))
}

async fn serve(listener: TcpListener, router: Router, stop: CancellationToken) {
    let listener = listener.tap_io(|connection| drop(connection.set_nodelay(true)));
    let server = axum::serve(listener, router.into_make_service_with_connect_info::<SocketAddr>());
    if let Err(error) = server.with_graceful_shutdown(stop.cancelled_owned()).await {
        tracing::error!(%error, "a listener failed");
    }
}

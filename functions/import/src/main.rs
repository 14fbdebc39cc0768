use deskless_app::runtime::environment::Environment;
use deskless_fn_import::{RUN_TIME, handle};
use lambda_runtime::{Error, LambdaEvent, service_fn};

#[expect(clippy::disallowed_methods, reason = "this is a background function")]
#[tokio::main(flavor = "current_thread")]
async fn main() -> Result<(), Error> {
    let worker = &Environment::start_function(Environment::worker)?.with_max_run_time(RUN_TIME);
    let handle_event =
        |event: LambdaEvent<_>| async move { handle(worker, event.payload).await.map_err(Error::from) };
    lambda_runtime::run(service_fn(handle_event)).await
}

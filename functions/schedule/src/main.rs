use deskless_app::background::schedule::Schedule;
use deskless_app::runtime::environment::Environment;
use lambda_runtime::{Error, LambdaEvent, service_fn};
use serde::de::IgnoredAny;

#[expect(clippy::disallowed_methods, reason = "this is a background function")]
#[tokio::main(flavor = "current_thread")]
async fn main() -> Result<(), Error> {
    let schedule = &Schedule::new(Environment::start_function(Environment::dispatching_worker)?);
    let handle = |_: LambdaEvent<IgnoredAny>| async {
        deskless_fn_schedule::handle(schedule).await.map_err(Error::from)
    };
    lambda_runtime::run(service_fn(handle)).await
}

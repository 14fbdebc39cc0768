use deskless_app::runtime::environment::Environment;
use lambda_runtime::{Error, LambdaEvent, service_fn};

#[expect(clippy::disallowed_methods, reason = "this is a background function")]
#[tokio::main(flavor = "current_thread")]
async fn main() -> Result<(), Error> {
    let deliverer = &Environment::start_function(|environment| {
        deskless_fn_deliver::lambda_deliverer(environment.worker()?, environment)
    })?;
    let handle =
        |event: LambdaEvent<_>| async move { deliverer.deliver(event.payload).await.map_err(Error::from) };
    lambda_runtime::run(service_fn(handle)).await
}

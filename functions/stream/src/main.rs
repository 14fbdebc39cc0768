use deskless_app::runtime::environment::Environment;
use lambda_runtime::{Error, LambdaEvent, service_fn};

#[expect(clippy::disallowed_methods, reason = "this is a background function")]
#[tokio::main(flavor = "current_thread")]
async fn main() -> Result<(), Error> {
    let worker = &Environment::start_function(Environment::broadcasting_worker)?;
    let handle = |event: LambdaEvent<_>| async {
        Ok::<_, Error>(deskless_fn_stream::handle(worker, event.payload).await)
    };
    lambda_runtime::run(service_fn(handle)).await
}

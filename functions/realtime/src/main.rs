use deskless_app::notifications::realtime::ConnectionHandler;
use deskless_app::runtime::environment::Environment;
use deskless_domain::time::Clock;
use lambda_runtime::{Error, LambdaEvent, service_fn};

#[tokio::main(flavor = "current_thread")]
async fn main() -> Result<(), Error> {
    let handler = &ConnectionHandler::new(Environment::start_function(Environment::table)?, Clock::default());
    let handle = |event: LambdaEvent<_>| async {
        Ok::<_, Error>(deskless_fn_realtime::handle(handler, event.payload).await)
    };
    lambda_runtime::run(service_fn(handle)).await
}

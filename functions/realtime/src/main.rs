use deskless_app::notifications::realtime::ConnectionHandler;
use deskless_app::runtime::environment::Environment;
use deskless_domain::time::Clock;
use lambda_runtime::{Error, LambdaEvent, service_fn};

#[tokio::main(flavor = "current_thread")]
async fn main() -> Result<(), Error> {
    let handler = &Environment::start_function(|environment| {
        Ok(ConnectionHandler::new(environment.table()?, Clock::default())
            .with_sockets(environment.sockets()?))
    })?;
    let handle = |event: LambdaEvent<_>| async {
        Ok::<_, Error>(deskless_fn_realtime::handle(handler, event.payload).await)
    };
    lambda_runtime::run(service_fn(handle)).await
}

use deskless_app::mail::inbound::InboundMailHandler;
use deskless_app::runtime::environment::Environment;
use deskless_app::runtime::settings::MailSettings;
use lambda_runtime::{Error, LambdaEvent, service_fn};

#[expect(clippy::disallowed_methods, reason = "this is a background function")]
#[tokio::main(flavor = "current_thread")]
async fn main() -> Result<(), Error> {
    let handler = &Environment::start_function(|environment| {
        Ok(InboundMailHandler::new(environment.worker()?, MailSettings::read(environment)?))
    })?;
    let handle = |event: LambdaEvent<_>| async {
        deskless_fn_mail::handle(handler, event.payload).await.map_err(Error::from)
    };
    lambda_runtime::run(service_fn(handle)).await
}

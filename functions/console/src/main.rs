use deskless_http::lambda;

fn main() -> Result<(), lambda::Error> {
    lambda::run_service(|environment| Ok(deskless_fn_console::service(environment.app()?)))
}

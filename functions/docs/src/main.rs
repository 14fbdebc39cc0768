use deskless_http::lambda;

fn main() -> Result<(), lambda::Error> {
    lambda::run_service(|_| Ok(deskless_fn_docs::service()))
}

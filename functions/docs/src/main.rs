use deskless_http::lambda;

#[tokio::main(flavor = "current_thread")]
async fn main() -> Result<(), lambda::Error> {
    lambda::run_service(|_| Ok(deskless_fn_docs::service())).await
}

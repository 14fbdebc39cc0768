use deskless_http::lambda;

#[tokio::main(flavor = "current_thread")]
async fn main() -> Result<(), lambda::Error> {
    lambda::run(deskless_fn_articles::api()).await
}

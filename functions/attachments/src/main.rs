use deskless_http::lambda;

fn main() -> Result<(), lambda::Error> {
    lambda::run(deskless_fn_attachments::api())
}

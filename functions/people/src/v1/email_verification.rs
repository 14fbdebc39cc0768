use axum::http::StatusCode;
use deskless_app::identity::email_verification;
use deskless_http::wire::v1::User;
use deskless_http::{Api, Body, HttpResult, Json, RequireAuth, fields, routes};

pub fn api() -> Api {
    Api::new().routes(routes!(ask_for_email_verification)).routes(routes!(verify_email))
}

/// Mail a link that verifies one's own address
#[utoipa::path(post, path = "/api/v1/me/email-verification", responses((status = 202)))]
async fn ask_for_email_verification(RequireAuth(context): RequireAuth) -> HttpResult<StatusCode> {
    email_verification::request(&context).await?;
    Ok(StatusCode::ACCEPTED)
}

fields! {
    struct EmailVerification {
        /// From the link in the mail.
        token: String [required],
    }
}

/// Verify one's own address with the mailed link
#[utoipa::path(post, path = "/api/v1/me/email-verification/confirm", request_body = EmailVerification, responses((status = 200, body = User)))]
async fn verify_email(
    RequireAuth(context): RequireAuth,
    Body(body): Body<EmailVerification>,
) -> HttpResult<Json<User>> {
    Ok(Json(email_verification::confirm(&context, &body.token).await?.into()))
}

//! Asking for a reset link, and choosing the new password.

use axum::response::Response;
use axum::routing::get;
use deskless_app::identity::sessions;
use deskless_http::HttpResult;

use super::page::{AuthPage, email_control, otp_control};
use crate::browser::{BrowserRequest, FormRedirect, SetCookie};
use crate::routes::Routes;
use crate::ui::Control;

pub fn routes() -> Routes {
    Routes::new()
        .route("/app/forgot-password", get(forgot_page).post(request_password_reset))
        .route("/app/reset-password", get(reset_page).post(reset_password))
}

async fn forgot_page(request: BrowserRequest) -> Response {
    let page = if request.query.get("sent").is_some() {
        AuthPage::new(
            "Check your mail",
            "If that address has an account, a link to reset its password is on its way.",
        )
    } else {
        let form = request.form("forgot", "/app/forgot-password", "Send me a link", vec![email_control()]);
        AuthPage::new("Reset your password", "We mail you a link to choose a new one.").with(form)
    };
    page.with_link_to_sign_in().respond(&request)
}

async fn request_password_reset(request: BrowserRequest) -> HttpResult<FormRedirect> {
    sessions::request_password_reset(&request.context, &request.form_data.field("email")).await?;
    Ok(FormRedirect::to("/app/forgot-password?sent"))
}

async fn reset_page(request: BrowserRequest) -> HttpResult<Response> {
    let needs_code = sessions::reset_needs_code(&request.context, &request.query.field("token")).await?;
    let mut controls = vec![Control::new_password("New password").required()];
    controls.extend(needs_code.then(otp_control));
    let form = request.form("reset", "/app/reset-password", "Set password", controls);
    let page = AuthPage::new("Choose a new password", "This signs you out everywhere.")
        .with(form.with_hidden("token", request.query.text("token")))
        .with_link("/app/forgot-password", "Get a new link");
    Ok(page.respond(&request))
}

async fn reset_password(request: BrowserRequest) -> HttpResult<FormRedirect> {
    sessions::reset_password(
        &request.context,
        &request.form_data.field("token"),
        &request.form_data.field("password"),
        &request.form_data.field("otp"),
    )
    .await?;
    Ok(FormRedirect::to("/app/sign-in")
        .with_cookie(SetCookie::ClearSession)
        .with_flash("Your password is changed. Sign in with it."))
}

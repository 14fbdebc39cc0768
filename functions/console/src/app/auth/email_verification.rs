//! Verifying one's own address. Opening the mailed link changes nothing, since a mail scanner may do that.

use axum::response::Response;
use axum::routing::{get, post};
use deskless_app::identity::{email_verification, people};
use deskless_http::HttpResult;

use super::page::AuthPage;
use crate::browser::{BrowserRequest, FormRedirect};
use crate::routes::Routes;

const PATH: &str = "/app/verify-email";

pub fn routes() -> Routes {
    Routes::new()
        .route(PATH, get(page).post(confirm))
        .route("/app/profile/email-verification", post(send_link))
}

async fn send_link(request: BrowserRequest) -> HttpResult<FormRedirect> {
    email_verification::request(&request.context).await?;
    Ok(request.redirect_back().with_flash("A link is on its way to your address."))
}

async fn page(request: BrowserRequest) -> HttpResult<Response> {
    let (me, _) = people::me(&request.context).await?;
    let subtitle = me.email.map(|email| format!("You are signed in as {email}.")).unwrap_or_default();
    let form =
        request.form("verify", PATH, "Verify", Vec::new()).with_hidden("token", request.query.text("token"));
    Ok(AuthPage::new("Verify your address", subtitle).with(form).with_link_to_profile().respond(&request))
}

async fn confirm(request: BrowserRequest) -> HttpResult<FormRedirect> {
    email_verification::confirm(&request.context, &request.form_data.field("token")).await?;
    Ok(FormRedirect::to("/app/profile").with_flash("Your address is verified."))
}

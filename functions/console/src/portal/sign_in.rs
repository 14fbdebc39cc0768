//! Passwordless sign-in for contacts, by a link sent in an e-mail.

use axum::response::Response;
use axum::routing::{get, post};
use deskless_app::identity::sessions;
use deskless_domain::identity::session::AuthChannel;
use deskless_http::HttpResult;

use super::PortalContext;
use crate::browser::{BrowserRequest, FormRedirect};
use crate::routes::Routes;
use crate::ui::{Control, Section, SectionPage, components};

pub fn routes() -> Routes {
    Routes::new()
        .route("/help/{slug}/sign-in", get(page).post(send_link))
        .route("/help/{slug}/link", get(link_page).post(sign_in_with_link))
        .route("/help/{slug}/sign-out", post(crate::browser::sign_out))
}

async fn page(portal: PortalContext) -> Response {
    let request = &portal.request;
    let content = if request.query.get("sent").is_some() {
        SectionPage::new(request.message("sign-in-sent-title"), request.message("sign-in-sent"))
    } else {
        let email =
            Control::email("email", &request.message("sign-in-email")).autocomplete("email").required();
        let form = request.form(
            "sign-in",
            request.site_url("/sign-in"),
            &request.message("sign-in-send"),
            vec![email],
        );
        SectionPage::new(request.message("portal-sign-in"), request.message("sign-in-intro"))
            .with_sections([Section::default().with(form)])
    };
    portal.render(&content.title, &content, None)
}

async fn send_link(portal: PortalContext) -> HttpResult<FormRedirect> {
    let request = &portal.request;
    sessions::request_sign_in_link(&request.context, &portal.slug(), &request.form_data.field("email"))
        .await?;
    Ok(FormRedirect::to(request.site_url("/sign-in?sent")))
}

/// Only shows a button. Mail scanners open links too, so a GET must not use up the token.
async fn link_page(portal: PortalContext) -> Response {
    let request = &portal.request;
    let form = request
        .form("link", request.site_url("/link"), &request.message("continue"), Vec::new())
        .with_hidden("token", request.query.text("token"));
    let again = form
        .is_rejected
        .then(|| components::link(request.site_url("/sign-in"), request.message("sign-in-new-link")));
    let section = Section::default().with(form).with(again.unwrap_or_default());
    portal.render(
        &request.message("portal-sign-in"),
        &SectionPage::new(request.message("portal-sign-in"), request.message("sign-in-continue"))
            .with_sections([section]),
        None,
    )
}

async fn sign_in_with_link(request: BrowserRequest) -> HttpResult<FormRedirect> {
    let session =
        sessions::follow_link(&request.context, &request.form_data.field("token"), AuthChannel::Browser)
            .await?;
    Ok(FormRedirect::to(request.site_url("/tickets")).with_session(session))
}

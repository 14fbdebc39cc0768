//! A contact's sign-in by mailed link.

use axum::response::Response;
use axum::routing::{get, post};
use deskless_app::identity::sessions;
use deskless_domain::identity::session::AuthChannel;
use deskless_http::HttpResult;

use super::Portal;
use crate::browser::{Done, Visit};
use crate::routes::Routes;
use crate::ui::{Control, Section, Sheet, bits};

pub fn routes() -> Routes {
    Routes::new()
        .route("/help/{slug}/sign-in", get(page).post(ask))
        .route("/help/{slug}/link", get(link_page).post(follow))
        .route("/help/{slug}/sign-out", post(crate::browser::sign_out))
}

async fn page(portal: Portal) -> Response {
    let visit = &portal.visit;
    let sheet = if visit.query.get("sent").is_some() {
        Sheet::new(
            "Check your mail",
            "If we have a request from that address, a link to sign in is on its way. It works once.",
        )
    } else {
        let email = Control::email("email", "Email").completing("email").required();
        let form = visit.form("sign-in", visit.url("/sign-in"), "Send me a link", vec![email]);
        Sheet::new("Sign in", "There is no password. We mail you a link that opens your requests.")
            .and([Section::default().with(form)])
    };
    portal.page(&sheet.title, &sheet, None)
}

async fn ask(portal: Portal) -> HttpResult<Done> {
    let visit = &portal.visit;
    sessions::request_sign_in_link(&visit.call, &portal.slug(), &visit.typed.field("email")).await?;
    Ok(Done::to(visit.url("/sign-in?sent")))
}

/// Opening the link uses nothing up, since mail scanners open links too.
async fn link_page(portal: Portal) -> Response {
    let visit = &portal.visit;
    let form = visit
        .form("link", visit.url("/link"), "Continue", Vec::new())
        .with("token", visit.query.text("token"));
    let again = form.is_refused.then(|| bits::link(visit.url("/sign-in"), "Get a new link"));
    let section = Section::default().with(form).with(again.unwrap_or_default());
    portal.page(
        "Sign in",
        &Sheet::new("Sign in", "Continue to see your requests and reply to them.").and([section]),
        None,
    )
}

async fn follow(visit: Visit) -> HttpResult<Done> {
    let session =
        sessions::follow_link(&visit.call, &visit.typed.field("token"), AuthChannel::Browser).await?;
    Ok(Done::to(visit.url("/tickets")).signed_in(session))
}

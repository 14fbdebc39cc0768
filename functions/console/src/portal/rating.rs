//! The form with which a requester rates their ticket: on the ticket's page, and on the page of a rating link.

use askama::Template;
use axum::response::Response;
use axum::routing::{get, post};
use deskless_app::Error;
use deskless_app::self_service::ratings::{self, Rater, RatingFields};
use deskless_auth::policy::{AccessDenied, AuthorizedTicket};
use deskless_domain::input::Input;
use deskless_domain::tickets::Ticket;
use deskless_domain::tickets::rating::Score;
use deskless_http::{HttpResult, Path};

use super::PortalContext;
use crate::browser::{BrowserRequest, FormRedirect, Params};
use crate::conversation;
use crate::routes::Routes;
use crate::ui::{Control, Form, Html, Section, SectionPage, components};

/// In the address of a link's page, once its rating is saved.
const SENT: &str = "sent";

pub fn routes() -> Routes {
    Routes::new()
        .route("/help/{slug}/rating", get(link_page).post(rate_by_link))
        .route("/help/{slug}/tickets/{ticket}/rating", post(rate_signed_in))
}

#[derive(Template)]
#[template(path = "portal/rating_form.html")]
struct RatingForm<'a> {
    request: &'a BrowserRequest,
    form: Form,
}

impl<'a> RatingForm<'a> {
    /// `chosen` is the score of the link that was followed.
    fn new(request: &'a BrowserRequest, action: String, ticket: &Ticket, chosen: Option<Score>) -> Self {
        let comment = ticket.satisfaction.as_ref().map(|rating| &rating.comment);
        let controls = vec![
            Control::hidden("score").optional_value(chosen.or(ticket.score())),
            Control::textarea("comment", request.message("rating-comment"), 2).optional_value(comment),
        ];
        Self { request, form: request.form("rating", action, "", controls) }
    }

    fn score(&self) -> &Control {
        &self.form.controls[0]
    }
}

#[derive(Template)]
#[template(path = "portal/rating.html")]
struct RatingCard<'a> {
    request: &'a BrowserRequest,
    given: Option<Score>,
    /// `None` once the time for rating is over.
    form: Option<RatingForm<'a>>,
}

/// What a ticket's page shows: the form for its requester, and for others how the requester gets to it.
pub fn card(portal: &PortalContext, ticket: &AuthorizedTicket, url: &str) -> Html {
    let request = &portal.request;
    let is_ratable =
        portal.data.company.satisfaction_enabled && ticket.stored().require_ratable(request.now).is_ok();
    let is_requester = ticket.allow_rating().is_ok();
    let form =
        (is_ratable && is_requester).then(|| RatingForm::new(request, format!("{url}/rating"), ticket, None));
    if form.is_some() || ticket.satisfaction.is_some() {
        return Html::of(&RatingCard { request, given: ticket.score(), form });
    }
    let may_be_requester = ticket.requester.is_some() && portal.contact().is_none();
    Html::from_iter(
        (is_ratable && may_be_requester).then(|| components::muted(request.message("rating-sign-in"))),
    )
}

/// Only shows the form. Mail scanners open links too, so a GET must record nothing.
async fn link_page(portal: PortalContext) -> HttpResult<Response> {
    let request = &portal.request;
    let ticket = match ratings::read_linked_ticket(&request.context, &request.query.field("token")).await {
        // A rule may have reopened the ticket because of this rating, which ends the link.
        Err(Error::Invalid(_)) if request.query.get(SENT).is_some() => {
            let content = SectionPage::new(request.message("rating-thanks"), "");
            return Ok(portal.render(&request.message("rating-title"), &content, None));
        }
        ticket => ticket?,
    };
    if ticket.company != portal.data.company.id {
        return Err(AccessDenied::NotFound.into());
    }
    let about = format!("#{} · {}", ticket.number(), ticket.title);
    let chosen = Score::parse(request.query.text("score")).ok();
    let mut form = RatingForm::new(request, request.site_url("/rating"), &ticket, chosen);
    form.form = form.form.with_hidden("token", request.query.text("token"));
    // A score in the link is not saved yet. Showing the thanks for an earlier rating would suggest that it is.
    let card = RatingCard { request, given: ticket.score().filter(|_| chosen.is_none()), form: Some(form) };
    let content = SectionPage::new(request.message("rating-title"), about);
    Ok(portal.render(
        &request.message("rating-title"),
        &content.with_sections([Section::default().with(Html::of(&card))]),
        None,
    ))
}

async fn rate_by_link(request: BrowserRequest) -> HttpResult<FormRedirect> {
    let form_data = &request.form_data;
    ratings::rate(&request.context, &Rater::Link(&form_data.field("token"), None), &fields(form_data))
        .await?;
    Ok(FormRedirect::to(
        Params::default()
            .with("token", form_data.text("token"))
            .with(SENT, true)
            .to_url(&request.site_url("/rating")),
    ))
}

async fn rate_signed_in(request: BrowserRequest, path: Path) -> HttpResult<FormRedirect> {
    let (locator, url) = conversation::locate(&request, &path)?;
    ratings::rate(&request.context, &Rater::SignedIn(locator), &fields(&request.form_data)).await?;
    Ok(FormRedirect::to(url).with_flash(request.message("rating-thanks")))
}

fn fields(form_data: &Params) -> RatingFields {
    RatingFields { score: form_data.optional("score"), comment: form_data.field("comment") }
}

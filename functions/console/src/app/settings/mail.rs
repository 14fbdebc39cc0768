//! The company's mail address and its quarantine.

use axum::response::{Redirect, Response};
use axum::routing::{get, post};
use deskless_app::mail::quarantine;
use deskless_app::mail::quarantine::QuarantinedMailView;
use deskless_app::mail::quota::{self, QuotaView};
use deskless_auth::policy::Action;
use deskless_domain::companies::Company;
use deskless_domain::input::Field;
use deskless_domain::mail::{QuarantineReason, QuarantinedMail};
use deskless_http::{HttpResult, Path};

use super::PageContext;
use crate::app::links::own_ticket_url;
use crate::browser::{BrowserRequest, FormRedirect};
use crate::routes::Routes;
use crate::ui::{Html, Section, SectionPage, Table, components};

pub const PATH: &str = "/app/settings/mail";

pub fn routes() -> Routes {
    Routes::new()
        .route(PATH, get(page))
        .route(&format!("{PATH}/{{id}}"), get(download))
        .route(&format!("{PATH}/{{id}}/release"), post(release))
        .route(&format!("{PATH}/{{id}}/delete"), post(delete))
}

async fn page(page: PageContext) -> HttpResult<Response> {
    let request = &page.request;
    let company = page.require_company(Action::HandleMail)?;
    let listed =
        quarantine::list(&request.context, &Field::default(), &request.page_request(PATH, 50)).await?;
    let row = |QuarantinedMailView { mail, .. }| quarantine_row(request, mail);
    let table = Table::new(
        &["Mail", "Reason", "Received", ""],
        listed.items.into_iter().map(row),
        "No mail is in quarantine.",
    );
    let quarantine = Section::new(
        "Quarantine",
        "Mail that opened no ticket, kept for 30 days. Releasing one makes it a ticket. Trusting its sender lets their later mail in too.",
    )
    .with(table.with_next_page(request.next_page_url(listed.next)));
    Ok(page.render_settings(
        SectionPage::new("Mail", "")
            .with_sections([address_section(request, company)])
            .with_sections(limit_section(request).await?)
            .with_sections([quarantine]),
    ))
}

fn address_section(request: &BrowserRequest, company: &Company) -> Section {
    let settings = &request.context.settings().mail;
    let is_reserved =
        company.mailbox.as_ref().is_some_and(|mailbox| settings.receives_bounces(&mailbox.name));
    match settings.address_of(company) {
        Some(address) => {
            Section::new("Your address", "Give it to customers, or forward your own support address to it.")
                .with(components::code(address))
        }
        None if is_reserved => Section::new(
            "Your address",
            "Your mail name is now the one that this desk sends from, so new mail to it does not reach you. The owner can choose another under Company.",
        ),
        None => Section::new(
            "Your address",
            "This desk has no mail domain. A mail server can still submit mail through the API.",
        ),
    }
}

fn quarantine_row(request: &BrowserRequest, mail: QuarantinedMail) -> Vec<Html> {
    let url = format!("{PATH}/{}", mail.id);
    let mut release = request.button(format!("{url}/release"), "Release").button_class("link");
    if mail.reason == QuarantineReason::Virus {
        release = release.confirm("This mail may hold a virus. Put its files on a ticket?");
    }
    let trust = mail.trustable_sender().map(|_| {
        let button = request.button(format!("{url}/release"), "Release and trust").button_class("link");
        button.with_hidden("trust_sender", true)
    });
    let delete =
        request.button(format!("{url}/delete"), "Delete").button_class("link").confirm("Delete this mail?");
    let subject =
        components::download(&url, if mail.subject.is_empty() { "(no subject)" } else { &mail.subject });
    vec![
        [subject, components::muted(mail.from), components::muted(mail.preview)].into_iter().collect(),
        components::text(mail.reason.description()),
        components::time_ago(mail.received_at, request.now),
        [release].into_iter().chain(trust).chain([delete]).map(Html::from).collect(),
    ]
}

async fn limit_section(request: &BrowserRequest) -> HttpResult<Option<Section>> {
    let QuotaView { limit, usage, resets_at } = quota::read(&request.context, &Field::default()).await?;
    let Some(limit) = limit else { return Ok(None) };
    let facts = Section::facts(vec![
        ("Sent today", components::text(format!("{} of {}", usage.sent, limit.0))),
        ("Automatic", components::text(format!("{} of {}", usage.automatic, limit.for_automatic_mail()))),
        ("Resets", components::timestamp(resets_at)),
    ]);
    let subtitle = "Replies over the limit wait for the next day. This help desk's operator can raise it.";
    Ok(Some(Section::new("Daily limit", subtitle).with(facts)))
}

async fn download(request: BrowserRequest, path: Path) -> HttpResult<Redirect> {
    Ok(Redirect::to(&quarantine::download_url(&request.context, &Field::default(), path.get("id")?).await?))
}

async fn release(request: BrowserRequest, path: Path) -> HttpResult<FormRedirect> {
    let trust_sender = request.form_data.field("trust_sender");
    let received =
        quarantine::release(&request.context, &Field::default(), path.get("id")?, &trust_sender).await?;
    let redirect = match received.ticket {
        Some(ticket) => FormRedirect::to(own_ticket_url(ticket.number())),
        None => request.redirect_back(),
    };
    Ok(redirect.with_flash("Released."))
}

async fn delete(request: BrowserRequest, path: Path) -> HttpResult<FormRedirect> {
    quarantine::delete(&request.context, &Field::default(), path.get("id")?).await?;
    Ok(request.redirect_back().with_flash("Deleted."))
}

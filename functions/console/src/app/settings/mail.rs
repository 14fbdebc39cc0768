//! The company's address, and the mail that was set aside.

use axum::response::{Redirect, Response};
use axum::routing::{get, post};
use deskless_app::mail::quarantine;
use deskless_app::mail::quarantine::QuarantinedMailView;
use deskless_auth::policy::Action;
use deskless_domain::input::Field;
use deskless_http::{HttpResult, Path};

use super::Desk;
use crate::browser::{Done, Visit};
use crate::routes::Routes;
use crate::ui::{Section, Sheet, Table, bits};

pub const PATH: &str = "/app/settings/mail";

pub fn routes() -> Routes {
    Routes::new()
        .route(PATH, get(page))
        .route(&format!("{PATH}/{{id}}"), get(download))
        .route(&format!("{PATH}/{{id}}/release"), post(release))
        .route(&format!("{PATH}/{{id}}/delete"), post(delete))
}

async fn page(desk: Desk) -> HttpResult<Response> {
    let (visit, company) = (&desk.visit, desk.company(Action::HandleMail)?);
    let settings = &visit.call.settings().mail;
    let is_reserved =
        company.mailbox.as_ref().is_some_and(|mailbox| settings.receives_bounces(&mailbox.name));
    let address = match settings.address_of(company) {
        Some(address) => {
            Section::new("Your address", "Give it to customers, or forward your own support address to it.")
                .with(bits::code(address))
        }
        None if is_reserved => Section::new(
            "Your address",
            "Your mail name is now the one that this desk sends from, so new mail to it does not reach you. The owner can choose another under Company.",
        ),
        None => Section::new(
            "Your address",
            "This desk has no mail domain. A mail server can still hand mail in through the API.",
        ),
    };
    let listed = quarantine::list(&visit.call, &Field::default(), &visit.paging("cursor", PATH, 50)).await?;
    let row = |QuarantinedMailView { mail, .. }| {
        let url = format!("{PATH}/{}", mail.id);
        let release = visit.button(format!("{url}/release"), "Release").toned("link");
        let delete =
            visit.button(format!("{url}/delete"), "Delete").toned("link").asking("Delete this mail?");
        let subject =
            bits::download(&url, if mail.subject.is_empty() { "(no subject)" } else { &mail.subject });
        vec![
            [subject, bits::quiet(mail.from), bits::quiet(mail.preview)].into_iter().collect(),
            bits::text(mail.reason.description()),
            bits::ago(mail.received_at, visit.now),
            [release.into(), delete.into()].into_iter().collect(),
        ]
    };
    let table = Table::new(
        &["Mail", "Taken for", "Came", ""],
        listed.items.into_iter().map(row),
        "Nothing was set aside.",
    );
    let aside = Section::new(
        "Set aside",
        "Mail that opened no ticket, kept for 30 days. Releasing one makes it a ticket.",
    )
    .with(table.continued_at(listed.next.map(|cursor| visit.here_with("cursor", cursor))));
    Ok(desk.sheet(Sheet::new("Mail", "").and([address, aside])))
}

async fn download(visit: Visit, path: Path) -> HttpResult<Redirect> {
    Ok(Redirect::to(&quarantine::download_url(&visit.call, &Field::default(), path.get("id")?).await?))
}

async fn release(visit: Visit, path: Path) -> HttpResult<Done> {
    let received = quarantine::release(&visit.call, &Field::default(), path.get("id")?).await?;
    Ok(received
        .ticket
        .map_or_else(|| visit.back(), |ticket| Done::to(format!("/app/tickets/{}", ticket.number())))
        .saying("Released."))
}

async fn delete(visit: Visit, path: Path) -> HttpResult<Done> {
    quarantine::delete(&visit.call, &Field::default(), path.get("id")?).await?;
    Ok(visit.back().saying("Deleted."))
}

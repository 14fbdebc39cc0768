//! The superuser's list of mail for addresses that no company has.

use axum::response::Response;
use axum::routing::get;
use deskless_app::mail::unrouted;
use deskless_domain::mail::unrouted::UnroutedMail;
use deskless_http::HttpResult;

use super::PageContext;
use crate::routes::Routes;
use crate::ui::{Section, SectionPage, Table, components};

pub const PATH: &str = "/app/settings/unrouted-mail";

pub fn routes() -> Routes {
    Routes::new().route(PATH, get(list))
}

async fn list(page: PageContext) -> HttpResult<Response> {
    let request = &page.request;
    let listed = unrouted::list(&request.context, &request.page_request(PATH, 50)).await?;
    let row = |mail: UnroutedMail| {
        let stored = mail.ses_message_id.map(|id| components::code(format!("incoming/{id}")));
        vec![
            components::text(mail.recipient),
            [components::text(mail.subject), components::muted(mail.from)].into_iter().collect(),
            components::time_ago(mail.received_at, request.now),
            stored.unwrap_or_else(|| components::text("Refused, so the mail server still has it")),
        ]
    };
    let table =
        Table::new(&["To", "Mail", "Received", "Stored at"], listed.items.into_iter().map(row), "None.")
            .with_next_page(request.next_page_url(listed.next));
    let content =
        SectionPage::new("Unrouted mail", "Mail of the last 30 days for addresses that no company has.");
    Ok(page.render_settings(content.with_sections([Section::default().with(table)])))
}

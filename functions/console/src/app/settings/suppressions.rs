//! The addresses that the company no longer writes to.

use axum::response::Response;
use axum::routing::{get, post};
use deskless_app::mail::suppressions;
use deskless_auth::policy::Action;
use deskless_domain::input::Field;
use deskless_domain::mail::suppression::Suppression;
use deskless_http::{HttpResult, Path};

use super::PageContext;
use crate::browser::{BrowserRequest, FormRedirect};
use crate::routes::Routes;
use crate::ui::{Form, Section, SectionPage, Table, components};

pub const PATH: &str = "/app/settings/suppressions";

pub fn routes() -> Routes {
    Routes::new().route(PATH, get(list)).route(&format!("{PATH}/{{id}}/delete"), post(clear))
}

pub fn clear_button(request: &BrowserRequest, suppression: &Suppression) -> Form {
    request.button(format!("{PATH}/{}/delete", suppression.id), "Allow mail again").button_class("link")
}

async fn list(page: PageContext) -> HttpResult<Response> {
    page.require_company(Action::HandleMail)?;
    let request = &page.request;
    let page_request = request.page_request(PATH, 100);
    let listed =
        suppressions::list(&request.context, &Field::default(), &Field::default(), &page_request).await?;
    let row = |suppression: Suppression| {
        vec![
            components::text(&suppression.address),
            components::text(suppression.reason.description()),
            components::time_ago(suppression.created_at, request.now),
            clear_button(request, &suppression).into(),
        ]
    };
    let table = Table::new(&["Address", "Reason", "Since", ""], listed.items.into_iter().map(row), "None.")
        .with_next_page(request.next_page_url(listed.next));
    let content =
        SectionPage::new("Suppressed addresses", "They get no mail from you, except sign-in links.");
    Ok(page.render_settings(content.with_sections([Section::default().with(table)])))
}

async fn clear(request: BrowserRequest, path: Path) -> HttpResult<FormRedirect> {
    suppressions::clear(&request.context, &Field::default(), path.get("id")?).await?;
    Ok(request.redirect_back().with_flash("This address gets your next mail."))
}

//! The pages of the blocked and the trusted senders.

use axum::response::Response;
use axum::routing::{get, post};
use deskless_app::companies::config::{self, ConfigView};
use deskless_auth::policy::Action;
use deskless_domain::input::Field;
use deskless_domain::mail::sender_lists::{BlockedSender, SenderInput, SenderList, TrustedSender};
use deskless_http::{HttpResult, Path};

use super::PageContext;
use crate::browser::{BrowserRequest, FormRedirect};
use crate::routes::Routes;
use crate::ui::{Control, Section, SectionPage, Table, components};

pub trait SenderListPage: SenderList {
    const PATH: &str;
    const TITLE: &str;
    const SUBTITLE: &str;
    /// The label of the button that adds a sender.
    const VERB: &str;
    const ADDED: &str;
}

impl SenderListPage for BlockedSender {
    const PATH: &str = "/app/settings/blocked-senders";
    const TITLE: &str = "Blocked senders";
    const SUBTITLE: &str = "Their mail goes to the quarantine.";
    const VERB: &str = "Block";
    const ADDED: &str = "Blocked.";
}

impl SenderListPage for TrustedSender {
    const PATH: &str = "/app/settings/trusted-senders";
    const TITLE: &str = "Trusted senders";
    const SUBTITLE: &str =
        "Their alerts and notices become tickets. A virus or a DMARC failure is still quarantined.";
    const VERB: &str = "Trust";
    const ADDED: &str = "Trusted.";
}

pub fn routes<L: SenderListPage>() -> Routes {
    Routes::new()
        .route(L::PATH, get(list::<L>).post(add::<L>))
        .route(&format!("{}/{{id}}/delete", L::PATH), post(remove::<L>))
}

async fn list<L: SenderListPage>(page: PageContext) -> HttpResult<Response> {
    page.require_company(Action::ManageConfig)?;
    let request = &page.request;
    let page_request = request.page_request(L::PATH, 100);
    let listed = config::list::<L>(&request.context, &Field::default(), &page_request).await?;
    let row = |view: ConfigView<L>| {
        let sender = view.resource.as_ref();
        let remove =
            request.button(format!("{}/{}/delete", L::PATH, sender.id), "Remove").button_class("link");
        vec![
            components::text(&sender.address),
            components::time_ago(sender.created_at, request.now),
            remove.into(),
        ]
    };
    let table = Table::new(&["Sender", "Added", ""], listed.items.into_iter().map(row), "None yet.")
        .with_next_page(request.next_page_url(listed.next));
    let address = Control::text("address", "Address or domain").hint("A domain covers its subdomains too.");
    let form = request.form("sender", L::PATH, L::VERB, vec![address.required()]);
    let sections = [Section::default().with(form), Section::default().with(table)];
    Ok(page.render_settings(SectionPage::new(L::TITLE, L::SUBTITLE).with_sections(sections)))
}

async fn add<L: SenderListPage>(request: BrowserRequest) -> HttpResult<FormRedirect> {
    let input = SenderInput::<L>::new(request.form_data.field("address"));
    config::create(&request.context, &Field::default(), &input).await?;
    Ok(request.redirect_back().with_flash(L::ADDED))
}

async fn remove<L: SenderListPage>(request: BrowserRequest, path: Path) -> HttpResult<FormRedirect> {
    config::delete::<L>(&request.context, &Field::default(), path.get("id")?).await?;
    Ok(request.redirect_back().with_flash("Removed."))
}

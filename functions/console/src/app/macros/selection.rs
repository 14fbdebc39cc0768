//! Applying a macro to the tickets that are selected in the inbox.

use axum::response::Response;
use axum::routing::get;
use deskless_app::automation::{self, macros};
use deskless_auth::policy::Action;
use deskless_domain::automation::macros::MacroId;
use deskless_domain::input::ValidationErrors;
use deskless_http::HttpResult;

use crate::app::PageContext;
use crate::app::selection::Selection;
use crate::browser::{BrowserRequest, FormRedirect};
use crate::routes::Routes;
use crate::ui::{Control, Section, SectionPage, components};

pub const PATH: &str = "/app/macros/apply";

pub fn routes() -> Routes {
    Routes::new().route(PATH, get(page).post(apply))
}

async fn page(page: PageContext) -> HttpResult<Response> {
    page.require_company(Action::WorkTickets)?;
    let request = &page.request;
    let selection = Selection::read(&request.query)?;
    let list = request.safe_target(request.query.text("list"));
    let options = macros::all_by_name(&request.context, |saved| (saved.id, saved.name)).await?;
    let section = if options.is_empty() {
        Section::new("", "You have no macros yet.")
            .with(components::link(format!("{}/new", super::PATH), "New macro"))
    } else {
        let count = options.len();
        let control =
            Control::select("macro", "Macro", options).searchable(count).with_empty_option("Choose…");
        let control = control.hint("Its text is filled in for each ticket, and a reply is mailed at once.");
        let form = request.form("apply", PATH, "Apply the macro", vec![control.required().autofocus()]);
        Section::default().with(selection.add_to(form).with_hidden("list", &list).idempotent())
    };
    let content = SectionPage::new("Apply a macro", format!("To {selection}."))
        .with_back_link(&list, "Back to the list");
    Ok(page.render_sections(content.with_sections([section])))
}

/// Each ticket has an idempotency key of its own, so a second click sends no second reply.
async fn apply(request: BrowserRequest) -> HttpResult<FormRedirect> {
    let form_data = &request.form_data;
    let id: MacroId = ValidationErrors::only(&form_data.optional("macro"))?;
    let apply = async |locator| {
        let mut context = request.context.clone();
        if let Some(key) = form_data.non_blank("once") {
            context =
                context.with_idempotency_key(key.as_bytes(), &format!("{PATH} {id} {locator:?}"), "")?;
        }
        automation::apply_macro(&context, &locator, id).await.map(drop)
    };
    let message = Selection::read(form_data)?.apply("Applied the macro to", apply).await?;
    Ok(FormRedirect::to(request.safe_target(form_data.text("list"))).with_flash(message))
}

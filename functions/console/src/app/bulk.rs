//! Bulk actions: assigning or closing the tickets that are selected in the inbox.

use axum::routing::post;
use deskless_app::tickets;
use deskless_app::tickets::{TicketEdit, TicketLocator};
use deskless_auth::policy::Action;
use deskless_domain::id::TicketRef;
use deskless_domain::input::{Field, FieldError, Input, ValidationErrors};
use deskless_domain::tickets::Status;
use deskless_http::{HttpError, HttpResult};
use futures::{StreamExt, stream};

use super::PageContext;
use super::filters::PAGE_SIZE;
use crate::browser::{BrowserRequest, FormRedirect};
use crate::error_page::error_message;
use crate::routes::Routes;
use crate::ui::{Control, Form, humanize};

const MAX_CONCURRENT_EDITS: usize = 4;

pub fn routes() -> Routes {
    Routes::new().route("/app/bulk", post(apply))
}

pub struct BulkActions {
    pub form: Form,
    pub assignee: Option<Control>,
    pub resolution: Control,
}

impl BulkActions {
    pub fn of(page: &PageContext) -> Option<Self> {
        let mut controls =
            vec![Control::textarea("resolution", "Resolution", 4).hint("Optional. Each customer sees it.")];
        if page.layout.may(Action::AssignTickets) {
            controls.push(
                page.staff_control("assignee", "Assign to", |_| true)
                    .prepend_option("none", "Nobody")
                    .with_empty_option("Assign to…"),
            );
        }
        let form = page.request.form("bulk", "/app/bulk", "", controls);
        let resolution = form.controls.first()?.clone();
        let assignee = form.controls.get(1).cloned();
        page.layout.may(Action::WorkTickets).then_some(Self { form, assignee, resolution })
    }
}

/// Each ticket is edited in its own transaction, so one failure does not block the others.
async fn apply(request: BrowserRequest) -> HttpResult<FormRedirect> {
    let form_data = &request.form_data;
    let mut edit = TicketEdit::default();
    let numbers: Vec<_> = form_data.all("ticket").filter_map(|number| u64::parse(number).ok()).collect();
    if !(1..=PAGE_SIZE).contains(&numbers.len()) {
        return Err(ValidationErrors::one(
            "",
            FieldError::other(format!("Tick 1 to {PAGE_SIZE} tickets first.")),
        )
        .into());
    }
    let summary = if form_data.text("do") == "close" {
        edit.status = Field::given("status", Status::Closed);
        edit.resolution = form_data.optional("resolution");
        "Closed"
    } else if form_data.text("assignee") == "none" {
        edit.fields.assignee = Field::given("assignee", None);
        "Unassigned"
    } else {
        edit.fields.assignee =
            Field::given("assignee", Some(ValidationErrors::only(&form_data.optional("assignee"))?));
        "Assigned"
    };
    let context = &request.context;
    let edit = &edit;
    let selected = numbers.len();
    let change = |number| async move {
        let outcome = tickets::edit(context, &TicketLocator::Named(TicketRef::Number(number)), edit).await;
        outcome.err().map(|error| (number, HttpError::from(error)))
    };
    let outcomes: Vec<_> = stream::iter(numbers).map(change).buffered(MAX_CONCURRENT_EDITS).collect().await;
    let mut failed: Vec<_> = outcomes.into_iter().flatten().collect();
    if failed.len() == selected {
        return Err(failed.remove(0).1);
    }
    let mut message = format!("{summary} {}.", humanize::pluralize(selected - failed.len(), "ticket"));
    if let Some((_, error)) = failed.first() {
        error.log();
        let unchanged: Vec<_> = failed.iter().map(|(number, _)| format!("#{number}")).collect();
        message += &format!(" {} Left unchanged: {}.", error_message(error), unchanged.join(", "));
    }
    Ok(request.redirect_back().with_flash(message))
}

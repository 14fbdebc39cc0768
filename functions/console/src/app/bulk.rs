//! Bulk actions: changing, resolving or closing the tickets that are selected in the inbox.

use axum::routing::post;
use deskless_app::tickets;
use deskless_app::tickets::{TicketEdit, TicketFields, TicketLocator};
use deskless_auth::policy::Action;
use deskless_domain::id::TicketRef;
use deskless_domain::input::{Field, FieldError, Input, OrNone, ValidationErrors};
use deskless_domain::tickets::{Priority, Status};
use deskless_http::{HttpError, HttpResult};
use futures::{StreamExt, stream};

use super::PageContext;
use super::filters::PAGE_SIZE;
use crate::browser::{BrowserRequest, FormRedirect, Params};
use crate::error_page::error_message;
use crate::routes::Routes;
use crate::ui::{Control, Form, humanize};

const MAX_CONCURRENT_EDITS: usize = 4;
const UNCHANGED: &str = "No change";

/// The names of the controls under "Change".
const CHANGES: [&str; 7] =
    ["status", "priority", "assignee", "department", "waiting_on", "add_tags", "remove_tags"];

pub fn routes() -> Routes {
    Routes::new().route("/app/bulk", post(apply))
}

pub struct BulkActions {
    pub form: Form,
    pub changes: Vec<Control>,
    pub resolution: Control,
}

impl BulkActions {
    pub fn of(page: &PageContext) -> Option<Self> {
        page.require_company(Action::WorkTickets).ok()?;
        let mut controls = change_controls(page);
        controls
            .push(Control::textarea("resolution", "Resolution", 4).hint("Optional. Each customer sees it."));
        let form = page.request.form("bulk", "/app/bulk", "", controls);
        let mut changes = form.controls.clone();
        let resolution = changes.pop()?;
        Some(Self { form, changes, resolution })
    }

    pub fn has_invalid_change(&self) -> bool {
        self.changes.iter().any(|control| !control.error.is_empty())
    }
}

fn change_controls(page: &PageContext) -> Vec<Control> {
    // Closing is final, so it has a button of its own, which asks first.
    let statuses: Vec<_> = Status::ALL.iter().copied().filter(|status| !status.is_closed()).collect();
    let mut selects = vec![
        Control::enum_select("status", "Status", &statuses),
        Control::enum_select("priority", "Priority", Priority::ALL),
    ];
    if page.layout.may(Action::AssignTickets) {
        selects.push(page.staff_control("assignee", "Assignee", |_| true).prepend_option("none", "Nobody"));
    }
    if !page.layout.config.departments.is_empty() {
        selects.push(page.department_control("department", "Department").prepend_option("none", "None"));
    }
    let parties = [("customer", "The customer"), ("third_party", "A third party"), ("none", "Nobody")];
    selects.push(Control::select("waiting_on", "Waiting on", parties));
    let selects = selects.into_iter().map(|select| select.with_empty_option(UNCHANGED));
    let tags = [("add_tags", "Add tags"), ("remove_tags", "Remove tags")]
        .map(|(name, label)| Control::text(name, label).placeholder("Separated by commas"));
    selects.chain(tags).map(Control::half_width).collect()
}

/// The edit that the form asks for, and the word for having done it.
fn requested_edit(form_data: &Params) -> Result<(TicketEdit, &'static str), ValidationErrors> {
    let to_status = |status| TicketEdit { status: Field::given("status", status), ..TicketEdit::default() };
    match form_data.text("do") {
        "close" => Ok((
            TicketEdit { resolution: form_data.optional("resolution"), ..to_status(Status::Closed) },
            "Closed",
        )),
        "resolve" => Ok((to_status(Status::Resolved), "Resolved")),
        _ if CHANGES.iter().all(|name| form_data.non_blank(name).is_none()) => {
            Err(ValidationErrors::one("", FieldError::other("Choose at least one change.")))
        }
        _ => Ok((chosen_changes(form_data), "Changed")),
    }
}

fn chosen_changes(form_data: &Params) -> TicketEdit {
    fn or_none<T: Input>(form_data: &Params, name: &'static str) -> Field<Option<T>> {
        form_data.optional::<OrNone<T>>(name).map(|value| value.0)
    }
    TicketEdit {
        fields: TicketFields {
            priority: form_data.optional("priority"),
            assignee: or_none(form_data, "assignee"),
            department: or_none(form_data, "department"),
            ..TicketFields::default()
        },
        status: form_data.optional("status"),
        waiting_on: or_none(form_data, "waiting_on"),
        add_tags: form_data.list("add_tags", ','),
        remove_tags: form_data.list("remove_tags", ','),
        ..TicketEdit::default()
    }
}

/// Each ticket is edited in its own transaction, so one failure does not block the others.
async fn apply(request: BrowserRequest) -> HttpResult<FormRedirect> {
    let form_data = &request.form_data;
    let numbers: Vec<_> = form_data.all("ticket").filter_map(|number| u64::parse(number).ok()).collect();
    if !(1..=PAGE_SIZE).contains(&numbers.len()) {
        let error = FieldError::other(format!("Select 1 to {PAGE_SIZE} tickets first."));
        return Err(ValidationErrors::one("", error).into());
    }
    let (edit, summary) = requested_edit(form_data)?;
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

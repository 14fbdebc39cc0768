//! Bulk actions: what the bar above the inbox does to the selected tickets.

use axum::routing::post;
use deskless_app::tickets;
use deskless_app::tickets::{TicketEdit, TicketFields};
use deskless_auth::policy::Action;
use deskless_domain::input::{Field, FieldError, Input, OrNone, ValidationErrors};
use deskless_domain::tickets::{Priority, Status};
use deskless_http::HttpResult;

use super::selection::Selection;
use super::ticket_controls::{UNCHANGED, tags_control, waiting_on_control};
use super::{PageContext, macros, merge};
use crate::browser::{BrowserRequest, FormRedirect, Params};
use crate::routes::Routes;
use crate::ui::{Control, Form, tags};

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
    pub is_spam_list: bool,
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
        Some(Self { form, changes, resolution, is_spam_list: page.request.query.text("spam") == "true" })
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
    selects.push(waiting_on_control("waiting_on"));
    let selects = selects.into_iter().map(|select| select.with_empty_option(UNCHANGED));
    let tags = [tags_control("add_tags", "Add tags", &[]), tags_control("remove_tags", "Remove tags", &[])];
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
        add_tags: tags::read(form_data, "add_tags"),
        remove_tags: tags::read(form_data, "remove_tags"),
        ..TicketEdit::default()
    }
}

async fn apply(request: BrowserRequest) -> HttpResult<FormRedirect> {
    let (context, form_data) = (&request.context, &request.form_data);
    let selection = Selection::read(form_data)?;
    let message = match form_data.text("do") {
        "macro" => {
            let query = selection.to_params().with("list", request.back_url());
            return Ok(FormRedirect::to(query.to_url(macros::APPLY_PATH)));
        }
        "merge" => return Ok(FormRedirect::to(selection.to_params().to_url(merge::PATH))),
        "spam" => {
            let mark =
                async |locator| tickets::mark_spam(context, &locator, &Field::default()).await.map(drop);
            selection.apply("Moved to Spam:", mark).await?
        }
        "not_spam" => {
            selection.apply("Restored", async |locator| tickets::unmark_spam(context, &locator).await).await?
        }
        _ => {
            let (edit, verb) = requested_edit(form_data)?;
            selection
                .apply(verb, async |locator| tickets::edit(context, &locator, &edit).await.map(drop))
                .await?
        }
    };
    Ok(request.redirect_back().with_flash(message))
}

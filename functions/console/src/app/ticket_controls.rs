//! The form controls for a ticket's fields. `ticket_edit` also compares against their values to detect
//! conflicting edits.

use deskless_app::pages::TicketPage;
use deskless_auth::policy::{Action, AuthorizedTicket};
use deskless_domain::tickets::{Priority, Status, Tag, Ticket};

use super::PageContext;
use crate::ui::actions::NONE;
use crate::ui::{Control, custom_fields};

/// The label of the option that leaves a field as it is, in a bulk action, a macro or a rule.
pub const UNCHANGED: &str = "No change";

/// A select of whom a ticket is to wait on.
pub fn waiting_on_control(name: &str) -> Control {
    let parties = [("customer", "The customer"), ("third_party", "A third party"), (NONE, "Nobody")];
    Control::select(name, "Waiting on", parties)
}

pub fn tags_control(name: &str, label: &str, tags: &[Tag]) -> Control {
    Control::text(name, label).value(crate::ui::tags::join(tags)).placeholder("Separated by commas")
}

/// The controls of the side panel. Those that the caller may not change are disabled.
pub fn side_panel_controls(page: &PageContext, thread: &TicketPage) -> Vec<Control> {
    let ticket = &thread.ticket;
    let config = &thread.config;
    let is_staff = ticket.is_staff_view();
    let is_unclosed = !ticket.is_closed();
    // Closing has a button of its own, which asks for the resolution.
    let statuses: Vec<_> =
        Status::ALL.iter().copied().filter(|status| status.is_closed() != is_unclosed).collect();
    let mut controls = vec![
        Control::enum_select("status", "Status", &statuses)
            .value(ticket.status)
            .enabled_if(is_staff && is_unclosed)
            .half_width(),
        Control::enum_select("priority", "Priority", Priority::ALL)
            .value(ticket.priority)
            .enabled_if(is_staff || is_unclosed)
            .half_width(),
    ];
    if is_staff {
        let may_assign = is_unclosed && ticket.allow(Action::AssignTickets).is_ok();
        let mut assignee = page
            .staff_control("assignee", "Assignee", |person| may_assign && Some(person.id) != ticket.assignee);
        if let Some(current) = ticket.assignee {
            assignee = assignee
                .prepend_option(&current.number().to_string(), thread.people.of(current).label())
                .value(current.number());
        }
        controls.push(assignee.with_empty_option("Nobody").enabled_if(may_assign));
        let departments = config.departments.iter().map(|entry| (entry.id, &entry.name));
        let department = Control::select("department", "Department", departments).with_empty_option("None");
        controls.extend(
            (!config.departments.is_empty())
                .then(|| department.optional_value(config.existing_department(ticket.department))),
        );
        controls.push(tags_control("tags", "Tags", &ticket.tags));
    }
    let issue_type =
        custom_fields::issue_type(config, ticket.issue_type, page.request.translator).into_iter();
    controls.extend(
        issue_type
            .chain(custom_fields::controls(config, &ticket.custom_fields, page.request.translator))
            .map(|control| control.enabled_if(is_staff)),
    );
    controls
}

/// The controls of the Edit dialog, for fields that change too rarely to be in the side panel.
pub fn edit_dialog_controls(ticket: &AuthorizedTicket) -> Vec<Control> {
    let mut controls = vec![
        Control::text("title", "Title").value(&ticket.title).required(),
        Control::textarea("description", "Description", 8).value(&ticket.description).required(),
        Control::text("category", "Category").value(&ticket.category).half_width(),
    ];
    if ticket.is_staff_view() {
        controls.push(
            Control::text("external_id", "External ID")
                .optional_value(ticket.external_id.as_ref())
                .half_width(),
        );
        let resolution = Control::textarea("resolution", "Resolution", 3).value(resolution(ticket));
        controls.extend(ticket.status.is_finished().then_some(resolution));
    }
    controls
}

pub fn resolution(ticket: &Ticket) -> &str {
    ticket.resolution.as_ref().map_or("", |resolution| resolution.text.as_str())
}

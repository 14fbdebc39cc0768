//! A ticket's fields as controls. Their values are also what an edit is compared with.

use deskless_app::pages::TicketPage;
use deskless_auth::policy::{Action, AuthorizedTicket};
use deskless_domain::tickets::{Priority, Status, Tag, Ticket};

use super::Desk;
use crate::ui::{Control, custom_fields};

/// The side panel's. Those that the caller may not change are disabled.
pub fn controls(desk: &Desk, thread: &TicketPage) -> Vec<Control> {
    let (ticket, config) = (&thread.ticket, &thread.config);
    let (is_staff, is_unclosed) = (ticket.is_staff_view(), !ticket.is_closed());
    // Closing has a button of its own, which asks for the resolution.
    let statuses: Vec<_> =
        Status::ALL.iter().copied().filter(|status| (*status != Status::Closed) == is_unclosed).collect();
    let mut controls = vec![
        Control::choice("status", "Status", &statuses)
            .value(ticket.status)
            .enabled_if(is_staff && is_unclosed)
            .half(),
        Control::choice("priority", "Priority", Priority::ALL)
            .value(ticket.priority)
            .enabled_if(is_staff || is_unclosed)
            .half(),
    ];
    if is_staff {
        let may_assign = is_unclosed && ticket.allow(Action::AssignTickets).is_ok();
        let assignee = desk
            .staff_control("assignee", "Assignee", |person| may_assign && Some(person.id) != ticket.assignee);
        let assignee = ticket.assignee.into_iter().fold(assignee, |control, current| {
            control
                .first(&current.number().to_string(), thread.people.of(current).label())
                .value(current.number())
        });
        controls.push(assignee.or_none("Nobody").enabled_if(may_assign));
        let departments = config.departments.iter().map(|entry| (entry.id, &entry.name));
        let department = Control::select("department", "Department", departments).or_none("None");
        controls.extend(
            (!config.departments.is_empty())
                .then(|| department.value_if(config.existing_department(ticket.department))),
        );
        let tags: Vec<_> = ticket.tags.iter().map(Tag::as_str).collect();
        controls
            .push(Control::line("tags", "Tags").value(tags.join(", ")).placeholder("Separated by commas"));
    }
    let sorting = custom_fields::issue_type(config, ticket.issue_type).into_iter();
    controls.extend(
        sorting
            .chain(custom_fields::controls(config, &ticket.custom_fields))
            .map(|control| control.enabled_if(is_staff)),
    );
    controls
}

/// What is changed too seldom to stand in the side panel.
pub fn wording(ticket: &AuthorizedTicket) -> Vec<Control> {
    let mut controls = vec![
        Control::line("title", "Title").value(&ticket.title).required(),
        Control::area("description", "Description", 8).value(&ticket.description).required(),
        Control::line("category", "Category").value(&ticket.category).half(),
    ];
    if ticket.is_staff_view() {
        controls
            .push(Control::line("external_id", "External ID").value_if(ticket.external_id.as_ref()).half());
        let resolution = Control::area("resolution", "Resolution", 3).value(resolution(ticket));
        controls.extend((ticket.status >= Status::Resolved).then_some(resolution));
    }
    controls
}

pub fn resolution(ticket: &Ticket) -> &str {
    ticket.resolution.as_ref().map_or("", |resolution| resolution.text.as_str())
}

//! Filing a ticket: one's own, or as staff a customer's.

use axum::response::Response;
use axum::routing::get;
use deskless_app::tickets::{NewTicket, TicketFields};
use deskless_app::{Error, tickets};
use deskless_auth::policy::Action;
use deskless_domain::companies::config::custom_field::CustomValues;
use deskless_domain::id::TicketRef;
use deskless_domain::input::Field;
use deskless_domain::tickets::{Channel, Priority};
use deskless_http::HttpResult;

use super::{Desk, edit, inbox};
use crate::browser::Done;
use crate::routes::Routes;
use crate::ui::{Control, Section, Sheet, custom_fields};

pub fn routes() -> Routes {
    Routes::new().route("/app/new", get(page).post(file))
}

async fn page(desk: Desk) -> HttpResult<Response> {
    let (company, layout) = (desk.company(Action::CreateTicket)?, &desk.frame);
    let mut controls = Vec::new();
    if layout.may(Action::WorkTickets) {
        controls.push(
            Control::email("email", "Customer's email")
                .hint("Leave it empty to file your own ticket.")
                .half(),
        );
        controls.push(Control::line("name", "Customer's name").half());
    }
    controls.push(Control::line("title", "Title").required());
    controls.push(Control::area("description", "Description", 7).required());
    controls.push(Control::choice("priority", "Priority", Priority::ALL).value(Priority::default()).half());
    controls.extend(custom_fields::issue_type(&layout.config, None).map(Control::half));
    if layout.may(Action::AssignTickets) {
        controls.push(desk.staff_control("assignee", "Assignee", |_| true).or_none("Nobody").half());
    }
    if layout.may(Action::WorkTickets) && !layout.config.departments.is_empty() {
        // An agent sees a customer's ticket only through one of their departments.
        let own = layout.me().departments.first().filter(|_| !layout.may(Action::SeeAllTickets));
        let usual = own.map(|membership| membership.department).or(company.default_department);
        controls.push(
            desk.department_control("department", "Department")
                .or_none("Default")
                .value_if(layout.config.existing_department(usual))
                .half(),
        );
    }
    controls.extend(custom_fields::controls(&layout.config, &CustomValues::new()));
    let form = desk.visit.form("ticket", "/app/new", "Create ticket", controls).once().taking_files();
    Ok(desk.sheet(Sheet::new("New ticket", "").and([Section::default().with(form)])))
}

async fn file(desk: Desk) -> HttpResult<Done> {
    let (visit, typed) = (&desk.visit, &desk.visit.typed);
    let fields = edit::fields(typed, &desk.frame.config);
    let new_ticket = NewTicket {
        company: Field::default(),
        requester_email: typed.optional("email"),
        requester_name: typed.optional("name"),
        channel: Some(Channel::Console),
        fields: TicketFields {
            title: typed.required("title"),
            description: typed.required("description"),
            ..fields
        },
    };
    let ticket = tickets::create(&visit.once()?, &new_ticket).await?.ticket;
    let (url, made) = (
        inbox::ticket_url(&desk, ticket.company, ticket.id),
        format!("Created ticket #{}.", ticket.number()),
    );
    Ok(match tickets::read(&visit.call, &TicketRef::Id(ticket.id).into()).await {
        Err(Error::Denied(_)) => {
            Done::to("/app").saying(format!("{made} It is not among yours, so no files were added."))
        }
        _ => Done::to(&url).saying(made).taking_files_at(format!("{url}/files")),
    })
}

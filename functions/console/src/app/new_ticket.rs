//! The form for creating a ticket. Staff can also create one on a customer's behalf.

use axum::response::Response;
use axum::routing::get;
use deskless_app::tickets::{NewTicket, TicketFields};
use deskless_app::{Error, tickets};
use deskless_auth::policy::Action;
use deskless_domain::companies::Company;
use deskless_domain::companies::config::custom_field::CustomValues;
use deskless_domain::id::TicketRef;
use deskless_domain::input::Field;
use deskless_domain::tickets::{Channel, Priority};
use deskless_http::HttpResult;

use super::{PageContext, links, ticket_edit};
use crate::browser::FormRedirect;
use crate::routes::Routes;
use crate::ui::{Control, Section, SectionPage, custom_fields, kept_on_reload};

pub fn routes() -> Routes {
    Routes::new().route("/app/new", get(page).post(create))
}

async fn page(page: PageContext) -> HttpResult<Response> {
    let company = page.require_company(Action::CreateTicket)?;
    let form = page.request.form("ticket", "/app/new", "Create ticket", controls(&page, company));
    let form = kept_on_reload(form.idempotent().with_uploads(), Some(page.layout.me().id));
    let content = SectionPage::new("New ticket", "").with_sections([Section::default().with(form)]);
    Ok(page.render_sections(content))
}

fn controls(page: &PageContext, company: &Company) -> Vec<Control> {
    let (layout, translator) = (&page.layout, page.request.translator);
    let is_staff = layout.may(Action::WorkTickets);
    let mut controls = if is_staff { customer_controls(page) } else { Vec::new() };
    controls.extend([
        Control::text("title", "Title").required(),
        Control::textarea("description", "Description", 7).required(),
        Control::enum_select("priority", "Priority", Priority::ALL).value(Priority::default()).half_width(),
    ]);
    controls.extend(custom_fields::issue_type(&layout.config, None, translator).map(Control::half_width));
    if layout.may(Action::AssignTickets) {
        let assignee = page.staff_control("assignee", "Assignee", |_| true);
        controls.push(assignee.with_empty_option("Nobody").half_width());
    }
    if is_staff && !layout.config.departments.is_empty() {
        controls.push(department_control(page, company));
    }
    controls.extend(custom_fields::controls(&layout.config, &CustomValues::new(), translator));
    controls
}

/// The controls with which staff create the ticket on a customer's behalf.
fn customer_controls(page: &PageContext) -> Vec<Control> {
    let is_outbound = page.request.query.get("outbound").is_some();
    vec![
        Control::email("email", "Customer's email")
            .hint("Leave it empty to create a ticket of your own.")
            .half_width()
            .autofocus(),
        Control::text("name", "Customer's name").half_width(),
        Control::checkbox("outbound", "Write to the customer first", is_outbound)
            .hint("The description is mailed to them as your message."),
    ]
}

/// An agent who does not see all tickets sees a customer's only through a department. So one of theirs is preselected.
fn department_control(page: &PageContext, company: &Company) -> Control {
    let layout = &page.layout;
    let own = layout.me().departments.first().filter(|_| !layout.may(Action::SeeAllTickets));
    let preselected = own.map(|membership| membership.department).or(company.default_department);
    page.department_control("department", "Department")
        .with_empty_option("Default")
        .optional_value(layout.config.existing_department(preselected))
        .half_width()
}

async fn create(page: PageContext) -> HttpResult<FormRedirect> {
    let request = &page.request;
    let form_data = &page.request.form_data;
    let fields = ticket_edit::fields(form_data, &page.layout.config);
    let new_ticket = NewTicket {
        company: Field::default(),
        requester_email: form_data.optional("email"),
        requester_name: form_data.optional("name"),
        outbound: form_data.checked("outbound"),
        file_count: form_data.optional("file_count"),
        language: None,
        channel: Some(Channel::Console),
        fields: TicketFields {
            title: form_data.required("title"),
            description: form_data.required("description"),
            ..fields
        },
    };
    let ticket = tickets::create(&request.idempotent_context()?, &new_ticket).await?.ticket;
    let url = links::ticket_url(&page, ticket.company, ticket.id);
    let message = format!("Created ticket #{}.", ticket.number());
    Ok(match tickets::read(&request.context, &TicketRef::Id(ticket.id).into()).await {
        Err(Error::Denied(_)) => FormRedirect::to("/app")
            .with_flash(format!("{message} You cannot see it, so no files were added.")),
        _ => FormRedirect::to(&url).with_flash(message).with_upload_url(format!("{url}/files")),
    })
}

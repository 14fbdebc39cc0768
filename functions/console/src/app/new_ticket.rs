//! The form for creating a ticket. Staff can also create one on a customer's behalf.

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

use super::{PageContext, links, ticket_edit};
use crate::browser::FormRedirect;
use crate::routes::Routes;
use crate::ui::{Control, Section, SectionPage, custom_fields, kept_on_reload};

pub fn routes() -> Routes {
    Routes::new().route("/app/new", get(page).post(create))
}

async fn page(page: PageContext) -> HttpResult<Response> {
    let company = page.require_company(Action::CreateTicket)?;
    let layout = &page.layout;
    let mut controls = Vec::new();
    if layout.may(Action::WorkTickets) {
        controls.push(
            Control::email("email", "Customer's email")
                .hint("Leave it empty to create a ticket of your own.")
                .half_width()
                .autofocus(),
        );
        controls.push(Control::text("name", "Customer's name").half_width());
        controls.push(
            Control::checkbox(
                "outbound",
                "Write to the customer first",
                page.request.query.get("outbound").is_some(),
            )
            .hint("The description is mailed to them as your message."),
        );
    }
    controls.push(Control::text("title", "Title").required());
    controls.push(Control::textarea("description", "Description", 7).required());
    controls.push(
        Control::enum_select("priority", "Priority", Priority::ALL).value(Priority::default()).half_width(),
    );
    controls.extend(
        custom_fields::issue_type(&layout.config, None, page.request.translator).map(Control::half_width),
    );
    if layout.may(Action::AssignTickets) {
        controls.push(
            page.staff_control("assignee", "Assignee", |_| true).with_empty_option("Nobody").half_width(),
        );
    }
    if layout.may(Action::WorkTickets) && !layout.config.departments.is_empty() {
        // An agent sees a customer's ticket only through one of their departments.
        let own = layout.me().departments.first().filter(|_| !layout.may(Action::SeeAllTickets));
        let default_department = own.map(|membership| membership.department).or(company.default_department);
        controls.push(
            page.department_control("department", "Department")
                .with_empty_option("Default")
                .optional_value(layout.config.existing_department(default_department))
                .half_width(),
        );
    }
    controls.extend(custom_fields::controls(&layout.config, &CustomValues::new(), page.request.translator));
    let form = page.request.form("ticket", "/app/new", "Create ticket", controls).idempotent().with_uploads();
    let form = kept_on_reload(form, Some(layout.me().id));
    Ok(page
        .render_sections(SectionPage::new("New ticket", "").with_sections([Section::default().with(form)])))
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
            .with_flash(format!("{message} It is not among yours, so no files were added.")),
        _ => FormRedirect::to(&url).with_flash(message).with_upload_url(format!("{url}/files")),
    })
}

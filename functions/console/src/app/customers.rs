//! The list of customers, and each customer's page.

use axum::response::Response;
use axum::routing::get;
use deskless_app::identity::customers::{self, CustomerFilter, CustomerView};
use deskless_app::identity::organizations;
use deskless_app::identity::people::CustomerFields;
use deskless_app::tickets::{self, TicketQuery, TicketView};
use deskless_auth::policy::{Action, CompanyAccess};
use deskless_domain::automation::actions::PersonChoice;
use deskless_domain::id::IdRef;
use deskless_domain::identity::organization::{Organization, OrganizationId};
use deskless_domain::identity::person::Person;
use deskless_domain::input::{Field, FieldError};
use deskless_http::{HttpResult, Path};
use futures::try_join;

use super::{PageContext, links, notes, pickers};
use crate::browser::{BrowserRequest, FormRedirect, Params};
use crate::routes::Routes;
use crate::ui::{Control, Html, Section, SectionPage, Table, components, humanize, tracking};

const PATH: &str = "/app/customers";
const PAGE_SIZE: usize = 50;
const TICKETS_LISTED: usize = 25;

pub fn routes() -> Routes {
    Routes::new().route(PATH, get(list)).route(&format!("{PATH}/{{id}}"), get(show).post(save))
}

pub fn url(customer: &Person) -> String {
    format!("{PATH}/{}", customer.id)
}

/// The inbox with all of a person's tickets.
pub fn tickets_url(requester: IdRef) -> String {
    Params::default().with("requester", requester.number()).with("status", "any").to_url("/app")
}

/// One page of the customers who pass `filter`, or a remark for an agent who may not list customers.
pub async fn table(page: &PageContext, filter: &CustomerFilter, empty: &'static str) -> HttpResult<Table> {
    let request = &page.request;
    if !page.layout.own_company.as_ref().is_some_and(CompanyAccess::sees_all_customers) {
        return Ok(Table::new(
            &[],
            [],
            "You see the customers of your own tickets. Open one from its ticket.",
        ));
    }
    let list = request.query.without("cursor").to_url(request.uri.path());
    let listed = customers::list(&request.context, filter, &request.page_request(&list, PAGE_SIZE)).await?;
    let shows_organization = matches!(filter, CustomerFilter::Search(_));
    let row = |CustomerView { person, organization }: &CustomerView| {
        let name = [components::avatar(label(person)), components::link(url(person), label(person))];
        let mut cells = vec![name.into_iter().collect(), person.email.iter().map(components::text).collect()];
        cells.extend(
            shows_organization.then(|| organization.iter().map(super::organizations::link).collect()),
        );
        cells
    };
    let headings: &[_] =
        if shows_organization { &["Name", "Email", "Organization"] } else { &["Name", "Email"] };
    let table = Table::new(headings, listed.items.iter().map(row), empty);
    Ok(table.with_next_page(request.next_page_url(listed.next)))
}

async fn list(page: PageContext) -> HttpResult<Response> {
    page.require_company(Action::WorkTickets)?;
    let query = &page.request.query;
    let empty = match query.non_blank("search") {
        Some(_) => "Nobody matches. Type the start of a name or an address.",
        None => "No customers yet. They appear here when they write to you.",
    };
    let table = table(&page, &CustomerFilter::Search(query.field("search")), empty).await?;
    let section = Section::default().with(page.request.search_form("Name or address")).with(table);
    Ok(page.render_sections(SectionPage::new("Customers", "").with_sections([section])))
}

async fn show(page: PageContext, path: Path) -> HttpResult<Response> {
    page.require_company(Action::WorkTickets)?;
    let request = &page.request;
    let id = path.get("id")?;
    let customer = async { Ok(customers::read(&request.context, id).await?) };
    let (CustomerView { person, organization }, tickets) = try_join!(customer, ticket_table(request, id))?;

    let organization_control = Control::text("organization", "Organization")
        .optional_value(organization.as_ref().map(|organization| &organization.name))
        .with_suggestions(pickers::ORGANIZATIONS)
        .placeholder("None")
        .half_width();
    let controls = vec![organization_control, notes::control(&person.notes)];
    let mut content = SectionPage::new(label(&person), "").with_back_link(PATH, "Customers").with_sections([
        Section::default().with(details(&person, organization.as_ref())),
        Section::new("Tickets", "").with(tickets),
        Section::new("For staff", "").with(request.tracked_form("customer", url(&person), "Save", controls)),
    ]);
    if page.layout.may(Action::ManagePeople) {
        content = content.with_action(format!("/app/settings/people/{}", person.id), "Edit or erase");
    }
    Ok(page.render_sections(content))
}

fn details(person: &Person, organization: Option<&Organization>) -> Html {
    let state = if person.is_active() { "" } else { ", deactivated" };
    let phone = Some(person.phone.as_str()).filter(|phone| !phone.is_empty());
    let workplace = person.organization.as_ref().map(|profile| &profile.name);
    let facts = [
        ("Email", person.email.as_ref().map(components::text)),
        ("Phone", phone.map(components::text)),
        ("Organization", organization.map(super::organizations::link)),
        ("Company in their profile", workplace.map(components::text)),
        ("Kind", Some(components::text(format!("{}{state}", humanize::label(person.kind))))),
        ("Customer since", Some(components::timestamp(person.created_at))),
    ];
    Section::facts(facts.into_iter().filter_map(|(name, value)| Some((name, value?))).collect())
}

async fn ticket_table(request: &BrowserRequest, requester: IdRef) -> HttpResult<Table> {
    let query = TicketQuery {
        requester: Field::given("requester", PersonChoice::Person(requester)),
        ..TicketQuery::default()
    };
    let page_request = request.page_request(request.uri.path(), TICKETS_LISTED);
    let listed = tickets::list(&request.context, &query, &page_request).await?;
    let row = |TicketView { ticket, .. }: &TicketView| {
        vec![
            components::link(links::own_ticket_url(ticket.number()), &ticket.title),
            components::text(format!("#{}", ticket.number())),
            components::status(ticket.status),
            components::time_ago(ticket.created_at, request.now),
        ]
    };
    let table =
        Table::new(&["Title", "Number", "Status", "Created"], listed.items.iter().map(row), "None yet.");
    Ok(table.with_next_page(request.next_page_url(listed.next)))
}

async fn save(request: BrowserRequest, path: Path) -> HttpResult<FormRedirect> {
    let id = path.get("id")?;
    let current = customers::read(&request.context, id).await?.person;
    let changed = tracking::changed_values(&request.form_data);
    tracking::check_conflicts(&[notes::control(&current.notes)], &changed)?;
    let fields = CustomerFields {
        organization: organization_field(&request, &changed).await?,
        notes: changed.field("notes"),
    };
    customers::edit(&request.context, id, &fields).await?;
    Ok(request.redirect_back().with_flash("Saved."))
}

/// The form gives an organization by its name.
async fn organization_field(
    request: &BrowserRequest,
    values: &Params,
) -> HttpResult<Field<Option<OrganizationId>>> {
    let Some(name) = values.non_blank("organization") else { return Ok(values.nullable("organization")) };
    Ok(match organizations::find_by_name(&request.context, name).await? {
        Some(id) => Field::given("organization", Some(id)),
        None => Field::invalid("organization", FieldError::other("No organization has this name.")),
    })
}

/// Their name, or else their address.
pub(super) fn label(person: &Person) -> String {
    let address = || person.email.as_ref().map(ToString::to_string);
    person.own_name().or_else(address).unwrap_or_else(|| person.display_name())
}

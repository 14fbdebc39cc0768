//! The page that merges tickets. With one ticket it asks for the other. With several it previews the merge.

use axum::response::Response;
use axum::routing::get;
use deskless_app::pages::{self, MergeCandidate};
use deskless_app::tickets::{self, TicketQuery, TicketView};
use deskless_auth::policy::Action;
use deskless_domain::id::{PersonId, TicketRef};
use deskless_domain::input::{FieldError, Input, ValidationErrors};
use deskless_domain::tickets::Ticket;
use deskless_http::HttpResult;
use futures::future::try_join_all;

use super::PageContext;
use super::links::own_ticket_url;
use super::selection::Selection;
use crate::browser::{BrowserRequest, FormRedirect};
use crate::routes::Routes;
use crate::ui::{Control, Html, Section, SectionPage, Table, components};

pub const PATH: &str = "/app/merge";
const MAX_SUGGESTED: usize = 20;

pub fn routes() -> Routes {
    Routes::new().route(PATH, get(page).post(merge))
}

async fn page(page: PageContext) -> HttpResult<Response> {
    page.require_company(Action::WorkTickets)?;
    let request = &page.request;
    let Selection(mut numbers) = Selection::read(&request.query)?;
    let into = request.query.field::<u64>("into").get().copied().unwrap_or(numbers[0]);
    numbers.retain(|number| *number != into);
    let load = |number| pages::merge_candidate(&request.context, TicketRef::Number(number));
    let survivor = load(into).await?;
    let content = match try_join_all(numbers.into_iter().map(load)).await? {
        merged if merged.is_empty() => choose_page(request, &survivor.ticket).await?,
        merged => preview_page(request, &survivor, &merged),
    };
    Ok(page.render_sections(content))
}

/// Lists the requester's other open tickets, or else the open tickets that a search finds.
async fn choose_page(request: &BrowserRequest, ticket: &Ticket) -> HttpResult<SectionPage> {
    let search = request.query.non_blank("search");
    let requester = ticket.requester.map(|requester| requester.to_string()).filter(|_| search.is_none());
    let mut found = Vec::new();
    if search.is_some() || requester.is_some() {
        let filters = [
            ("status", if search.is_some() { "open,in_progress,resolved" } else { "open,in_progress" }),
            ("search", search.unwrap_or_default()),
            ("requester", requester.as_deref().unwrap_or_default()),
        ];
        let page_request = request.page_request(PATH, MAX_SUGGESTED);
        found =
            tickets::list(&request.context, &TicketQuery::from_filters(filters), &page_request).await?.items;
    }
    let row = |TicketView { ticket: other, requester, .. }: TicketView| {
        let url = Selection(vec![ticket.number()]).to_params().with("into", other.number()).to_url(PATH);
        vec![
            components::link(url, format!("#{} {}", other.number(), other.title)),
            components::text(requester.as_ref().map_or("Anonymous", |requester| requester.label())),
            components::status(other.status),
            components::time_ago(other.created_at, request.now),
        ]
    };
    let rows = found.into_iter().filter(|view| view.ticket.id != ticket.id).map(row);
    let (title, empty) = match search {
        Some(_) => ("Search results", "No other ticket matches. Closed tickets are left out."),
        None => ("The same customer's open tickets", "They have no other."),
    };
    let controls = vec![Control::text("search", "Any other ticket").placeholder("A number or some words")];
    let form = request.filter_form(controls, &ValidationErrors::default()).submit_label("Search");
    let section = Section::new(title, "Choose the ticket that stays open. You see a preview first.")
        .with(Table::new(&["Ticket", "Customer", "Status", "Created"], rows, empty))
        .with(form.with_hidden("ticket", ticket.number()));
    let heading = format!("Merge #{} into another ticket", ticket.number());
    Ok(SectionPage::new(heading, &ticket.title)
        .with_back_link(own_ticket_url(ticket.number()), "Back to the ticket")
        .with_sections([section]))
}

fn preview_page(
    request: &BrowserRequest,
    survivor: &MergeCandidate,
    merged: &[MergeCandidate],
) -> SectionPage {
    let number = survivor.ticket.number();
    let closing = Selection(merged.iter().map(|candidate| candidate.ticket.number()).collect());
    let all = Selection([closing.0.as_slice(), &[number]].concat());
    let ticket_row = |candidate: &MergeCandidate| {
        let ticket = &candidate.ticket;
        let keep = components::link(
            all.to_params().with("into", ticket.number()).to_url(PATH),
            "Keep this one instead",
        );
        let is_survivor = ticket.id == survivor.ticket.id;
        let outcome = match (is_survivor, why_unmergeable(ticket)) {
            (_, Some(reason)) => components::badge("bad", reason),
            (true, None) => components::badge("good", "Stays"),
            (false, None) => components::badge("plain", "Closes"),
        };
        let link = components::link(
            own_ticket_url(ticket.number()),
            format!("#{} {}", ticket.number(), ticket.title),
        );
        vec![
            link,
            outcome,
            if is_survivor || why_unmergeable(ticket).is_some() { Html::default() } else { keep },
        ]
    };
    let tickets =
        Table::new(&["Ticket", "Outcome", ""], [survivor].into_iter().chain(merged).map(ticket_row), "");
    let form = closing.add_to(request.form("merge", PATH, &format!("Merge into #{number}"), Vec::new()));
    let about_staff = format!("Staff read every message and file in #{number}. A merge cannot be undone.");
    let mut sections = vec![Section::new("Tickets", about_staff).with(tickets)];
    let can_merge = |candidate: &MergeCandidate| why_unmergeable(&candidate.ticket).is_none();
    if can_merge(survivor) && merged.iter().any(can_merge) {
        let section = Section::new("What each customer will see", "No customer is mailed about the merge.");
        sections.push(section.with(customer_table(survivor, merged)).with(form.with_hidden("into", number)));
    }
    SectionPage::new(format!("Merge {closing} into #{number}"), "")
        .with_back_link(own_ticket_url(merged[0].ticket.number()), "Back to the ticket")
        .with_sections(sections)
}

fn why_unmergeable(ticket: &Ticket) -> Option<&'static str> {
    let is_closed = ticket.is_closed().then_some("Already closed, so it cannot be merged");
    is_closed.or(ticket.spam.map(|_| "Spam, so it cannot be merged"))
}

fn customer_table(survivor: &MergeCandidate, merged: &[MergeCandidate]) -> Table {
    let mut listed: Vec<PersonId> = Vec::new();
    let mut rows = Vec::new();
    for candidate in [survivor].into_iter().chain(merged) {
        for customer in candidate.ticket.customers() {
            let person = candidate.people.of(customer);
            // The guest who sent a request through the portal is the same person as its requester.
            let is_requesters_guest = person.is_guest && candidate.ticket.requester != Some(customer);
            if !listed.contains(&customer) && !is_requesters_guest {
                listed.push(customer);
                let name = components::text(person.label());
                rows.push(vec![name, components::plain(what_they_see(customer, &survivor.ticket, merged))]);
            }
        }
    }
    Table::new(&["Customer", "Sees"], rows, "These tickets have no known customer.")
}

fn what_they_see(customer: PersonId, survivor: &Ticket, merged: &[MergeCandidate]) -> String {
    let number = survivor.number();
    let own = merged.iter().filter(|candidate| candidate.ticket.has_customer(customer));
    let own = Selection(own.map(|candidate| candidate.ticket.number()).collect());
    match (survivor.has_customer(customer), own.0.is_empty()) {
        (true, true) => format!("#{number} and your next replies. Nothing of the merged tickets."),
        (true, false) => {
            format!(
                "#{number} and your next replies. {own} as closed, with its own messages. Later mail goes to #{number}."
            )
        }
        (false, _) => format!(
            "Only {own}, as closed. They get none of your replies on #{number}. Their later mail becomes a note there, \
             which you can answer."
        ),
    }
}

async fn merge(request: BrowserRequest) -> HttpResult<FormRedirect> {
    let form_data = &request.form_data;
    let number = u64::parse(form_data.text("into"))
        .map_err(|_| ValidationErrors::one("", FieldError::other("Choose the ticket that stays open.")))?;
    let into = form_data.field("into");
    let merge = async |locator| tickets::merge(&request.context, &locator, &into).await.map(drop);
    let message = Selection::read(form_data)?.apply("Merged", merge).await?;
    Ok(FormRedirect::to(own_ticket_url(number)).with_flash(message))
}

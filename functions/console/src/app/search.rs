//! What the search box suggests while someone types: the first tickets and people that match.
//!
//! The request has the same parameters as the list that Enter would show.

use askama::Template;
use axum::response::Html as HtmlResponse;
use axum::routing::get;
use deskless_app::identity::customers::{self, CustomerFilter};
use deskless_app::identity::people;
use deskless_app::tickets::{self, TicketView};
use deskless_app::{Error, Result};
use deskless_domain::identity::person::Person;
use deskless_domain::input::Field;
use deskless_domain::search::SearchQuery;
use deskless_http::HttpResult;
use futures::try_join;

use super::filters;
use crate::browser::{BrowserRequest, Params};
use crate::routes::Routes;
use crate::ui::{Html, components, search_match};

const PATH: &str = "/app/search/suggestions";
const MAX_TICKETS: usize = 6;
const MAX_CUSTOMERS: usize = 3;
const MAX_COLLEAGUES: usize = 2;

pub fn routes() -> Routes {
    Routes::new().route(PATH, get(suggestions))
}

#[derive(Template)]
#[template(path = "app/search_suggestions.html")]
struct Suggestions {
    found: FoundTickets,
    people: Vec<PersonSuggestion>,
}

struct FoundTickets {
    tickets: Vec<TicketSuggestion>,
    /// The list of all tickets that match, if there may be more than these.
    more_url: Option<String>,
    /// Whether nothing was typed but the first letters of a word.
    is_too_short: bool,
}

struct TicketSuggestion {
    url: String,
    number: u64,
    title: Html,
    snippet: Option<Html>,
    requester: String,
    status: Html,
}

struct PersonSuggestion {
    url: String,
    name: String,
    detail: String,
}

async fn suggestions(request: BrowserRequest) -> HttpResult<HtmlResponse<String>> {
    let (found, customers, colleagues) = try_join!(
        matching_tickets(&request),
        none_if_refused(matching_customers(&request)),
        none_if_refused(matching_colleagues(&request)),
    )?;
    let people = customers.into_iter().chain(colleagues).collect();
    Ok(HtmlResponse(Suggestions { found, people }.to_string()))
}

/// The last word may still be too short to match anything. The suggestions then come from the words before it.
async fn matching_tickets(request: &BrowserRequest) -> Result<FoundTickets> {
    let filter = filters::from_request(request);
    let found = FoundTickets::read(request, &filter).await?;
    match SearchQuery::without_unfinished_word(filter.text("search")).filter(|_| found.tickets.is_empty()) {
        Some(rest) if rest.contains(char::is_alphanumeric) => {
            FoundTickets::read(request, &filter.with("search", rest)).await
        }
        Some(_) => Ok(FoundTickets { is_too_short: true, ..found }),
        None => Ok(found),
    }
}

/// Someone who may not search for people still gets their tickets.
async fn none_if_refused<T>(search: impl Future<Output = Result<Vec<T>>>) -> Result<Vec<T>> {
    match search.await {
        Err(Error::Denied(_) | Error::Invalid(_)) => Ok(Vec::new()),
        found => found,
    }
}

async fn matching_customers(request: &BrowserRequest) -> Result<Vec<PersonSuggestion>> {
    let filter = CustomerFilter::Search(request.query.field("search"));
    let page_request = request.page_request(PATH, MAX_CUSTOMERS);
    let found = customers::list(&request.context, &filter, &page_request).await?;
    let people = found.items.iter().map(|view| &view.person);
    Ok(people.map(|person| PersonSuggestion::of(person, super::customers::url(person), "Customer")).collect())
}

/// Each leads to the tickets that are assigned to them.
async fn matching_colleagues(request: &BrowserRequest) -> Result<Vec<PersonSuggestion>> {
    let search = request.query.field("search");
    let found = people::search_staff(&request.context, &search, &Field::default(), MAX_COLLEAGUES).await?;
    let url = |person: &Person| Params::default().with("assignee", person.id.number()).to_url("/app");
    Ok(found.iter().map(|person| PersonSuggestion::of(person, url(person), "Colleague")).collect())
}

impl FoundTickets {
    async fn read(request: &BrowserRequest, filter: &Params) -> Result<Self> {
        let page_request = request.page_request(PATH, MAX_TICKETS);
        let found = tickets::list(&request.context, &filters::query(filter), &page_request).await?;
        Ok(Self {
            tickets: found.items.iter().filter_map(|view| TicketSuggestion::of(view, filter)).collect(),
            more_url: found.next.map(|_| filter.to_url("/app")),
            is_too_short: false,
        })
    }
}

impl TicketSuggestion {
    /// The ticket opens beside `list`.
    fn of(view: &TicketView, list: &Params) -> Option<Self> {
        let TicketView { ticket, requester, queue, found, .. } = view;
        let found = found.as_ref()?;
        // Only the staff of a company can name its tickets by number.
        let name = if queue.is_some() { ticket.number().to_string() } else { ticket.id.to_string() };
        Some(Self {
            url: list.to_url(&format!("/app/tickets/{name}")),
            number: ticket.number(),
            title: search_match::title(found),
            snippet: search_match::snippet(found),
            requester: requester.as_ref().map(|person| person.label().to_owned()).unwrap_or_default(),
            status: components::status(ticket.status),
        })
    }
}

impl PersonSuggestion {
    fn of(person: &Person, url: String, kind: &str) -> Self {
        let address = person.email.as_ref().filter(|_| person.own_name().is_some());
        let detail = address.map_or_else(|| kind.to_owned(), |address| format!("{kind} · {address}"));
        Self { url, name: super::customers::label(person), detail }
    }
}

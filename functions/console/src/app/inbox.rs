//! The inbox: the list of tickets, alone or beside an open ticket.

use askama::Template;
use axum::response::Response;
use axum::routing::get;
use deskless_app::tickets::TicketView;
use deskless_app::{Error, Paginated, PersonSummaries, tickets};
use deskless_auth::policy::Action;
use deskless_domain::id::TicketId;
use deskless_domain::notifications::realtime::Channel;
use deskless_domain::text::shorten;
use deskless_domain::tickets::Ticket;
use deskless_http::{HttpResult, Path};
use futures::try_join;

use super::bulk::BulkActions;
use super::filters::PAGE_SIZE;
use super::links::{list_state, ticket_url};
use super::ticket_pane::TicketPane;
use super::{PageContext, filters};
use crate::browser::{BrowserRequest, Params};
use crate::conversation;
use crate::routes::Routes;
use crate::ui::{Control, Html, components};

pub fn routes() -> Routes {
    Routes::new().route("/app", get(inbox)).route("/app/tickets/{ticket}", get(ticket))
}

#[derive(Template)]
#[template(path = "app/inbox.html")]
struct Inbox<'a> {
    page: &'a PageContext,
    title: String,
    filter: Params,
    filters: Vec<Control>,
    /// How many of `filters` are set.
    active_filters: usize,
    filter_error: String,
    rows: Vec<Row>,
    older: Option<String>,
    newest: Option<String>,
    bulk: Option<BulkActions>,
    ticket: Option<Html>,
}

struct Row {
    ticket: Ticket,
    url: String,
    title: String,
    requester: String,
    assignee: Option<String>,
    age: Html,
    sla: Html,
    is_open: bool,
}

/// The tickets, or the message for an invalid filter. The page is rendered in both cases.
type ListResult = Result<(Paginated<TicketView>, PersonSummaries), String>;

async fn inbox(request: BrowserRequest) -> HttpResult<Response> {
    let (page, list) = try_join!(PageContext::load(request.clone()), list_tickets(&request))?;
    let inbox = Inbox::of(&page, list, None);
    Ok(page.render(&inbox.title, &inbox, company_channel(&page)))
}

async fn ticket(request: BrowserRequest, path: Path) -> HttpResult<Response> {
    let (locator, url) = conversation::locate(&request, &path)?;
    let (page, list, thread) = try_join!(
        PageContext::load(request.clone()),
        list_tickets(&request),
        conversation::load(&request, &locator)
    )?;
    let pane = Html::of(&TicketPane::of(&page, &thread, &url));
    let inbox = Inbox { ticket: Some(pane), ..Inbox::of(&page, list, Some(thread.ticket.id)) };
    let channel =
        company_channel(&page).filter(|channel| *channel == Channel::Company(thread.ticket.company));
    let title = format!("#{} {}", thread.ticket.number(), thread.ticket.title);
    Ok(page.render(&title, &inbox, channel.or(Some(Channel::Ticket(thread.ticket.id)))))
}

fn company_channel(page: &PageContext) -> Option<Channel> {
    page.require_company(Action::WorkTickets).ok().map(|company| Channel::Company(company.id))
}

async fn list_tickets(request: &BrowserRequest) -> HttpResult<ListResult> {
    let filter = filters::from_request(request);
    match tickets::list_for_inbox(
        &request.context,
        &filters::query(&filter),
        &request.page_request("cursor", &filter.to_url("inbox"), PAGE_SIZE),
    )
    .await
    {
        Err(Error::Invalid(errors)) => Ok(Err(errors.to_string())),
        list => Ok(Ok(list.map(|list| (list.tickets, list.people))?)),
    }
}

impl<'a> Inbox<'a> {
    fn of(page: &'a PageContext, list: ListResult, open: Option<TicketId>) -> Self {
        let request = &page.request;
        let filter = filters::from_request(&page.request);
        let list_state = list_state(&page.request);
        let filter_error = list.as_ref().err().cloned().unwrap_or_default();
        let (Paginated { items, next }, summaries) =
            list.unwrap_or((Paginated { items: Vec::new(), next: None }, PersonSummaries::default()));
        let name = |person| match person == page.layout.me().id {
            true => page.layout.me().display_name(),
            false => summaries.of(person).label().to_owned(),
        };
        let short = |name: String| shorten(&name, 24).into_owned();
        let row = |TicketView { ticket, .. }: TicketView| Row {
            url: list_state.to_url(&ticket_url(page, ticket.company, ticket.id)),
            title: shorten(ticket.title.as_str(), 80).into_owned(),
            requester: ticket.requester.map_or_else(|| "Anonymous".to_owned(), |person| short(name(person))),
            assignee: ticket.assignee.filter(|_| page.layout.may(Action::WorkTickets)).map(name).map(short),
            age: components::time_ago(ticket.created_at, request.now),
            sla: if page.layout.may(Action::WorkTickets) {
                components::sla(&ticket, request.now)
            } else {
                Html::default()
            },
            is_open: Some(ticket.id) == open,
            ticket,
        };
        let filters = filters::controls(page, &filter);
        Self {
            page,
            title: filters::title(&page.layout, &filter),
            active_filters: filters.iter().filter(|control| !control.value.is_empty()).count(),
            filters,
            filter_error,
            rows: items.into_iter().map(row).collect(),
            older: next.map(|cursor| filter.with("cursor", cursor).to_url(request.uri.path())),
            newest: request.query.non_blank("cursor").map(|_| filter.to_url(request.uri.path())),
            bulk: BulkActions::of(page),
            ticket: None,
            filter,
        }
    }
}

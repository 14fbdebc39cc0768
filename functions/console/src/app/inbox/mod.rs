//! The inbox: the list of tickets, alone or beside an open ticket.

mod header;
mod row;
mod views;

use askama::Template;
use axum::response::Response;
use axum::routing::get;
use deskless_app::companies::config;
use deskless_app::identity::customers;
use deskless_app::tickets::{TicketListing, TicketLocator};
use deskless_app::{Error, notifications, tickets};
use deskless_auth::policy::Action;
use deskless_domain::id::{IdRef, TicketId};
use deskless_domain::identity::organization::Organization;
use deskless_domain::input::Input;
use deskless_domain::notifications::realtime::Channel;
use deskless_http::{HttpError, HttpResult, Path};
use futures::{join, try_join};

use super::bulk::BulkActions;
use super::filters::PAGE_SIZE;
use super::ticket_pane::TicketPane;
use super::{PageContext, customer_card, filters};
use crate::browser::{BrowserRequest, Params};
use crate::conversation;
use crate::error_page::error_message;
use crate::routes::Routes;
use crate::ui::{Html, components};
use header::Header;
use row::Row;

pub fn routes() -> Routes {
    Routes::new().route("/app", get(inbox)).route("/app/tickets/{ticket}", get(ticket)).merge(views::routes())
}

#[derive(Template)]
#[template(path = "app/inbox.html")]
struct Inbox<'a> {
    page: &'a PageContext,
    /// `None` on a page that only refreshes the open ticket.
    list: Option<List>,
    ticket: Option<Html>,
}

struct List {
    title: String,
    filter: Params,
    header: Html,
    filter_error: String,
    rows: Vec<Row>,
    /// Whether the company has more unfinished tickets than the list was chosen from.
    is_partial: bool,
    next_page: Option<String>,
    first_page: Option<String>,
    bulk: Option<BulkActions>,
}

/// What is read for the list.
struct ListData {
    /// The tickets, or the message for an invalid filter. The page is rendered in both cases.
    listing: Result<TicketListing, String>,
    /// The name of the organization that the list is filtered by.
    organization: Option<String>,
    /// The name or address of the requester that the list is filtered by, if the caller may read that person.
    requester: Option<String>,
}

async fn inbox(request: BrowserRequest) -> HttpResult<Response> {
    let (mut page, tickets) = try_join!(PageContext::load(request.clone()), list_tickets(&request))?;
    count_views(&mut page, &tickets).await?;
    let list = List::of(&page, tickets, None);
    let title = list.title.clone();
    let inbox = Inbox { page: &page, list: Some(list), ticket: None };
    Ok(page.render(&title, &inbox))
}

async fn ticket(request: BrowserRequest, path: Path) -> HttpResult<Response> {
    let (locator, url) = conversation::locate(&request, &path)?;
    let list_if_wanted =
        async { if request.wants_list() { list_tickets(&request).await.map(Some) } else { Ok(None) } };
    let (mut page, tickets, thread, customer, unread_left) = try_join!(
        PageContext::load(request.clone()),
        list_if_wanted,
        conversation::load(&request, &locator),
        customer_card::load(&request, &locator),
        mark_read(&request, &locator),
    )?;
    page.layout.unread = unread_left.unwrap_or(page.layout.unread);
    if let Some(tickets) = &tickets {
        count_views(&mut page, tickets).await?;
    }
    let mut pane = TicketPane::of(&page, &thread, &url);
    pane.customer = customer.render(&page, &url);
    let inbox = Inbox {
        page: &page,
        list: tickets.map(|tickets| List::of(&page, tickets, Some(thread.ticket.id))),
        ticket: Some(Html::of(&pane)),
    };
    let channel =
        page.company_channel().filter(|channel| *channel == Channel::Company(thread.ticket.company));
    let title = format!("#{} {}", thread.ticket.number(), thread.ticket.title);
    Ok(page.render_with_channel(&title, &inbox, channel.or(Some(Channel::Ticket(thread.ticket.id)))))
}

/// Opening a ticket marks it as read. A failure is only logged, so that the ticket is still shown.
async fn mark_read(request: &BrowserRequest, locator: &TicketLocator) -> HttpResult<Option<usize>> {
    let outcome = notifications::mark_ticket_read(&request.context, locator).await;
    Ok(outcome.map_err(HttpError::from).inspect_err(HttpError::log).unwrap_or_default())
}

async fn list_tickets(request: &BrowserRequest) -> HttpResult<ListData> {
    let context = &request.context;
    let filter = filters::from_request(request);
    let query = filters::query(&filter);
    let page_request = request.page_request(&filter.to_url("inbox"), PAGE_SIZE);
    let organization = async {
        let found =
            config::read::<Organization>(context, &query.company, *query.organization_id.get()?).await;
        Some(found.ok()?.resource.name.to_string())
    };
    let requester = async {
        let id = IdRef::parse(filter.non_blank("requester")?).ok()?;
        let person = customers::read_person(context, id).await.ok()?;
        Some(super::customers::label(&person))
    };
    let (listing, organization, requester) =
        join!(tickets::list_for_inbox(context, &query, &page_request), organization, requester);
    let listing = match listing {
        Err(error @ Error::Invalid(_)) => Err(error_message(&error.into(), request.translator)),
        listing => Ok(listing?),
    };
    Ok(ListData { listing, organization, requester })
}

/// Counts the sidebar's views from the queue that was read with the list. An invalid filter has read none.
async fn count_views(page: &mut PageContext, tickets: &ListData) -> HttpResult<()> {
    match &tickets.listing {
        Ok(listing) => page.count_views(listing.queue.as_ref()).await,
        Err(_) => {
            let queue = tickets::read_queue(&page.request.context).await?;
            page.count_views(queue.as_ref()).await
        }
    }
}

impl List {
    fn of(page: &PageContext, tickets: ListData, open: Option<TicketId>) -> Self {
        let request = &page.request;
        let path = request.uri.path();
        let filter = filters::from_request(request);
        let listing = tickets.listing.as_ref().ok();
        let header = Header::of(page, &filter, &tickets, open.is_some());
        let cursor = listing.and_then(|listing| listing.tickets.next.as_ref());
        Self {
            title: header.title.clone(),
            is_partial: header.is_sortable
                && listing.and_then(|listing| listing.queue.as_ref()).is_some_and(|queue| !queue.is_complete),
            header: Html::of(&header),
            rows: listing.map(|listing| Row::all(page, listing, open)).unwrap_or_default(),
            next_page: cursor.map(|cursor| filter.with("cursor", cursor).to_url(path)),
            first_page: request.query.non_blank("cursor").map(|_| filter.to_url(path)),
            bulk: BulkActions::of(page),
            filter_error: tickets.listing.err().unwrap_or_default(),
            filter,
        }
    }

    fn is_unfiltered(&self) -> bool {
        self.filter.iter().all(|(name, _)| name == "sort")
    }
}

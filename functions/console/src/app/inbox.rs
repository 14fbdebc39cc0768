//! The list of tickets, alone or beside one of them.

use askama::Template;
use axum::response::Response;
use axum::routing::get;
use deskless_app::tickets::TicketView;
use deskless_app::{Error, Paginated, PersonSummaries, tickets};
use deskless_auth::policy::Action;
use deskless_domain::id::{CompanyId, TicketId};
use deskless_domain::notifications::realtime::Channel;
use deskless_domain::text::shorten;
use deskless_domain::tickets::Ticket;
use deskless_http::{HttpResult, Path};
use futures::try_join;

use super::bulk::Bulk;
use super::ticket::TicketPane;
use super::{Desk, filters};
use crate::browser::{Values, Visit};
use crate::conversation;
use crate::routes::Routes;
use crate::ui::{Control, Html, bits};

/// With these two, the page stays small whatever its tickets and filters hold.
pub const ROWS: usize = 30;
const MAX_CARRIED_BYTES: usize = 250;

pub fn routes() -> Routes {
    Routes::new().route("/app", get(inbox)).route("/app/tickets/{ticket}", get(ticket))
}

#[derive(Template)]
#[template(path = "app/inbox.html")]
struct Inbox<'a> {
    desk: &'a Desk,
    title: String,
    filter: Values,
    filters: Vec<Control>,
    /// How many of `filters` are set.
    filtering: usize,
    fault: String,
    rows: Vec<Row>,
    older: Option<String>,
    newest: Option<String>,
    bulk: Option<Bulk>,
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

/// A bad filter is shown with the filters, and is no reason to withhold the page.
type Found = Result<(Paginated<TicketView>, PersonSummaries), String>;

async fn inbox(visit: Visit) -> HttpResult<Response> {
    let (desk, found) = try_join!(Desk::open(visit.clone()), find(&visit))?;
    let inbox = Inbox::of(&desk, found, None);
    Ok(desk.page(&inbox.title, &inbox, company_channel(&desk)))
}

async fn ticket(visit: Visit, path: Path) -> HttpResult<Response> {
    let (at, url) = conversation::locate(&visit, &path)?;
    let (desk, found, thread) =
        try_join!(Desk::open(visit.clone()), find(&visit), conversation::load(&visit, &at))?;
    let pane = Html::of(&TicketPane::of(&desk, &thread, &url));
    let inbox = Inbox { ticket: Some(pane), ..Inbox::of(&desk, found, Some(thread.ticket.id)) };
    let channel =
        company_channel(&desk).filter(|channel| *channel == Channel::Company(thread.ticket.company));
    let title = format!("#{} {}", thread.ticket.number(), thread.ticket.title);
    Ok(desk.page(&title, &inbox, channel.or(Some(Channel::Ticket(thread.ticket.id)))))
}

fn company_channel(desk: &Desk) -> Option<Channel> {
    desk.company(Action::WorkTickets).ok().map(|company| Channel::Company(company.id))
}

async fn find(visit: &Visit) -> HttpResult<Found> {
    let filter = filters::of(visit);
    match tickets::list_quick(
        &visit.call,
        &filters::query(&filter),
        &visit.paging("cursor", &filter.at("inbox"), ROWS),
    )
    .await
    {
        Err(Error::Invalid(errors)) => Ok(Err(errors.to_string())),
        found => Ok(Ok(found?)),
    }
}

/// A ticket's page: by number in the caller's own company, and elsewhere by id.
pub fn ticket_url(desk: &Desk, company: CompanyId, ticket: TicketId) -> String {
    match desk.frame.me().company == Some(company) {
        true => format!("/app/tickets/{}", ticket.number()),
        false => format!("/app/tickets/{ticket}"),
    }
}

/// The part of the query that keeps the list as it is from one ticket to the next.
pub fn carried(visit: &Visit) -> Values {
    let filter = filters::of(visit);
    let carried = visit.query.filled("cursor").map_or(filter.clone(), |cursor| filter.with("cursor", cursor));
    if carried.at("").len() <= MAX_CARRIED_BYTES { carried } else { Values::default() }
}

impl<'a> Inbox<'a> {
    fn of(desk: &'a Desk, found: Found, open: Option<TicketId>) -> Self {
        let (visit, filter, carried) = (&desk.visit, filters::of(&desk.visit), carried(&desk.visit));
        let fault = found.as_ref().err().cloned().unwrap_or_default();
        let (Paginated { items, next }, summaries) =
            found.unwrap_or((Paginated { items: Vec::new(), next: None }, PersonSummaries::default()));
        let name = |person| match person == desk.frame.me().id {
            true => desk.frame.me().display_name(),
            false => summaries.of(person).label().to_owned(),
        };
        let short = |name: String| shorten(&name, 24).into_owned();
        let row = |TicketView { ticket, .. }: TicketView| Row {
            url: carried.at(&ticket_url(desk, ticket.company, ticket.id)),
            title: shorten(ticket.title.as_str(), 80).into_owned(),
            requester: ticket.requester.map_or_else(|| "Anonymous".to_owned(), |person| short(name(person))),
            assignee: ticket.assignee.filter(|_| desk.frame.may(Action::WorkTickets)).map(name).map(short),
            age: bits::ago(ticket.created_at, visit.now),
            sla: if desk.frame.may(Action::WorkTickets) {
                bits::sla(&ticket, visit.now)
            } else {
                Html::default()
            },
            is_open: Some(ticket.id) == open,
            ticket,
        };
        let filters = filters::controls(desk, &filter);
        Self {
            desk,
            title: filters::title(&desk.frame, &filter),
            filtering: filters.iter().filter(|control| !control.value.is_empty()).count(),
            filters,
            fault,
            rows: items.into_iter().map(row).collect(),
            older: next.map(|cursor| filter.with("cursor", cursor).at(visit.here.path())),
            newest: visit.query.filled("cursor").map(|_| filter.at(visit.here.path())),
            bulk: Bulk::of(desk),
            ticket: None,
            filter,
        }
    }
}

//! The data for one ticket's page.

use std::sync::Arc;

use deskless_auth::policy::{AuthorizedTicket, CompanyAccess};
use deskless_domain::companies::config::CompanyConfig;
use deskless_domain::events::Event;
use deskless_domain::id::PersonId;
use deskless_domain::mail::recipients::Recipients;
use deskless_domain::mail::suppression::Suppression;
use deskless_domain::tickets::conversation::{Attachment, Comment};
use deskless_store::{Pagination, lists};
use futures::{TryFutureExt, try_join};

use crate::identity::summaries::{add_requester, customer_addresses, load_summaries};
use crate::mail::suppressions;
use crate::tickets::conversation::{Order, comment_page, file_page};
use crate::tickets::{TicketLocator, load_ticket_with_config};
use crate::{PageRequest, Paginated, PersonSummaries, RequestContext, Result};

/// Markup can make text five times as long, and a page must still fit in Lambda's response.
const COMMENT_BYTES: usize = 600_000;
const FILES_LISTED: usize = 500;
const EVENTS_LISTED: usize = 50;

/// A ticket with the comments, files and events that the caller may see.
pub struct TicketPage {
    pub access: CompanyAccess,
    pub ticket: AuthorizedTicket,
    pub config: Arc<CompanyConfig>,
    /// One page of comments, oldest first. The first page has the latest comments. For staff, those of merged
    /// tickets are among them.
    pub comments: Vec<Comment>,
    /// The cursor for the page of earlier comments.
    pub earlier: Option<String>,
    pub files: Vec<Attachment>,
    /// The latest events, newest first.
    pub history: Vec<Event>,
    pub people: PersonSummaries,
    /// For staff: the ticket's customers who get no email.
    pub suppressions: Vec<Suppression>,
}

pub async fn ticket_page(
    context: &RequestContext,
    locator: &TicketLocator,
    page_request: &PageRequest,
) -> Result<TicketPage> {
    let mut work = context.begin();
    let (access, ticket, config) = load_ticket_with_config(&mut work, locator).await?;
    let table = work.table;
    let id = ticket.id;
    let with_internal = ticket.is_staff_view();
    let latest = |limit| Pagination::new(None, limit).single_pass(true);
    let events = lists::timeline(id, with_internal).newest_first();
    let comment_pagination = context.pagination(page_request)?.with_max_bytes(COMMENT_BYTES);
    let (comments, files, events, addresses) = try_join!(
        comment_page(table, &ticket, Order::NewestFirst, comment_pagination),
        file_page(table, &ticket, Order::NewestFirst, latest(FILES_LISTED)),
        table.page(&events, latest(EVENTS_LISTED), Some).err_into(),
        customer_addresses(&mut work.loader, &access, &ticket),
    )?;
    let Paginated { items: mut comments, next: earlier } = context.paginated(page_request, comments);
    let mut files: Vec<Attachment> = files.into_items().collect();
    comments.reverse();
    files.reverse();
    let history: Vec<_> = events.into_items().filter_map(|event| ticket.open_event(event, &files)).collect();
    let people = people_named(&ticket, &comments, &history);
    let mut loader = table.loader();
    let (mut summaries, suppressions) = try_join!(
        load_summaries(&mut work, &access, people),
        suppressions::load(&mut loader, &access, &addresses)
    )?;
    add_requester(&mut work, &mut summaries, &ticket).await?;
    Ok(TicketPage {
        access,
        ticket,
        config,
        comments,
        earlier,
        files,
        history,
        people: summaries,
        suppressions,
    })
}

/// Everyone whose name the page shows.
fn people_named(ticket: &AuthorizedTicket, comments: &[Comment], history: &[Event]) -> Vec<PersonId> {
    let resolved_by = ticket.resolution.as_ref().map(|resolution| resolution.by);
    [ticket.requester, ticket.author(), ticket.assignee, resolved_by]
        .into_iter()
        .flatten()
        .chain(ticket.participants.iter().copied())
        .chain(ticket.collaborators.iter().map(|collaborator| collaborator.person))
        .chain(comments.iter().map(|comment| comment.author))
        .chain(comments.iter().filter_map(|comment| ticket.recipients_of(comment)).flat_map(Recipients::all))
        .chain(history.iter().flat_map(Event::people))
        .collect()
}

//! Reading one ticket, and its timeline.

use deskless_auth::policy::Protected;
use deskless_domain::events::{Event, FieldName};
use deskless_domain::tickets::Ticket;
use deskless_domain::tickets::conversation::Visibility;
use deskless_store::{keys, lists};

use super::{TicketLocator, TicketView, WithConfig, load_ticket, load_ticket_with_config};
use crate::{PageRequest, Paginated, RequestContext, Result};

pub async fn read(context: &RequestContext, locator: &TicketLocator) -> Result<Ticket> {
    let (_, ticket) = load_ticket(&mut context.begin(), locator, |_, _| {}).await?;
    Ok(ticket.into_view())
}

pub async fn read_view(context: &RequestContext, locator: &TicketLocator) -> Result<TicketView> {
    let mut work = context.begin();
    let (_, ticket, config) = load_ticket_with_config(&mut work, locator).await?;
    TicketView::load(&mut work, ticket, config).await
}

/// The ticket's events that the caller sees, oldest first. With `changing`, only those that change that
/// field.
pub async fn timeline(
    context: &RequestContext,
    locator: &TicketLocator,
    changing: Option<FieldName>,
    page_request: &PageRequest,
) -> Result<Paginated<WithConfig<Event>>> {
    let mut work = context.begin();
    let (_, ticket, config) = load_ticket_with_config(&mut work, locator).await?;
    let list = lists::timeline(ticket.id, ticket.is_staff_view());
    let is_wanted = |event: &Protected<Event>| {
        ticket.shows_protected_event(event) && changing.clone().is_none_or(|field| event.changes(field))
    };
    let Paginated { items: events, next } =
        context.list_page(&list, page_request, |event| Some(event).filter(is_wanted)).await?;

    // For staff, a file's name is in the event itself. For a customer it is read from the file's record.
    let named = events.iter().filter(|_| !ticket.is_staff_view()).filter_map(Protected::attachment);
    let file_keys = named.map(|id| keys::attachment(ticket.id, Visibility::Public, id));
    let files = work.loader.get_all(file_keys.collect()).await?;
    let files: Vec<_> = files.into_iter().filter_map(|file| ticket.open(Some(file)).ok()).collect();

    let events = events.into_iter().filter_map(|event| ticket.open_event(event, &files));
    Ok(Paginated {
        items: events.map(|record| WithConfig { record, config: config.clone() }).collect(),
        next,
    })
}

//! Tickets: filing, finding, editing, assigning and deleting.

pub mod attachments;
pub mod collaborators;
pub mod comments;
mod company_page;
mod create;
mod edit;
mod fields;
mod list;
mod list_choice;
mod locate;
mod query;
pub mod resolutions;
pub(crate) mod sla;

use std::sync::Arc;

use deskless_auth::policy::{Action, AuthorizedTicket, PersonSummary, Protected};
use deskless_domain::companies::config::CompanyConfig;
use deskless_domain::conflict::Conflict;
use deskless_domain::events::{Event, FieldName, NewEvent};
use deskless_domain::tickets::Ticket;
use deskless_domain::tickets::conversation::Visibility;
use deskless_store::{BatchLoader, keys, lists};

use crate::context::retry_on_conflict;
use crate::identity::summaries::load_requester_summary;
use crate::{PageRequest, Paginated, RequestContext, Result};
use edit::save_and_view;

pub use create::{NewTicket, create, create_as_visitor};
pub use edit::{TicketEdit, assign, edit};
pub use fields::TicketFields;
pub use list::{find_by_public_id, list, list_in_company, list_quick};
pub use locate::TicketLocator;
pub(crate) use locate::{load_ticket, load_ticket_with_config};
pub use query::{PersonFilter, TicketQuery};

/// A record with the directory that gives its ids their names.
pub struct WithConfig<T> {
    pub record: T,
    pub config: Arc<CompanyConfig>,
}

/// What the caller reads of a ticket, with what its ids stand for.
pub struct TicketView {
    pub ticket: Ticket,
    pub config: Arc<CompanyConfig>,
    /// Only for staff.
    pub requester: Option<PersonSummary>,
}

impl TicketView {
    async fn load(
        loader: &mut BatchLoader<'_>,
        ticket: AuthorizedTicket,
        config: Arc<CompanyConfig>,
    ) -> Result<Self> {
        let requester = load_requester_summary(loader, &ticket).await?;
        Ok(Self { ticket: ticket.into_view(), config, requester })
    }
}

/// The versions that a caller takes a ticket to be at. `None` takes any.
pub type Versions = Option<Vec<u64>>;

fn check_version(ticket: &AuthorizedTicket, expected: &Versions) -> Result<(), Conflict> {
    expected
        .as_ref()
        .is_none_or(|versions| versions.contains(&ticket.version))
        .then_some(())
        .ok_or(Conflict::VersionMismatch)
}

pub async fn read(context: &RequestContext, at: &TicketLocator) -> Result<Ticket> {
    let (_, ticket) = load_ticket(&mut context.begin(), at, |_, _| {}).await?;
    Ok(ticket.into_view())
}

pub async fn read_view(context: &RequestContext, at: &TicketLocator) -> Result<TicketView> {
    let mut work = context.begin();
    let (_, ticket, config) = load_ticket_with_config(&mut work, at).await?;
    TicketView::load(&mut work.loader, ticket, config).await
}

/// The ticket's events that the caller sees, oldest first. With `changing`, only those that change that field.
pub async fn timeline(
    context: &RequestContext,
    at: &TicketLocator,
    changing: Option<FieldName>,
    page_request: &PageRequest,
) -> Result<Paginated<WithConfig<Event>>> {
    let mut work = context.begin();
    let (_, ticket, config) = load_ticket_with_config(&mut work, at).await?;
    let list = lists::timeline(ticket.id, ticket.is_staff_view());
    let is_wanted = |event: &Protected<Event>| {
        ticket.shows_protected_event(event) && changing.clone().is_none_or(|field| event.changes(field))
    };
    let Paginated { items: events, next } =
        context.list_page(&list, page_request, |event| Some(event).filter(is_wanted)).await?;

    // Staff read a file's name in the event itself.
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

/// Gives the ticket a new secret. The old one stops working at once, and so do its reply addresses.
pub async fn replace_public_id(context: &RequestContext, at: &TicketLocator) -> Result<TicketView> {
    retry_on_conflict(|| async {
        let mut work = context.begin();
        let (_, before, config) = load_ticket_with_config(&mut work, at).await?;
        let transaction = work.transaction(before.allow(Action::DeleteTickets)?);
        let mut after = before.stored().clone();
        after.replace_public_id();
        save_and_view(&work, transaction, &before, after, config).await
    })
    .await
}

/// Its comments and files go with it, after a moment. Its events stay in the log, without their text.
pub async fn delete(context: &RequestContext, at: &TicketLocator, expected: &Versions) -> Result<()> {
    retry_on_conflict(|| async {
        let mut work = context.begin();
        let (_, ticket) = load_ticket(&mut work, at, |_, _| {}).await?;
        let mut transaction = work.transaction(ticket.allow(Action::DeleteTickets)?);
        check_version(&ticket, expected)?;
        transaction.delete(ticket.stored())?;
        work.commit(transaction, [NewEvent::ticket_deleted(ticket.stored())]).await
    })
    .await
}

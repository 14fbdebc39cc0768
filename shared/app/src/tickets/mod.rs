//! Tickets: filing, finding, editing, assigning and deleting.

mod edit;
mod fields;
mod file;
mod lanes;
mod list;
mod locate;
mod query;
mod search;

use std::sync::Arc;

use deskless_auth::policy::{Action, AuthorizedTicket, PersonSummary, Protected};
use deskless_domain::conflict::Conflict;
use deskless_domain::conversation::Visibility;
use deskless_domain::directory::CompanyConfig;
use deskless_domain::event::{Event, NewEvent};
use deskless_domain::ticket::Ticket;
use deskless_store::{BatchLoader, feeds, keys};

use crate::call::retrying;
use crate::cards::requester_card;
use crate::{Call, Listed, Paging, Result};

pub use edit::{TicketEdit, assign, edit};
pub use fields::TicketFields;
pub(crate) use file::stage_contact;
pub use file::{Filing, file, file_as_visitor};
pub(crate) use lanes::lanes;
pub use list::{find_by_public_id, glance, list, list_at};
pub use locate::TicketAt;
pub use query::{TicketQuery, Whom};

/// A record with the directory that gives its ids their names.
pub struct Shown<T> {
    pub record: T,
    pub directory: Arc<CompanyConfig>,
}

/// What the caller reads of a ticket, with what its ids stand for.
pub struct TicketView {
    pub ticket: Ticket,
    pub directory: Arc<CompanyConfig>,
    /// Only for staff.
    pub requester: Option<PersonSummary>,
}

impl TicketView {
    async fn load(
        loader: &mut BatchLoader<'_>,
        ticket: AuthorizedTicket,
        config: Arc<CompanyConfig>,
    ) -> Result<Self> {
        let requester = requester_card(loader, &ticket).await?;
        Ok(Self { ticket: ticket.into_view(), directory: config, requester })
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

pub async fn read(call: &Call, at: &TicketAt) -> Result<Ticket> {
    let (_, ticket) = call.attempt().ticket(at, |_, _| {}).await?;
    Ok(ticket.into_view())
}

pub async fn read_in_full(call: &Call, at: &TicketAt) -> Result<TicketView> {
    let mut attempt = call.attempt();
    let (_, ticket, config) = attempt.ticket_in_full(at).await?;
    TicketView::load(&mut attempt.reads, ticket, config).await
}

/// The ticket's events that the caller sees, oldest first. With `changing`, only those that change that field.
pub async fn timeline(
    call: &Call,
    at: &TicketAt,
    changing: Option<&str>,
    paging: &Paging,
) -> Result<Listed<Shown<Event>>> {
    let mut attempt = call.attempt();
    let (_, ticket, config) = attempt.ticket_in_full(at).await?;
    let list = feeds::timeline(ticket.id, ticket.is_staff_view());
    let is_wanted = |event: &Protected<Event>| {
        ticket.shows_protected_event(event) && changing.is_none_or(|field| event.changes(field))
    };
    let Listed { items: events, next } =
        call.list(&list, paging, |event| Some(event).filter(is_wanted)).await?;

    // Staff read a file's name in the event itself.
    let named = events.iter().filter(|_| !ticket.is_staff_view()).filter_map(Protected::attachment);
    let file_keys = named.map(|id| keys::attachment(ticket.id, Visibility::Public, id));
    let files = attempt.reads.get_all(file_keys.collect()).await?;
    let files: Vec<_> = files.into_iter().filter_map(|file| ticket.open(Some(file)).ok()).collect();

    let events = events.into_iter().filter_map(|event| ticket.open_event(event, &files));
    Ok(Listed { items: events.map(|record| Shown { record, directory: config.clone() }).collect(), next })
}

/// Gives the ticket a new secret. The old one stops working at once, and so do its reply addresses.
pub async fn replace_public_id(call: &Call, at: &TicketAt) -> Result<TicketView> {
    retrying(|| async {
        let mut attempt = call.attempt();
        let (_, before, config) = attempt.ticket_in_full(at).await?;
        let transaction = attempt.change(before.allow(Action::DeleteTickets)?);
        let mut after = before.stored().clone();
        after.replace_public_id();
        attempt.save_and_view(transaction, &before, after, config).await
    })
    .await
}

/// Its comments and files go with it, after a moment. Its events stay in the log, without their text.
pub async fn delete(call: &Call, at: &TicketAt, expected: &Versions) -> Result<()> {
    retrying(|| async {
        let mut attempt = call.attempt();
        let (_, ticket) = attempt.ticket(at, |_, _| {}).await?;
        let mut transaction = attempt.change(ticket.allow(Action::DeleteTickets)?);
        check_version(&ticket, expected)?;
        transaction.delete(ticket.stored())?;
        attempt.commit(transaction, [NewEvent::ticket_deleted(ticket.stored())]).await
    })
    .await
}

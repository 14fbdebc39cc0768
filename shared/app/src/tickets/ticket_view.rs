//! A ticket or event as a use case returns it, with the config that names its ids.

use std::sync::Arc;

use deskless_auth::policy::{AuthorizedTicket, PersonSummary};
use deskless_domain::companies::config::CompanyConfig;
use deskless_domain::search::SearchMatch;
use deskless_domain::tickets::Ticket;
use deskless_domain::time::Time;

use crate::Result;
use crate::context::UnitOfWork;
use crate::identity::summaries::load_requester_summary;

/// A record, with the company's config for looking up the names of its ids.
pub struct WithConfig<T> {
    pub record: T,
    pub config: Arc<CompanyConfig>,
}

/// A ticket as the caller may read it, with the config and requester that its ids refer to.
pub struct TicketView {
    pub ticket: Ticket,
    pub config: Arc<CompanyConfig>,
    /// Only for staff.
    pub requester: Option<PersonSummary>,
    /// Only for staff.
    pub queue: Option<QueueStatus>,
    /// Only in the results of a forgiving search.
    pub found: Option<SearchMatch>,
}

/// A ticket's place in the queue, for one person at one time.
#[derive(Debug, Clone, Copy)]
pub struct QueueStatus {
    pub last_message_at: Time,
    pub needs_reply_since: Option<Time>,
    pub snoozed_until: Option<Time>,
    pub is_unread: bool,
}

impl TicketView {
    /// `config` must be the one that `AuthorizedTicket::with_config` returned.
    pub(super) fn new(
        work: &UnitOfWork<'_>,
        ticket: AuthorizedTicket,
        config: Arc<CompanyConfig>,
        requester: Option<PersonSummary>,
    ) -> Self {
        let reader = work.context.claims.as_ref().filter(|_| ticket.is_staff_view());
        let queue = reader.map(|claims| {
            let state = ticket.queue_state();
            QueueStatus {
                last_message_at: state.last_message_at,
                needs_reply_since: state.needs_reply_since,
                snoozed_until: ticket.active_snooze(work.now),
                is_unread: state.is_unread_for(claims.person),
            }
        });
        Self { ticket: ticket.into_view(), config, requester, queue, found: None }
    }

    pub(super) async fn load(
        work: &mut UnitOfWork<'_>,
        ticket: AuthorizedTicket,
        config: Arc<CompanyConfig>,
    ) -> Result<Self> {
        let (ticket, config) = ticket.with_config(config);
        let requester = load_requester_summary(&mut work.loader, &ticket).await?;
        Ok(Self::new(work, ticket, config, requester))
    }
}

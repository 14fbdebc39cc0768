//! A ticket or event as a use case returns it, with the config that names its ids.

use std::sync::Arc;

use deskless_auth::policy::{AuthorizedTicket, PersonSummary};
use deskless_domain::companies::config::CompanyConfig;
use deskless_domain::tickets::Ticket;
use deskless_store::BatchLoader;

use crate::Result;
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
}

impl TicketView {
    pub(super) async fn load(
        loader: &mut BatchLoader<'_>,
        ticket: AuthorizedTicket,
        config: Arc<CompanyConfig>,
    ) -> Result<Self> {
        let (ticket, config) = ticket.with_config(config);
        let requester = load_requester_summary(loader, &ticket).await?;
        Ok(Self { ticket: ticket.into_view(), config, requester })
    }
}

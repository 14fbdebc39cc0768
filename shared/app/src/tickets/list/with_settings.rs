//! A ticket in a list, with what its own company decides.

use std::sync::Arc;

use deskless_auth::policy::{AuthorizedTicket, CompanyAccess};
use deskless_domain::companies::config::CompanyConfig;
use deskless_domain::search::Language;
use deskless_domain::time_zone::TimeZoneName;

pub(crate) struct OpenedTicket {
    pub ticket: AuthorizedTicket,
    /// The part that goes with the caller's view of the ticket.
    pub config: Arc<CompanyConfig>,
    pub time_zone: TimeZoneName,
    pub language: Language,
}

impl OpenedTicket {
    pub fn new(access: &CompanyAccess, ticket: AuthorizedTicket, config: Arc<CompanyConfig>) -> Self {
        let (ticket, config) = ticket.with_config(config);
        Self { ticket, config, time_zone: access.time_zone().clone(), language: access.search_language() }
    }
}

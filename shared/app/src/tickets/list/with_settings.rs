//! A ticket in a list, with the settings of its company. One list can have tickets of several companies.

use std::sync::Arc;

use deskless_auth::policy::{AuthorizedTicket, CompanyAccess};
use deskless_domain::companies::config::CompanyConfig;
use deskless_domain::search::Language;
use deskless_domain::time_zone::TimeZoneName;

pub(crate) struct TicketWithSettings {
    pub ticket: AuthorizedTicket,
    /// The part of the config that the caller may read with this ticket.
    pub config: Arc<CompanyConfig>,
    pub time_zone: TimeZoneName,
    pub language: Language,
}

impl TicketWithSettings {
    pub fn new(access: &CompanyAccess, ticket: AuthorizedTicket, config: Arc<CompanyConfig>) -> Self {
        let (ticket, config) = ticket.with_config(config);
        Self { ticket, config, time_zone: access.time_zone().clone(), language: access.search_language() }
    }
}

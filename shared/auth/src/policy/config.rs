//! Who reads what a company has set up.

use deskless_domain::companies::config::CompanyConfig;
use deskless_domain::tickets::sla::SlaPolicies;

use super::{CompanyAccess, Grant, Protected};

impl CompanyAccess {
    /// Whoever may file a ticket needs the issue types and fields to do it.
    pub fn company_config(&self, config: Option<Protected<CompanyConfig>>) -> CompanyConfig {
        let own = config.map(Protected::into_inner).filter(|config| config.company == self.company_id());
        own.unwrap_or_else(|| CompanyConfig::empty(self.company_id()))
    }
}

impl Grant {
    /// Whoever may write a ticket has its deadlines worked out, without reading the policies.
    pub fn sla_policies(self, config: Option<Protected<CompanyConfig>>) -> SlaPolicies {
        let own = config.map(Protected::into_inner).filter(|config| Some(config.company) == self.company());
        own.map(SlaPolicies::from).unwrap_or_default()
    }
}

//! Who may read a company's config.

use deskless_domain::companies::config::custom_field::PublicFields;
use deskless_domain::companies::config::{CompanyConfig, ConfigItem, ConfigResource, Readers};
use deskless_domain::tickets::sla::SlaPolicies;

use super::{AccessDenied, Action, CompanyAccess, Grant, Protected};

impl Action {
    /// The action that is required to read one kind of config resource.
    pub fn to_read<T: ConfigResource>() -> Self {
        match T::READERS {
            Readers::Anyone => Self::CreateTicket,
            Readers::Staff => Self::WorkTickets,
        }
    }
}

impl CompanyAccess {
    /// Unwraps the shared config item. Staff get all of it, and anyone else gets the part that is for
    /// customers.
    pub fn company_config(&self, config: Option<Protected<CompanyConfig>>) -> CompanyConfig {
        let own = config.map(Protected::into_inner).filter(|config| config.company == self.company_id());
        let config = own.unwrap_or_else(|| CompanyConfig::empty(self.company_id()));
        if self.is_staff() { config } else { config.for_customers() }
    }

    pub fn config_item<T: ConfigResource>(
        &self,
        item: Option<Protected<ConfigItem<T>>>,
    ) -> Result<ConfigItem<T>, AccessDenied> {
        self.allow(Action::to_read::<T>())?;
        item.map(Protected::into_inner)
            .filter(|item| item.company == self.company_id())
            .ok_or(AccessDenied::NotFound)
    }
}

impl Grant {
    /// Lets anyone who may write a ticket compute its deadlines, without letting them read the policies.
    pub fn sla_policies(self, config: Option<Protected<CompanyConfig>>) -> SlaPolicies {
        self.own_config(config).map(SlaPolicies::from).unwrap_or_default()
    }

    pub fn public_fields(self, config: Option<Protected<CompanyConfig>>) -> PublicFields {
        self.own_config(config).map(|config| config.public_fields()).unwrap_or_default()
    }

    fn own_config(self, config: Option<Protected<CompanyConfig>>) -> Option<CompanyConfig> {
        config.map(Protected::into_inner).filter(|config| Some(config.company) == self.company())
    }
}

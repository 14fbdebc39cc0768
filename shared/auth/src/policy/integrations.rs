//! Who may read and create API keys, webhooks and imports.

use deskless_domain::SourceItem;
use deskless_domain::identity::api_key::ApiKey;
use deskless_domain::identity::person::Role;
use deskless_domain::integrations::import::job::{ImportJob, ProblemLines};
use deskless_domain::integrations::webhook::{Delivery, Webhooks};

use super::{AccessDenied, Action, CompanyAccess, Grant, Protected, Rank};
use crate::Caller;

impl Caller {
    /// Creating a key requires a session and not another key. The key's role cannot be higher than the
    /// caller's.
    pub fn allow_creating_api_key(&self, role: Role) -> Result<Grant, AccessDenied> {
        self.require_session()?;
        let grant = self.own_company()?.allow(Action::ManageIntegrations)?;
        (Rank::of_role(role) <= Rank::of_role(self.person().role))
            .then_some(grant)
            .ok_or(AccessDenied::Forbidden)
    }
}

impl CompanyAccess {
    pub fn api_key(&self, key: Option<Protected<ApiKey>>) -> Result<ApiKey, AccessDenied> {
        self.allow(Action::ManageIntegrations)?;
        key.map(Protected::into_inner)
            .filter(|key| key.company == self.company_id())
            .ok_or(AccessDenied::NotFound)
    }

    pub fn webhooks(&self, stored: Option<Protected<Webhooks>>) -> Result<Webhooks, AccessDenied> {
        self.allow(Action::ManageIntegrations)?;
        let own = stored.map(Protected::into_inner).filter(|hooks| hooks.company == self.company_id());
        Ok(own.unwrap_or(Webhooks {
            company: self.company_id(),
            version: 0,
            source: SourceItem::default(),
            hooks: Vec::new(),
        }))
    }

    pub fn import(&self, import: Option<Protected<ImportJob>>) -> Result<ImportJob, AccessDenied> {
        self.allow(Action::ManageIntegrations)?;
        import
            .map(Protected::into_inner)
            .filter(|import| import.company == self.company_id())
            .ok_or(AccessDenied::NotFound)
    }

    pub fn problem_lines(&self, lines: Protected<ProblemLines>) -> Option<ProblemLines> {
        Some(lines.into_inner())
            .filter(|lines| self.may(Action::ManageIntegrations) && lines.company == self.company_id())
    }

    pub fn delivery(&self, delivery: Protected<Delivery>) -> Option<Delivery> {
        Some(delivery.into_inner()).filter(|delivery| {
            self.may(Action::ManageIntegrations) && delivery.id.company == self.company_id()
        })
    }
}

//! The state of one import request.

use deskless_auth::policy::{Action, CompanyAccess};
use deskless_domain::companies::config::CompanyConfig;
use deskless_domain::handle::Email;
use deskless_domain::identity::person::Person;
use deskless_domain::identity::profile::FullName;

use crate::identity::contacts;
use crate::identity::contacts::ContactAddress;
use crate::{RequestContext, Result};

/// What all the tickets of one request share.
pub(super) struct ImportBatch<'a> {
    pub(super) context: &'a RequestContext,
    pub(super) access: CompanyAccess,
    pub(super) config: CompanyConfig,
    pub(super) staff: Vec<Person>,
}

impl ImportBatch<'_> {
    pub(super) async fn contact(&self, email: &Email, name: Option<FullName>) -> Result<Person> {
        let app = &self.context.app;
        let grant = self.access.allow(Action::ManageIntegrations)?;
        let open = |contact| self.access.member(Some(contact));
        let address = ContactAddress { email: email.clone(), name };
        contacts::find_or_create(&app.table, &app.clock, grant, &address, open).await
    }
}

//! The keys of single sign-on: the claim on an identity, and a flow.

use deskless_domain::id::{CompanyId, PersonId};
use deskless_domain::identity::sso::SsoFlow;
use deskless_domain::time::Time;

use super::tenant;
use crate::item::ClaimOwner;
use crate::{Key, Record};

pub(super) fn partition(company: CompanyId) -> String {
    format!("{}#SSO", tenant(company.number()))
}

pub fn account_by_identity(company: CompanyId, identity: &str) -> Key<ClaimOwner<PersonId>> {
    Key::new(partition(company), identity)
}

pub fn sso_flow(digest: &str) -> Key<SsoFlow> {
    Key::new(format!("SSOFLOW#{digest}"), "FLOW")
}

impl Record for SsoFlow {
    // A flow can be found only with its token, and having the token is the permission to read it.
    record!("sso_flow", open, version);

    fn key(&self) -> Key<Self> {
        sso_flow(&self.digest)
    }

    fn tenant(&self) -> Option<CompanyId> {
        None
    }

    fn ttl(&self) -> Option<Time> {
        Some(self.expires_at)
    }
}

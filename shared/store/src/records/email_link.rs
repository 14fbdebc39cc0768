//! The keys of emailed links and invitations.

use deskless_auth::policy::SystemAccess;
use deskless_auth::token::LinkToken;
use deskless_domain::id::{CompanyId, InvitationId};
use deskless_domain::identity::email_link::{EmailLink, Invitation, LinkPurpose};
use deskless_domain::time::Time;

use super::{person, tenant};
use crate::condition::Condition;
use crate::{Key, ListQuery, Record, Result, Table};

pub(super) fn invitations_partition(company_number: u64) -> String {
    format!("{}#INVITATIONS", tenant(company_number))
}

pub fn invitation(company: CompanyId, id: InvitationId) -> Key<Invitation> {
    Key::new(invitations_partition(company.number()), format!("INVITATION#{id}"))
}

/// A company's invitations, newest first.
pub fn invitations(company: CompanyId) -> ListQuery<Invitation> {
    ListQuery::with_prefix(invitations_partition(company.number()), "INVITATION#").newest_first()
}

/// The links that were sent for a company's invitations, including withdrawn invitations.
pub fn invitation_links(company: CompanyId) -> ListQuery<EmailLink> {
    ListQuery::with_prefix(invitations_partition(company.number()), "LINK#")
}

pub fn personal_link(token: &LinkToken) -> Key<EmailLink> {
    link(person::partition(token.owner_number()), &token.digest())
}

pub fn invitation_link(token: &LinkToken) -> Key<EmailLink> {
    link(invitations_partition(token.owner_number()), &token.digest())
}

pub fn invitation_link_by_digest(company: CompanyId, digest: &str) -> Key<EmailLink> {
    link(invitations_partition(company.number()), digest)
}

fn link(partition: String, digest: &str) -> Key<EmailLink> {
    Key::new(partition, format!("LINK#{digest}"))
}

impl Record for Invitation {
    record!("invitation", protected, version);

    fn key(&self) -> Key<Self> {
        invitation(self.company, self.id)
    }

    fn tenant(&self) -> Option<CompanyId> {
        Some(self.company)
    }

    fn ttl(&self) -> Option<Time> {
        Some(self.expires_at)
    }
}

impl Record for EmailLink {
    // A link can be found only with its token, and having the token is the permission to read it.
    record!("link", open, version);

    fn key(&self) -> Key<Self> {
        let partition = if matches!(self.purpose, LinkPurpose::Invitation { .. }) {
            invitations_partition
        } else {
            person::partition
        };
        link(partition(self.purpose.owner_number()), &self.digest)
    }

    fn tenant(&self) -> Option<CompanyId> {
        None
    }

    fn ttl(&self) -> Option<Time> {
        Some(self.expires_at)
    }
}

impl Table {
    pub async fn save_link(&self, _: SystemAccess, link: &EmailLink) -> Result<()> {
        self.put(link, Condition::Any).await
    }
}

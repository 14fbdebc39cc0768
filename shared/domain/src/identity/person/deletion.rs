//! What remains of a person after deletion, and after erasure.

use super::{AccountStatus, Person, Role};
use crate::conflict::Conflict;
use crate::identity::erasure::ErasureHints;
use crate::identity::profile::NamePart;
use crate::input::Input;

impl Person {
    pub fn is_deleted(&self) -> bool {
        self.status == AccountStatus::Deleted
    }

    /// Whether they are deleted and have no name left.
    pub fn is_erased(&self) -> bool {
        self.is_deleted() && self.own_name().is_none()
    }

    /// Returns what remains of the person after deletion: the name, the erasure hints and the company. The
    /// company is kept so that erasing the company also finds this record.
    pub fn deleted(&self) -> Result<Self, Conflict> {
        if self.role == Role::Owner {
            return Err(Conflict::OwnerRequired);
        }
        let username = self.username.as_ref().filter(|_| self.name().is_empty());
        let username_as_name = username.and_then(|username| NamePart::parse(username.as_str()).ok());
        Ok(Self {
            id: self.id,
            version: self.version,
            status: AccountStatus::Deleted,
            first_name: username_as_name.unwrap_or_else(|| self.first_name.clone()),
            last_name: self.last_name.clone(),
            company: self.company,
            erasure_hints: ErasureHints {
                organization: self.organization_id.or(self.erasure_hints.organization),
                ..self.erasure_hints.clone()
            },
            ..Self::new(self.kind, self.created_at)
        })
    }

    /// Returns what remains of the person after erasure, which also removes the name.
    pub fn erased(&self) -> Result<Self, Conflict> {
        Ok(Self { first_name: NamePart::default(), last_name: NamePart::default(), ..self.deleted()? })
    }
}

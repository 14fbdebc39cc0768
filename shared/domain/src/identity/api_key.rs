//! API keys: a way for a program to act for one member of a company.

use serde::{Deserialize, Serialize};

use super::person::{Person, Role};
use crate::companies::config::Label;
use crate::id::{ApiKeyId, CompanyId, PersonId};
use crate::time::Time;
use crate::{SourceItem, is_default};

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct ApiKey {
    pub id: ApiKeyId,
    pub version: u64,
    #[serde(skip)]
    pub source: SourceItem,
    pub company: CompanyId,
    #[serde(rename = "maker")]
    pub created_by: PersonId,
    /// The creator's [`Person::key_epoch`] when the key was created. The key is valid only while they match.
    pub epoch: u32,
    pub name: Label,
    /// The highest role that the key acts with. The creator's current role limits it too.
    pub role: Role,
    pub read_only: bool,
    pub digest: String,
    pub created_at: Time,
    /// A revoked key is kept, so that the audit log can still show its name.
    #[serde(default, skip_serializing_if = "is_default")]
    pub revoked_at: Option<Time>,
}

impl ApiKey {
    /// A key is valid until it is revoked, or until its creator stops being an active member of its company.
    pub fn is_valid_for(&self, creator: &Person) -> bool {
        let is_member = creator.is_active() && creator.company == Some(self.company);
        self.revoked_at.is_none()
            && is_member
            && (creator.id, creator.key_epoch) == (self.created_by, self.epoch)
    }
}

//! Organizations: the businesses that a company's customers work for.
//!
//! Only staff see an organization, and it gives its members no rights. A contact joins the organization that
//! lists the domain of their address, unless staff have chosen otherwise.

use serde::{Deserialize, Serialize};
use serde_json::{Value, json};
use uuid::Uuid;

use super::mail_domain::MailDomain;
use crate::companies::config::{CompanyConfig, ConfigInput, ConfigResource, Label, Readers, Storage};
use crate::events::EventKind;
use crate::input::{Field, FieldError, Input, ValidationErrors, list};
use crate::is_default;
use crate::text::TextRule;
use crate::time::Time;

const MAX_DOMAINS: usize = 20;

uuid_type!(OrganizationId = now_v7);

text!(
    /// What staff note about a customer or an organization. No customer may read it.
    #[derive(Default)]
    Notes,
    TextRule::chars(Notes::MAX_CHARS).or_blank()
);

impl Notes {
    pub const MAX_CHARS: usize = 5000;
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Organization {
    pub id: OrganizationId,
    pub name: Label,
    #[serde(default, skip_serializing_if = "is_default")]
    pub domains: Domains,
    #[serde(default, skip_serializing_if = "is_default")]
    pub notes: Notes,
    pub created_at: Time,
}

impl Organization {
    /// The name of the field whose values are unique in a company.
    pub const DOMAINS: &str = "domains";
}

/// An organization's mail domains. None is listed twice, or belongs to a free mail provider.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(transparent)]
pub struct Domains(pub Vec<MailDomain>);

impl Input for Domains {
    fn read(value: &Value) -> Result<Self, FieldError> {
        let listed: Vec<MailDomain> = if value.is_null() { Vec::new() } else { list(value, MAX_DOMAINS)? };
        let mut domains = Vec::new();
        for domain in listed {
            if domain.is_free_mail() {
                return Err(FieldError::other(format!(
                    "Anyone can get an address at {domain}, so it cannot belong to an organization."
                )));
            }
            if !domains.contains(&domain) {
                domains.push(domain);
            }
        }
        Ok(Self(domains))
    }

    fn schema() -> Value {
        json!({"type": ["array", "null"], "items": MailDomain::schema(), "maxItems": MAX_DOMAINS})
    }
}

#[derive(Default)]
pub struct OrganizationInput {
    pub name: Field<Label>,
    pub domains: Field<Domains>,
    pub notes: Field<Notes>,
}

impl ConfigResource for Organization {
    const PLURAL: &str = "organizations";
    const MAX: usize = 2000;
    const STORAGE: Storage<Self> = Storage::OwnItem("organization");
    const READERS: Readers = Readers::Staff;
    const CREATED: EventKind = EventKind::OrganizationCreated;
    const UPDATED: EventKind = EventKind::OrganizationUpdated;
    const DELETED: EventKind = EventKind::OrganizationDeleted;
    const REDACTED_FIELDS: &[&str] = &["notes"];

    fn uuid(&self) -> Uuid {
        self.id.uuid()
    }

    fn unique_name(&self) -> Option<(&'static str, &str)> {
        Some(("name", self.name.as_str()))
    }

    fn unique_values(&self) -> Vec<(&'static str, &str)> {
        self.domains.0.iter().map(|domain| (Self::DOMAINS, domain.as_str())).collect()
    }
}

impl ConfigInput for OrganizationInput {
    type Resource = Organization;

    fn blank(&self, now: Time) -> Organization {
        Organization {
            id: OrganizationId::generate(),
            name: Label::default(),
            domains: Domains::default(),
            notes: Notes::default(),
            created_at: now,
        }
    }

    fn apply(&self, organization: &mut Organization, _: &CompanyConfig, errors: &mut ValidationErrors) {
        errors.apply(&self.name, &mut organization.name);
        errors.apply(&self.domains, &mut organization.domains);
        errors.apply(&self.notes, &mut organization.notes);
    }

    fn is_edit_for_agents(&self) -> bool {
        self.name.is_absent() && self.domains.is_absent()
    }
}

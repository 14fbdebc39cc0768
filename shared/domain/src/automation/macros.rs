//! Macros: saved replies and notes, with the changes that go with them.

use serde::{Deserialize, Serialize};

use super::actions::Actions;
use super::template::Template;
use crate::events::Audited;
use crate::id::{CompanyId, PersonId};
use crate::text::TextRule;
use crate::tickets::conversation::{BodyFormat, Visibility};
use crate::time::Time;
use crate::{SourceItem, is_default};

/// How many macros of their own a person may have, and how many shared ones a company may have.
pub const MAX_MACROS: usize = 500;

uuid_type!(MacroId = now_v7);

text!(
    /// The name of a macro or a rule.
    #[derive(Default)]
    AutomationName,
    TextRule::chars(AutomationName::MAX_CHARS)
);

impl AutomationName {
    pub const MAX_CHARS: usize = 100;
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Macro {
    pub id: MacroId,
    pub version: u64,
    #[serde(skip)]
    pub source: SourceItem,
    pub company: CompanyId,
    pub created_by: PersonId,
    pub name: AutomationName,
    /// Blank for a macro that only has actions.
    #[serde(default, skip_serializing_if = "is_default")]
    pub body: Template,
    #[serde(rename = "body_format", default, skip_serializing_if = "is_default")]
    pub format: BodyFormat,
    /// Whether the body becomes a reply or a note.
    pub visibility: Visibility,
    #[serde(default, skip_serializing_if = "is_default")]
    pub actions: Actions,
    /// Whether all staff have it. Otherwise only its creator does.
    pub shared: bool,
    pub created_at: Time,
    pub updated_at: Time,
}

impl Macro {
    pub fn draft(company: CompanyId, created_by: PersonId, now: Time) -> Self {
        Self {
            id: MacroId::generate(),
            version: 0,
            source: SourceItem::default(),
            company,
            created_by,
            name: AutomationName::default(),
            body: Template::default(),
            format: BodyFormat::default(),
            visibility: Visibility::default(),
            actions: Actions::default(),
            shared: false,
            created_at: now,
            updated_at: now,
        }
    }

    /// The one person who has it. `None` if it is shared.
    pub fn private_to(&self) -> Option<PersonId> {
        (!self.shared).then_some(self.created_by)
    }
}

impl Audited for Macro {
    /// A macro can be private, and one that was saved from a reply can name a customer.
    const REDACTED_FIELDS: &[&str] = &["name", "body", "actions"];
    const IGNORED_FIELDS: &[&str] = &["id", "company", "created_by", "created_at"];
}

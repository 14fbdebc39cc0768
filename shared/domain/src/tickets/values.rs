//! The value types of a ticket's fields, and how each is validated.

use std::collections::HashSet;

use serde_json::{Value, json};

use crate::handle::Handle;
use crate::id::IdRef;
use crate::input::{FieldError, Input, list};
use crate::text::TextRule;

/// Recipients of an email become participants up to this number. Senders do up to [`Participants::MAX`].
pub const MAX_CC_PARTICIPANTS: usize = 20;

text!(
    #[derive(Default)]
    Title,
    TextRule::chars(Title::MAX_CHARS)
);

impl Title {
    pub const MAX_CHARS: usize = 255;

    pub fn unknown() -> Self {
        Self("(no subject)".to_owned())
    }
}

text!(
    #[derive(Default)]
    Description,
    TextRule::LONG
);
text!(
    #[derive(Default)]
    Category,
    TextRule::chars(100).or_blank()
);

text!(
    /// A ticket's id in another system. It is unique within a company.
    ExternalId,
    TextRule::chars(255)
);

string_type!(Tag);

impl Tag {
    const RULE: TextRule = TextRule::chars(100);
}

impl Handle for Tag {}

impl Input for Tag {
    fn read(value: &Value) -> Result<Self, FieldError> {
        Ok(Self(Self::RULE.read(value)?.trim().to_owned()))
    }

    fn schema() -> Value {
        Self::RULE.schema()
    }
}

/// A ticket's tags, without duplicates. Tags that differ only in case are duplicates.
#[derive(Debug, Clone)]
pub struct Tags(Vec<Tag>);

impl Tags {
    pub const MAX: usize = 50;

    /// Adds those that `tags` lacks.
    pub fn add_to(mut self, tags: &mut Vec<Tag>) -> Result<(), FieldError> {
        self.0.retain(|tag| !tags.iter().any(|other| other.matches(tag)));
        if tags.len() + self.0.len() > Self::MAX {
            return Err(FieldError::other(format!("A ticket may have at most {} tags.", Self::MAX)));
        }
        tags.extend(self.0);
        Ok(())
    }

    pub fn remove_from(&self, tags: &mut Vec<Tag>) {
        tags.retain(|tag| !self.0.iter().any(|unwanted| unwanted.matches(tag)));
    }
}

impl Input for Tags {
    fn read(value: &Value) -> Result<Self, FieldError> {
        let mut tags = list::<Tag>(value, Self::MAX)?;
        let mut seen = HashSet::new();
        tags.retain(|tag| seen.insert(tag.normalized()));
        Ok(Self(tags))
    }

    fn schema() -> Value {
        json!({"type": "array", "items": Tag::schema(), "maxItems": Self::MAX})
    }
}

impl From<Vec<Tag>> for Tags {
    fn from(tags: Vec<Tag>) -> Self {
        Self(tags)
    }
}

impl From<Tags> for Vec<Tag> {
    fn from(tags: Tags) -> Self {
        tags.0
    }
}

/// A list of a ticket's participants.
#[derive(Debug, Clone)]
pub struct Participants(pub Vec<IdRef>);

impl Participants {
    /// Twice the limit for people in Cc, which leaves room for people who reply after that limit is reached.
    pub const MAX: usize = 2 * MAX_CC_PARTICIPANTS;
}

impl Input for Participants {
    fn read(value: &Value) -> Result<Self, FieldError> {
        list(value, Self::MAX).map(Self)
    }

    fn schema() -> Value {
        json!({"type": "array", "items": IdRef::schema(), "maxItems": Self::MAX})
    }
}

choice! {
    /// How a ticket was created.
    #[derive(Default)]
    Channel { #[default] Api = "api", Widget = "widget", Portal = "portal", Console = "console", Mail = "mail", Import = "import" }
}

choice! {
    #[derive(Default)]
    Priority { Low = "low", #[default] Medium = "medium", High = "high", Urgent = "urgent" }
}

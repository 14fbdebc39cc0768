//! What a person can say about how their files are to be read.

use std::collections::BTreeMap;
use std::fmt;

use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use crate::input::{FieldError, Input};
use crate::text::TextRule;
use crate::tickets::{Priority, Status, WaitingOn};
use crate::time_zone::TimeZoneName;

pub const CUSTOM_FIELD_PREFIX: &str = "custom_fields.";
/// In a mapping of values, this stands for every value that is unknown or missing.
pub const ANY_OTHER_VALUE: &str = "*";

choice! {
    #[schema(as = ImportSource)]
    Source {
        Zendesk = "zendesk",
        Freshdesk = "freshdesk",
        Jira = "jira",
        HelpScout = "helpscout",
        ServiceNow = "servicenow",
        OsTicket = "osticket",
        GitHub = "github",
        Mbox = "mbox",
        Deskless = "deskless",
        Other = "other",
    }
}

impl Source {
    pub fn label(self) -> &'static str {
        match self {
            Self::Zendesk => "Zendesk",
            Self::Freshdesk => "Freshdesk",
            Self::Jira => "Jira",
            Self::HelpScout => "Help Scout",
            Self::ServiceNow => "ServiceNow",
            Self::OsTicket => "osTicket",
            Self::GitHub => "GitHub",
            Self::Mbox => "Mailbox (mbox)",
            Self::Deskless => "Deskless",
            Self::Other => "Unknown system",
        }
    }
}

choice! {
    /// What a column can hold.
    ColumnField {
        ExternalId = "external_id",
        Title = "title",
        Description = "description",
        Status = "status",
        Priority = "priority",
        Category = "category",
        Tags = "tags",
        IssueType = "issue_type",
        Department = "department",
        RequesterEmail = "requester_email",
        RequesterName = "requester_name",
        Assignee = "assignee",
        ResolutionText = "resolution_text",
        CreatedAt = "created_at",
        UpdatedAt = "updated_at",
        ResolvedAt = "resolved_at",
        ClosedAt = "closed_at",
        Comments = "comments",
        Notes = "notes",
        RequesterId = "requester_id",
        AssigneeId = "assignee_id",
        DepartmentId = "department_id",
        StatusCategory = "status_category",
        IssueTypeLabel = "issue_type_label",
        Attachments = "attachments",
        FieldDefinitions = "field_definitions",
        WaitingOn = "waiting_on",
        SnoozedUntil = "snoozed_until",
        Participants = "participants",
        Outbound = "outbound",
        OutboundAuthor = "outbound_author",
        Mailbox = "mailbox",
        IsEmail = "is_email",
        SatisfactionScore = "satisfaction_score",
        SatisfactionComment = "satisfaction_comment",
        RatedAt = "rated_at",
    }
}

impl ColumnField {
    /// The fields that are offered to someone who maps columns. The others belong to particular sources.
    pub fn common() -> impl Iterator<Item = Self> {
        Self::ALL.iter().copied().take_while(|field| *field <= Self::Notes)
    }

    pub fn is_time(self) -> bool {
        matches!(
            self,
            Self::CreatedAt
                | Self::UpdatedAt
                | Self::ResolvedAt
                | Self::ClosedAt
                | Self::SnoozedUntil
                | Self::RatedAt
        )
    }
}

/// Where a column's values go. It is written as `title` or `custom_fields.KEY`.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(into = "String", try_from = "String")]
pub enum Target {
    Field(ColumnField),
    CustomField(String),
}

impl fmt::Display for Target {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Field(field) => field.fmt(f),
            Self::CustomField(key) => write!(f, "{CUSTOM_FIELD_PREFIX}{key}"),
        }
    }
}

impl From<Target> for String {
    fn from(target: Target) -> Self {
        target.to_string()
    }
}

impl TryFrom<String> for Target {
    type Error = FieldError;

    fn try_from(text: String) -> Result<Self, FieldError> {
        match text.strip_prefix(CUSTOM_FIELD_PREFIX) {
            Some(key) => Ok(Self::CustomField(key.to_owned())),
            None => ColumnField::parse(&text).map(Self::Field),
        }
    }
}

impl Input for Target {
    fn read(value: &Value) -> Result<Self, FieldError> {
        Self::try_from(TextRule::chars(100).read(value)?.to_owned())
    }

    fn schema() -> Value {
        json!({"anyOf": [ColumnField::schema(), {"type": "string", "pattern": r"^custom_fields\.", "maxLength": 100}]})
    }
}

choice! {
    /// What another system's status means: a status, and perhaps whom the ticket waits on.
    #[schema(as = ImportStatus)]
    MappedStatus {
        Open = "open",
        InProgress = "in_progress",
        WaitingOnCustomer = "waiting_on_customer",
        WaitingOnThirdParty = "waiting_on_third_party",
        Resolved = "resolved",
        Closed = "closed",
    }
}

impl MappedStatus {
    pub fn split(self) -> (Status, Option<WaitingOn>) {
        match self {
            Self::Open => (Status::Open, None),
            Self::InProgress => (Status::InProgress, None),
            Self::WaitingOnCustomer => (Status::InProgress, Some(WaitingOn::Customer)),
            Self::WaitingOnThirdParty => (Status::InProgress, Some(WaitingOn::ThirdParty)),
            Self::Resolved => (Status::Resolved, None),
            Self::Closed => (Status::Closed, None),
        }
    }
}

choice! {
    /// How to read a date such as 03/04/2026: with the day first, or the month.
    DateOrder { Dmy = "dmy", Mdy = "mdy" }
}

/// Names or values from a file, each with what it stands for.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(transparent)]
pub struct Mappings<T>(pub BTreeMap<String, T>);

impl<T> Mappings<T> {
    const MAX: usize = 100;
    pub const MAX_NAME_CHARS: usize = 120;
}

impl<T> Default for Mappings<T> {
    fn default() -> Self {
        Self(BTreeMap::new())
    }
}

impl<T: Input> Input for Mappings<T> {
    fn read(value: &Value) -> Result<Self, FieldError> {
        let given = value.as_object().ok_or_else(|| FieldError::mismatch(value, "object"))?;
        if given.len() > Self::MAX {
            return Err(FieldError::other(format!("Give at most {} mappings.", Self::MAX)));
        }
        let read = |(name, value): (&String, _)| {
            TextRule::chars(Self::MAX_NAME_CHARS).read(&json!(name))?;
            Ok((name.clone(), T::read(value).map_err(|error| FieldError::other(format!("{name}: {error}")))?))
        };
        given.iter().map(read).collect::<Result<_, _>>().map(Self)
    }

    fn schema() -> Value {
        json!({"type": "object", "additionalProperties": T::schema(), "maxProperties": Self::MAX})
    }
}

text!(
    /// A short setting that may be left empty.
    #[derive(Default)]
    OptionText,
    TextRule::chars(255).or_blank()
);

#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct ReadOptions {
    /// `None` to recognise it.
    pub source: Option<Source>,
    /// A column that is mapped to `None` is left out.
    pub columns: Mappings<Option<Target>>,
    pub statuses: Mappings<MappedStatus>,
    pub priorities: Mappings<Priority>,
    pub date_order: Option<DateOrder>,
    /// For times that name no zone.
    pub time_zone: TimeZoneName,
    /// Empty to detect it.
    pub encoding: OptionText,
    pub id_prefix: OptionText,
}

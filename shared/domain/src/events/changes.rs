//! The field changes that an event records.

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use serde_json::Value;

use crate::is_default;

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct FieldChange {
    pub field: FieldName,
    #[serde(default, skip_serializing_if = "is_default")]
    pub from: Value,
    #[serde(default, skip_serializing_if = "is_default")]
    pub to: Value,
}

impl FieldChange {
    /// `None` if the field was empty, or is not a `T`.
    pub fn old_value<T: DeserializeOwned>(&self) -> Option<T> {
        T::deserialize(&self.from).ok()
    }

    /// `None` if the field is now empty, or is not a `T`.
    pub fn new_value<T: DeserializeOwned>(&self) -> Option<T> {
        T::deserialize(&self.to).ok()
    }
}

macro_rules! field_names {
    ($($variant:ident = $attribute:literal),+ $(,)?) => {
        /// The field that a change was made to. It is stored as the name of the field's attribute.
        #[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
        #[serde(from = "String", into = "String")]
        pub enum FieldName {
            $($variant,)+
            /// A field that no code treats specially. Give it a variant before matching on it.
            Other(String),
        }

        impl FieldName {
            pub fn as_str(&self) -> &str {
                match self {
                    $(Self::$variant => $attribute,)+
                    Self::Other(attribute) => attribute,
                }
            }
        }

        impl From<String> for FieldName {
            fn from(attribute: String) -> Self {
                match attribute.as_str() {
                    $($attribute => Self::$variant,)+
                    _ => Self::Other(attribute),
                }
            }
        }
    };
}

field_names! {
    // Ticket fields. A company has a `status` too.
    Status = "status",
    Priority = "priority",
    Assignee = "assignee",
    Department = "department",
    IssueType = "issue_type",
    Requester = "requester",
    Participants = "participants",
    Outbound = "outbound",
    FollowedBy = "followed_by",
    FirstResponseAt = "first_response_at",
    ImportedComments = "imported_comments",
    Title = "title",
    Description = "description",
    Category = "category",
    Tags = "tags",
    CustomFields = "custom_fields",
    Resolution = "resolution",
    PublicId = "public_id",
    Sla = "sla",
    WaitingOn = "waiting_on",
    SnoozedUntil = "snoozed_until",
    Satisfaction = "satisfaction",
    MergedInto = "merged_into",
    MergedFrom = "merged_from",
    SplitFrom = "split_from",
    SplitInto = "split_into",
    // What rules add to the events of their changes.
    Rules = "rules",
    RuleId = "rule_id",
    Notify = "notify",
    // Comment and attachment fields.
    Body = "body",
    BodyFormat = "body_format",
    SentBy = "sent_by",
    Recipients = "recipients",
    Filename = "filename",
    // Person fields.
    FirstName = "first_name",
    LastName = "last_name",
    Username = "username",
    Email = "email",
    Role = "role",
    AccountStatus = "standing",
    PendingEmail = "pending_email",
    Departments = "departments",
    Company = "company",
    AwaySince = "away_since",
    // Company and config fields.
    Owner = "owner",
    DefaultDepartment = "default_department",
    Mailbox = "mailbox",
    DailyMailLimit = "daily_mail_limit",
    SearchLanguage = "search_language",
    TimeZone = "time_zone",
    AutoCloseDays = "auto_close_days",
    TwoFactorRequiredSince = "two_factor_required_since",
    AutoAssign = "auto_assign",
    MaxOpenTickets = "max_open_tickets",
    Position = "position",
    IsTimed = "is_timed",
    CheckRound = "check_round",
    Run = "run",
    DkimRecords = "dkim_records",
    Name = "name",
    ReadOnly = "read_only",
    Reason = "reason",
    Choices = "choices",
    Indexed = "indexed",
    Validation = "validation",
    Targets = "targets",
    Hours = "hours",
    ArticleFiles = "files",
}

impl From<FieldName> for String {
    fn from(field: FieldName) -> Self {
        field.as_str().to_owned()
    }
}

impl FieldName {
    /// Whether the field may contain text that a person wrote. Deletion and erasure must remove such text
    /// from events. This is assumed of every field except those known to contain a choice, an id, a number or
    /// a time.
    pub fn may_hold_text(&self) -> bool {
        !matches!(
            self,
            Self::Status
                | Self::Priority
                | Self::Assignee
                | Self::Department
                | Self::IssueType
                | Self::Requester
                | Self::Participants
                | Self::FollowedBy
                | Self::FirstResponseAt
                | Self::ImportedComments
                | Self::Outbound
                | Self::SentBy
                | Self::Recipients
                | Self::WaitingOn
                | Self::SnoozedUntil
                | Self::Satisfaction
                | Self::MergedInto
                | Self::MergedFrom
                | Self::SplitFrom
                | Self::SplitInto
                | Self::RuleId
                | Self::Notify
        )
    }

    /// Whether the field holds the id of one person.
    pub fn holds_person(&self) -> bool {
        matches!(self, Self::Assignee | Self::Requester | Self::Owner)
    }
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;

    #[test]
    fn a_field_name_is_stored_as_its_attribute_whether_or_not_it_is_known() {
        for (field, stored) in
            [(FieldName::AccountStatus, "standing"), (FieldName::Other("mood".to_owned()), "mood")]
        {
            assert_eq!(json!(field), stored);
            assert_eq!(FieldName::deserialize(json!(stored)).unwrap(), field);
        }
    }
}

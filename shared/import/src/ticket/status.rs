//! A row's status and priority.

use deskless_domain::integrations::import::options::{ColumnField, MappedStatus};
use deskless_domain::tickets::Priority;

use crate::cells::strip_zero_fraction;
use crate::columns::Fields;
use crate::values::ValueMapper;

pub struct MappedValue<T> {
    pub value: T,
    /// What the file says, if that has no known meaning and `value` is a default.
    pub unknown: Option<String>,
}

/// The default is the one that a person chose. Otherwise the status's category or the ticket's dates decide.
pub fn read_status(values: &ValueMapper, fields: &Fields) -> MappedValue<MappedStatus> {
    let by_category = || values.status(&fields.text(ColumnField::StatusCategory)?);
    let by_date =
        [(ColumnField::ClosedAt, MappedStatus::Closed), (ColumnField::ResolvedAt, MappedStatus::Resolved)];
    let is_date = |field| {
        fields.text(field).is_some_and(|text| text.len() > 4 && text.contains(|c: char| c.is_ascii_digit()))
    };
    let by_date = || by_date.into_iter().find(|(field, _)| is_date(*field)).map(|(_, status)| status);
    let default =
        || values.default_status().or_else(by_category).or_else(by_date).unwrap_or(MappedStatus::Open);
    map_or_default(fields.text(ColumnField::Status), |text| values.status(text), default)
}

pub fn read_priority(values: &ValueMapper, fields: &Fields) -> MappedValue<Priority> {
    map_or_default(
        fields.text(ColumnField::Priority),
        |text| values.priority(text),
        || values.default_priority().unwrap_or_default(),
    )
}

fn map_or_default<T>(
    text: Option<String>,
    meaning: impl Fn(&str) -> Option<T>,
    default: impl FnOnce() -> T,
) -> MappedValue<T> {
    match text.as_deref().and_then(meaning) {
        Some(value) => MappedValue { value, unknown: None },
        None => MappedValue {
            value: default(),
            unknown: text.map(|text| strip_zero_fraction(text.trim()).to_owned()),
        },
    }
}

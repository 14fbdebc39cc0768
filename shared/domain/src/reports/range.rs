//! The days that a report covers.

use jiff::ToSpan;
use jiff::civil::Date;
use serde_json::{Value, json};

use crate::input::{Field, FieldError, Input, ValidationErrors};

/// Three years.
pub const MAX_DAYS: i32 = 1096;
const DEFAULT_DAYS: i32 = 30;
const YEARS: std::ops::RangeInclusive<i16> = 1970..=2999;

/// Both days are included.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct DayRange {
    pub from: Date,
    pub to: Date,
}

impl DayRange {
    /// Without `to`, it ends today. Without `from`, it has `days` days, or else 30.
    pub fn read(
        from: &Field<Date>,
        to: &Field<Date>,
        days: &Field<u64>,
        today: Date,
        errors: &mut ValidationErrors,
    ) -> Option<Self> {
        let (first, last) = (errors.optional(from), errors.optional(to));
        let length = errors.optional(&days.clone().and_then(checked_length)).unwrap_or(DEFAULT_DAYS);
        if first.is_none() != from.is_absent() || last.is_none() != to.is_absent() {
            return None;
        }
        let default = Self::ending(last.unwrap_or(today), length);
        let range = Self { from: first.unwrap_or(default.from), ..default };
        let field = if last.is_some() { to.name() } else { from.name() };
        errors.check(field, range.checked())
    }

    fn checked(self) -> Result<Self, FieldError> {
        match self.length() {
            ..1 => Err(FieldError::other(format!("The range ends on {}, before it starts.", self.to))),
            1..=MAX_DAYS => Ok(self),
            _ => Err(FieldError::other(format!("A report covers at most {MAX_DAYS} days."))),
        }
    }

    pub fn ending(to: Date, length: i32) -> Self {
        Self { from: to.saturating_sub((length - 1).days()), to }
    }

    pub fn length(self) -> i32 {
        (self.to - self.from).get_days() + 1
    }

    /// The range of the same length that ends where this one starts.
    pub fn previous(self) -> Self {
        Self::ending(self.from.saturating_sub(1.day()), self.length())
    }

    pub fn day_after(self) -> Date {
        self.to.saturating_add(1.day())
    }

    pub fn days(self) -> impl Iterator<Item = Date> {
        self.from.series(1.day()).take_while(move |day| *day <= self.to)
    }

    /// Cuts it into ranges of `length` days. The last may be shorter.
    pub fn chunks(self, length: i32) -> impl Iterator<Item = Self> {
        let starts = self.from.series(length.days()).take_while(move |day| *day <= self.to);
        starts.map(move |from| Self { from, to: from.saturating_add((length - 1).days()).min(self.to) })
    }
}

fn checked_length(days: u64) -> Result<i32, FieldError> {
    let length = i32::try_from(days).ok().filter(|length| (1..=MAX_DAYS).contains(length));
    length.ok_or_else(|| FieldError::other(format!("A report covers from 1 to {MAX_DAYS} days.")))
}

impl Input for Date {
    fn read(value: &Value) -> Result<Self, FieldError> {
        let day = value.as_str().and_then(|text| Self::strptime("%Y-%m-%d", text.trim()).ok());
        let is_in_range = |day: &Self| YEARS.contains(&day.year());
        let out_of_range =
            || FieldError::other(format!("Enter a year from {} to {}.", YEARS.start(), YEARS.end()));
        Some(day.ok_or(FieldError::Date)?).filter(is_in_range).ok_or_else(out_of_range)
    }

    fn schema() -> Value {
        json!({"type": "string", "format": "date"})
    }
}

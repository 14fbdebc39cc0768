//! Time zones, and times that may be given as a day.

use jiff::civil::{Date, DateTime};
use jiff::tz::TimeZone;
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use crate::input::{FieldError, Input};
use crate::time::Time;

/// An IANA time zone, such as `Europe/Berlin`.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[serde(transparent)]
pub struct TimeZoneName(String);

impl TimeZoneName {
    pub fn as_str(&self) -> &str {
        &self.0
    }

    /// The local time, in the form of a `strftime` pattern.
    pub fn format(&self, time: Time, pattern: &str) -> String {
        self.local(time).strftime(pattern).to_string()
    }

    pub fn local(&self, time: Time) -> DateTime {
        self.zone().to_datetime(time.0)
    }

    pub fn zone(&self) -> TimeZone {
        TimeZone::get(&self.0).unwrap_or(TimeZone::UTC)
    }

    fn start_of(&self, day: Date) -> Time {
        // Only the first and last day of the supported range have no start.
        let limit = Time::from_micros(if day.year() < 0 { i64::MIN } else { i64::MAX });
        self.zone().to_timestamp(day.into()).map_or(limit, Time)
    }
}

impl Default for TimeZoneName {
    fn default() -> Self {
        Self("UTC".to_owned())
    }
}

impl std::fmt::Display for TimeZoneName {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(&self.0)
    }
}

impl Input for TimeZoneName {
    fn read(value: &Value) -> Result<Self, FieldError> {
        let zone = TimeZone::get(String::read(value)?.trim()).ok();
        let name = zone.as_ref().and_then(TimeZone::iana_name);
        name.map(|name| Self(name.to_owned()))
            .ok_or(FieldError::other("Enter an IANA time zone, such as Europe/Berlin."))
    }

    fn schema() -> Value {
        json!({"type": "string", "minLength": 1, "examples": ["Europe/Berlin"]})
    }
}

/// An instant, or a day that stands for the instant at which it begins.
#[derive(Debug, Clone, Copy)]
pub enum TimeOrDay {
    Time(Time),
    Day(Date),
}

impl TimeOrDay {
    pub fn in_zone(self, zone: &TimeZoneName) -> Time {
        match self {
            Self::Time(time) => time,
            Self::Day(day) => zone.start_of(day),
        }
    }

    /// Like [`Self::in_zone`], where a day stands for its last instant.
    pub fn end_in_zone(self, zone: &TimeZoneName) -> Time {
        match self {
            Self::Time(time) => time,
            Self::Day(day) => {
                let next_day = zone.start_of(day.tomorrow().unwrap_or(day));
                Time::from_micros(next_day.micros() - 1)
            }
        }
    }
}

impl Input for TimeOrDay {
    fn read(value: &Value) -> Result<Self, FieldError> {
        let day = value.as_str().and_then(|text| Date::strptime("%Y-%m-%d", text.trim()).ok());
        day.map(Self::Day)
            .or_else(|| Time::read(value).ok().map(Self::Time))
            .ok_or(FieldError::other("Enter a day as YYYY-MM-DD, or an RFC 3339 time."))
    }

    fn schema() -> Value {
        json!({"anyOf": [Time::schema(), {"type": "string", "format": "date"}]})
    }
}

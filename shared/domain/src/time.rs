//! Instants, and the clock that gives them.

use std::fmt;
use std::ops::{Add, Sub};
use std::sync::Arc;
use std::sync::atomic::{AtomicI64, Ordering};
use std::time::{Duration, SystemTime};

use jiff::Timestamp;
use serde::{Deserialize, Serialize, Serializer};
use serde_json::{Value, json};

use crate::input::{FieldError, Input};

/// An instant in UTC. It is always written with six decimals, so that sorting the text sorts by time.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Deserialize, utoipa::ToSchema)]
#[schema(value_type = String, format = DateTime, description = "An RFC 3339 time in UTC.")]
pub struct Time(pub(crate) Timestamp);

impl Time {
    pub fn from_micros(micros: i64) -> Self {
        let limit = if micros < 0 { Timestamp::MIN } else { Timestamp::MAX };
        Self(Timestamp::from_microsecond(micros).unwrap_or(limit))
    }

    pub fn micros(self) -> i64 {
        self.0.as_microsecond()
    }

    pub fn seconds(self) -> i64 {
        self.0.as_second()
    }

    pub fn from_seconds(seconds: i64) -> Self {
        Self::from_micros(seconds.saturating_mul(1_000_000))
    }

    /// The day in UTC.
    pub fn date(self) -> jiff::civil::Date {
        jiff::tz::TimeZone::UTC.to_datetime(self.0).date()
    }

    /// When the next day begins in UTC.
    pub fn next_midnight(self) -> Self {
        const DAY: i64 = 24 * 60 * 60;
        Self::from_seconds((self.seconds().div_euclid(DAY) + 1) * DAY)
    }

    /// How long after `earlier` this is, or zero if it is not later.
    pub fn since(self, earlier: Self) -> Duration {
        Duration::from_micros((self.micros() - earlier.micros()).try_into().unwrap_or(0))
    }
}

fn micros(duration: Duration) -> i64 {
    duration.as_micros().try_into().unwrap_or(i64::MAX)
}

impl Add<Duration> for Time {
    type Output = Self;

    fn add(self, duration: Duration) -> Self {
        Self::from_micros(self.micros().saturating_add(micros(duration)))
    }
}

impl Sub<Duration> for Time {
    type Output = Self;

    fn sub(self, duration: Duration) -> Self {
        Self::from_micros(self.micros().saturating_sub(micros(duration)))
    }
}

impl From<Time> for SystemTime {
    fn from(time: Time) -> Self {
        Self::UNIX_EPOCH + time.since(Time::from_micros(0))
    }
}

impl Input for Time {
    fn read(value: &Value) -> Result<Self, FieldError> {
        // In a query string, an offset's plus sign arrives as a space.
        let time = value
            .as_str()
            .and_then(|text| text.parse::<Timestamp>().or_else(|_| text.replace(' ', "+").parse()).ok());
        time.map(|time| Self::from_micros(time.as_microsecond()))
            .ok_or_else(|| FieldError::mismatch(value, "RFC 3339 time"))
    }

    fn schema() -> Value {
        json!({"type": "string", "format": "date-time"})
    }
}

impl fmt::Display for Time {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:.6}", self.0)
    }
}

impl Serialize for Time {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(self)
    }
}

/// The system clock plus an offset that tests can move. Clones share the offset.
#[derive(Debug, Clone, Default)]
pub struct Clock {
    ahead_micros: Arc<AtomicI64>,
}

impl Clock {
    pub fn now(&self) -> Time {
        Time::from_micros(Timestamp::now().as_microsecond() + self.ahead_micros.load(Ordering::Relaxed))
    }

    pub fn advance(&self, by: Duration) {
        self.ahead_micros.fetch_add(micros(by), Ordering::Relaxed);
    }

    pub fn set_back(&self, by: Duration) {
        self.ahead_micros.fetch_sub(micros(by), Ordering::Relaxed);
    }
}

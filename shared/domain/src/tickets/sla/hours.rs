//! Business hours, and measuring time in them.

use std::collections::{BTreeMap, BTreeSet};
use std::time::Duration;

use jiff::civil::Date;
use jiff::tz::TimeZone;
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use crate::input::{FieldError, Input};
use crate::time::Time;

const MINUTES_A_DAY: u32 = 24 * 60;
const MAX_INTERVALS_A_DAY: usize = 12;
const MAX_HOLIDAYS: usize = 500;
/// With fewer open minutes, the deadline of a long target would be centuries away.
const MIN_MINUTES_A_WEEK: u32 = 60;

choice! {
    Day { Monday = "monday", Tuesday = "tuesday", Wednesday = "wednesday", Thursday = "thursday", Friday = "friday", Saturday = "saturday", Sunday = "sunday" }
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, utoipa::ToSchema)]
#[serde(deny_unknown_fields)]
pub struct BusinessHours {
    /// An IANA name, such as `Europe/Berlin`.
    pub time_zone: String,
    pub week: BTreeMap<Day, Vec<Interval>>,
    /// Local dates, as `YYYY-MM-DD`.
    #[serde(default)]
    #[schema(value_type = Vec<String>)]
    pub holidays: BTreeSet<Date>,
}

/// Local times as `HH:MM`. The end, which may be `24:00`, is not included.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, utoipa::ToSchema)]
#[serde(deny_unknown_fields)]
pub struct Interval {
    pub start: String,
    pub end: String,
}

impl Interval {
    fn minutes(&self) -> Option<(u32, u32)> {
        let minute = |time: &str| {
            time.bytes().all(|byte| byte == b':' || byte.is_ascii_digit()).then_some(())?;
            let (hours, minutes) =
                time.split_once(':').filter(|(hours, minutes)| hours.len() <= 2 && minutes.len() == 2)?;
            let hours: u32 = hours.parse().ok()?;
            let minutes: u32 = minutes.parse().ok()?;
            (minutes < 60).then_some(hours * 60 + minutes)
        };
        minute(&self.start).zip(minute(&self.end)).filter(|(start, end)| start < end && *end <= MINUTES_A_DAY)
    }
}

impl BusinessHours {
    /// The moment at which `length` of open time has passed since `start`.
    pub fn after(&self, start: Time, mut length: Duration) -> Time {
        for (from, to) in self.open_spans(start) {
            match length.checked_sub(to.since(from)).filter(|left| !left.is_zero()) {
                Some(left) => length = left,
                None => return from + length,
            }
        }
        start + length
    }

    pub fn is_open(&self, at: Time) -> bool {
        self.open_spans(at).next().is_some_and(|(from, _)| from <= at)
    }

    /// The open time between two moments.
    pub fn between(&self, start: Time, end: Time) -> Duration {
        self.open_spans(start)
            .take_while(|(from, _)| *from < end)
            .map(|(from, to)| to.min(end).since(from))
            .sum()
    }

    /// The periods in which the business is open, from `start` on. It is open when the local clock shows a
    /// time inside an interval.
    ///
    /// This steps from each interval boundary or clock change to the next. So an hour that daylight saving
    /// skips is not counted, and a repeated hour is counted twice.
    fn open_spans(&self, start: Time) -> impl Iterator<Item = (Time, Time)> {
        let zone = TimeZone::get(&self.time_zone).unwrap_or(TimeZone::UTC);
        let mut at = start;
        let spans = std::iter::from_fn(move || {
            let local = zone.to_datetime(at.0);
            let into_day = local.time().duration_since(jiff::civil::Time::midnight()).unsigned_abs();
            let day = Day::ALL[usize::try_from(local.weekday().to_monday_zero_offset()).ok()?];
            let intervals =
                self.week.get(&day).filter(|_| !self.holidays.contains(&local.date())).into_iter().flatten();
            let clock = |minute: u32| Duration::from_mins(minute.into());
            let next =
                intervals.filter_map(Interval::minutes).filter(|(_, end)| into_day < clock(*end)).min();
            let (open, until) = match next {
                Some((start, end)) if clock(start) <= into_day => (true, end),
                Some((start, _)) => (false, start),
                None => (false, MINUTES_A_DAY),
            };
            let boundary = at + (clock(until) - into_day);
            let change = zone.following(at.0).next().map(|change| Time(change.timestamp()));
            let from = at;
            let to = change.map_or(boundary, |change| change.min(boundary));
            at = to;
            (from < to).then_some((open, from, to))
        });
        spans.filter_map(|(open, from, to)| open.then_some((from, to)))
    }

    fn check(&self) -> Result<(), String> {
        if !TimeZone::get(&self.time_zone).is_ok_and(|zone| zone.iana_name().is_some()) {
            return Err(format!(
                "\"{:.60}\" is not an IANA time zone, such as Europe/Berlin.",
                self.time_zone
            ));
        }
        if self.holidays.len() > MAX_HOLIDAYS || self.week.values().any(|day| day.len() > MAX_INTERVALS_A_DAY)
        {
            return Err(format!(
                "List at most {MAX_HOLIDAYS} holidays, and {MAX_INTERVALS_A_DAY} intervals a day."
            ));
        }
        let mut weekly = 0;
        for (day, intervals) in &self.week {
            let minutes: Option<Vec<_>> = intervals.iter().map(Interval::minutes).collect();
            let mut minutes = minutes.ok_or_else(|| {
                format!("On {day}, give times as HH:MM up to 24:00, each start before its end.")
            })?;
            minutes.sort_unstable();
            if minutes.windows(2).any(|pair| pair[1].0 < pair[0].1) {
                return Err(format!("The intervals on {day} overlap."));
            }
            weekly += minutes.iter().map(|(start, end)| end - start).sum::<u32>();
        }
        if weekly < MIN_MINUTES_A_WEEK {
            Err(format!("A week needs at least {MIN_MINUTES_A_WEEK} open minutes."))
        } else {
            Ok(())
        }
    }
}

impl Input for BusinessHours {
    fn read(value: &Value) -> Result<Self, FieldError> {
        let hours = Self::deserialize(value)
            .map_err(|error| FieldError::other(format!("Not valid business hours: {error:.200}.")))?;
        hours.check().map(|()| hours).map_err(FieldError::other)
    }

    fn schema() -> Value {
        json!({"$ref": "#/components/schemas/BusinessHours"})
    }
}

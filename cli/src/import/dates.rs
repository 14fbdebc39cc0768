//! Parses dates in the many formats that people and programs write.

use anyhow::{Result, bail};
use jiff::civil::{self, DateTime};
use jiff::tz::{Offset, TimeZone};
use jiff::{SignedDuration, Timestamp};
use serde_json::Value;

const MONTHS: [&str; 12] =
    ["jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec"];
const FILLER: [&str; 14] =
    ["t", "at", "of", "st", "nd", "rd", "th", "mon", "tue", "wed", "thu", "fri", "sat", "sun"];

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
pub enum DateOrder {
    /// 03/04/2026 is the 3rd of April
    Dmy,
    /// 03/04/2026 is March the 4th
    Mdy,
}

/// Works out whether a file's dates put the day or the month first. It keeps the first example of each kind
/// for error messages.
#[derive(Default)]
pub struct DateOrderDetector {
    day_first: Option<String>,
    month_first: Option<String>,
    either: Option<String>,
}

impl DateOrderDetector {
    pub fn observe(&mut self, value: &Value, line: u64) {
        let Some(text) = value.as_str() else { return };
        let slot = match [DateOrder::Dmy, DateOrder::Mdy].map(|order| parse_text(text, order, &TimeZone::UTC))
        {
            [Some(_), None] => &mut self.day_first,
            [None, Some(_)] => &mut self.month_first,
            [Some(one), Some(other)] if one != other => &mut self.either,
            _ => return,
        };
        slot.get_or_insert_with(|| format!("{text} on line {line}"));
    }

    pub fn order(self, given: Option<DateOrder>) -> Result<DateOrder> {
        const FLAG: &str = "say which with --date-order dmy or --date-order mdy";
        match (given, self.day_first, self.month_first, self.either) {
            (Some(order), ..) => Ok(order),
            (_, Some(day), Some(month), _) => bail!("{day} has its day first, and {month} its month; {FLAG}"),
            (_, None, None, Some(either)) => {
                bail!("the date {either} is ambiguous: its day or its month could come first; {FLAG}")
            }
            (_, _, Some(_), _) => Ok(DateOrder::Mdy),
            _ => Ok(DateOrder::Dmy),
        }
    }
}

pub struct DateParser {
    pub order: DateOrder,
    pub zone: TimeZone,
}

impl DateParser {
    pub fn parse(&self, text: &str) -> Result<String, String> {
        let standard = || {
            text.parse().ok().or_else(|| jiff::fmt::rfc2822::parse(text).ok().map(|time| time.timestamp()))
        };
        let time = standard()
            .or_else(|| self.parse_number(text))
            .or_else(|| parse_text(text, self.order, &self.zone));
        time.map(|time| time.to_string())
            .ok_or_else(|| format!("{text:?} is not a date; write it as 2026-03-04 17:30"))
    }

    /// Parses a spreadsheet's serial day, YYYYMMDD, or Unix time in seconds or milliseconds. Their ranges do
    /// not overlap.
    fn parse_number(&self, text: &str) -> Option<Timestamp> {
        match text.replace(',', ".").parse::<f64>().ok()? {
            days @ 20_000.0..80_000.0 => {
                let local = civil::date(1899, 12, 30)
                    .at(0, 0, 0, 0)
                    .checked_add(SignedDuration::from_secs((days * 86_400.0).round() as i64));
                self.zone.to_timestamp(local.ok()?).ok()
            }
            19_000_101.0..22_000_000.0 => {
                self.zone.to_timestamp(text.parse::<civil::Date>().ok()?.into()).ok()
            }
            seconds @ 1e8..1e10 => Timestamp::from_millisecond((seconds * 1000.0) as i64).ok(),
            millis @ 1e11..1e13 => Timestamp::from_millisecond(millis as i64).ok(),
            _ => None,
        }
    }
}

fn parse_text(text: &str, order: DateOrder, zone: &TimeZone) -> Option<Timestamp> {
    let text = text.to_lowercase().replace(".m.", "m");
    let clock_start =
        text.find(':').map(|colon| text[..colon].trim_end_matches(|c: char| c.is_ascii_digit()).len());
    let (date, clock) = text.split_at(clock_start.unwrap_or(text.len()));
    let (clock, rest) = clock
        .split_at(clock.find(|c: char| !c.is_ascii_digit() && c != ':' && c != '.').unwrap_or(clock.len()));
    let mut time = if clock.is_empty() {
        civil::Time::midnight()
    } else {
        format!("{}{clock}", if clock.find(':') == Some(1) { "0" } else { "" }).parse().ok()?
    };
    let mut rest = rest.trim();
    if let Some((half, after)) = rest.split_at_checked(2).filter(|(half, _)| ["am", "pm"].contains(half)) {
        (time, rest) = (
            time.with().hour(time.hour() % 12 + if half == "pm" { 12 } else { 0 }).build().ok()?,
            after.trim(),
        );
    }
    let zone = match rest.trim_start_matches("utc").trim_start_matches("gmt").trim_start_matches('z').trim() {
        "" if rest.is_empty() => zone.clone(),
        "" => TimeZone::UTC,
        offset => TimeZone::fixed(
            Offset::from_seconds(
                -i32::try_from(format!("1970-01-01T00:00{offset}").parse::<Timestamp>().ok()?.as_second())
                    .ok()?,
            )
            .ok()?,
        ),
    };
    zone.to_timestamp(DateTime::from_parts(parse_date(date, order)?, time)).ok()
}

fn parse_date(text: &str, order: DateOrder) -> Option<civil::Date> {
    let numbers: Vec<_> =
        text.split(|c: char| !c.is_ascii_digit()).filter(|number| !number.is_empty()).collect();
    let mut named = None;
    for word in text.split(|c: char| !c.is_ascii_alphabetic()).filter(|word| !word.is_empty()) {
        match MONTHS.iter().position(|month| word.starts_with(month)) {
            Some(month) => named = Some((month + 1).to_string()),
            None => FILLER
                .iter()
                .any(|filler| word == *filler || (filler.len() == 3 && word.starts_with(filler)))
                .then_some(())?,
        }
    }
    let [year, month, day] = match (&numbers[..], named.as_deref()) {
        (&[year, month, day], None) if year.len() == 4 => [year, month, day],
        // Dates with dots always have the day first.
        (&[day, month, year], None) if order == DateOrder::Dmy || text.contains('.') => [year, month, day],
        (&[month, day, year], None) => [year, month, day],
        (&[year, day], Some(month)) if year.len() == 4 => [year, month, day],
        (&[day, year], Some(month)) => [year, month, day],
        _ => return None,
    };
    let year = match (year.len(), year.parse().ok()?) {
        (2, year @ ..70) => year + 2000,
        (2, year) => year + 1900,
        (4, year) => year,
        _ => return None,
    };
    civil::Date::new(year, month.parse().ok()?, day.parse().ok()?).ok()
}

//! Parses dates in the many formats that people and programs write.

use deskless_domain::integrations::import::options::DateOrder;
use deskless_domain::integrations::import::preview::{ImportError, OptionName};
use deskless_domain::time::Time;
use jiff::civil::{self, DateTime};
use jiff::tz::{Offset, TimeZone};
use jiff::{SignedDuration, Timestamp};

use crate::cells::{is_among, normalize};

/// How each month's name starts in English, German, French, Spanish and Portuguese, without accents.
const MONTHS: [&str; 12] = [
    "jan ene",
    "feb fev",
    "mar mrz",
    "apr avr abr",
    "may mai",
    "jun juin",
    "jul juil",
    "aug aou ago",
    "sep set",
    "oct okt out",
    "nov",
    "dec dez dic",
];
const WEEKDAYS: &str = "mon tue wed thu fri sat sun";
const FILLER: &str = "t at of st nd rd th de um a as";
/// The ways of writing "am" and "pm".
const HALF_DAYS: [(&str, &str); 6] =
    [("a.m.", "am"), ("p.m.", "pm"), ("a. m.", "am"), ("p. m.", "pm"), ("vorm.", "am"), ("nachm.", "pm")];
/// Abbreviations that have one usual meaning, with their hours from UTC.
const ZONES: [(&str, i8); 10] = [
    ("est", -5),
    ("edt", -4),
    ("cdt", -5),
    ("mst", -7),
    ("mdt", -6),
    ("pst", -8),
    ("pdt", -7),
    ("cet", 1),
    ("cest", 2),
    ("jst", 9),
];

/// Works out whether a file's dates put the day or the month first. It keeps the first example of each kind
/// for error messages.
#[derive(Default)]
pub struct DateOrderDetector {
    day_first: Option<String>,
    month_first: Option<String>,
    either: Option<String>,
}

impl DateOrderDetector {
    pub fn observe(&mut self, text: &str, place: impl Fn() -> String) {
        let starts_with_year = text.bytes().take_while(u8::is_ascii_digit).count() >= 4;
        if starts_with_year {
            return;
        }
        let slot = match [DateOrder::Dmy, DateOrder::Mdy].map(|order| parse_text(text, order, &TimeZone::UTC))
        {
            [Some(_), None] => &mut self.day_first,
            [None, Some(_)] => &mut self.month_first,
            [Some(one), Some(other)] if one != other => &mut self.either,
            _ => return,
        };
        slot.get_or_insert_with(|| format!("{text} on {}", place()));
    }

    pub fn order(self, given: Option<DateOrder>) -> Result<DateOrder, ImportError> {
        let unclear = |message| Err(ImportError::settled_by(OptionName::DateOrder, message));
        match (given, self.day_first, self.month_first, self.either) {
            (Some(order), ..) => Ok(order),
            (_, Some(day), Some(month), _) => {
                unclear(format!("{day} has its day first, and {month} its month"))
            }
            (_, None, None, Some(either)) => {
                unclear(format!("the date {either} is ambiguous: its day or its month could come first"))
            }
            (_, _, Some(_), _) => Ok(DateOrder::Mdy),
            _ => Ok(DateOrder::Dmy),
        }
    }
}

#[derive(Clone)]
pub struct DateParser {
    pub order: DateOrder,
    pub zone: TimeZone,
}

impl DateParser {
    pub fn parse(&self, text: &str) -> Option<Timestamp> {
        let standard = || {
            text.parse().ok().or_else(|| jiff::fmt::rfc2822::parse(text).ok().map(|time| time.timestamp()))
        };
        standard().or_else(|| self.parse_number(text)).or_else(|| parse_text(text, self.order, &self.zone))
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

/// Reads the end of an mbox separator line, such as `Wed Mar  4 09:00:00 2026`. A zone may precede the year.
pub fn parse_mbox_date(line: &str) -> Option<Time> {
    let words: Vec<_> = line.split_whitespace().collect();
    let clock = words.iter().rposition(|word| word.contains(':'))?;
    let [month, day, time, rest @ ..] = words.get(clock.checked_sub(2)?..)? else { return None };
    let year = rest.iter().find(|word| word.len() == 4 && word.bytes().all(|byte| byte.is_ascii_digit()))?;
    let time = parse_text(&format!("{day} {month} {year} {time}"), DateOrder::Dmy, &TimeZone::UTC)?;
    Some(Time::from_seconds(time.as_second()))
}

fn parse_text(text: &str, order: DateOrder, zone: &TimeZone) -> Option<Timestamp> {
    let text = text.to_lowercase().replace(['\u{a0}', '\u{202f}'], " ");
    let text = HALF_DAYS.iter().fold(text, |text, (written, plain)| text.replace(written, plain));
    let clock_start =
        text.find(':').map(|colon| text[..colon].trim_end_matches(|c: char| c.is_ascii_digit()).len());
    let (date, clock) = text.split_at(clock_start.unwrap_or(text.len()));
    let (time, rest) = parse_clock(clock)?;
    let zone = if rest.is_empty() { zone.clone() } else { parse_zone(rest)? };
    zone.to_timestamp(DateTime::from_parts(parse_date(date, order)?, time)).ok()
}

/// Reads a time such as `9:10 pm` from the start of `text`, and returns what follows it. No time means midnight.
fn parse_clock(text: &str) -> Option<(civil::Time, &str)> {
    let end = text.find(|c: char| !c.is_ascii_digit() && c != ':' && c != '.').unwrap_or(text.len());
    let (clock, rest) = (&text[..end], text[end..].trim());
    let padding = if clock.find(':') == Some(1) { "0" } else { "" };
    let time: civil::Time =
        if clock.is_empty() { civil::Time::midnight() } else { format!("{padding}{clock}").parse().ok()? };
    let (hour, rest) = match rest.split_at_checked(2) {
        Some(("am", after)) => (time.hour() % 12, after.trim()),
        Some(("pm", after)) => (time.hour() % 12 + 12, after.trim()),
        _ => return Some((time, rest)),
    };
    Some((time.with().hour(hour).build().ok()?, rest))
}

/// Reads `z`, `+01:00`, `utc+01`, `pst` or `europe/rome`.
fn parse_zone(text: &str) -> Option<TimeZone> {
    if let Some((_, hours)) = ZONES.iter().find(|(name, _)| *name == text) {
        return Some(TimeZone::fixed(Offset::constant(*hours)));
    }
    match text.trim_start_matches("utc").trim_start_matches("gmt").trim_start_matches('z').trim() {
        "" => Some(TimeZone::UTC),
        name if name.contains('/') => TimeZone::get(text).ok(),
        offset => {
            let midnight = format!("1970-01-01T00:00{offset}").parse::<Timestamp>().ok()?;
            Offset::from_seconds(-i32::try_from(midnight.as_second()).ok()?).ok().map(TimeZone::fixed)
        }
    }
}

fn parse_date(text: &str, order: DateOrder) -> Option<civil::Date> {
    let numbers: Vec<_> =
        text.split(|c: char| !c.is_ascii_digit()).filter(|number| !number.is_empty()).collect();
    let mut named = None;
    // Other scripts' letters only separate the numbers, as in 2026年3月4日.
    let words = text.split(|c: char| !c.is_alphabetic()).map(normalize);
    for word in words.filter(|word| word.starts_with(|c: char| c.is_ascii())) {
        let starts_as = |beginnings: &str| beginnings.split(' ').any(|beginning| word.starts_with(beginning));
        match MONTHS.into_iter().position(starts_as) {
            Some(month) => named = Some((month + 1).to_string()),
            None if is_among(&word, FILLER) || starts_as(WEEKDAYS) => {}
            None => return None,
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn dates_are_read_in_each_language_and_zone() {
        let parser = DateParser { order: DateOrder::Dmy, zone: TimeZone::UTC };
        for (text, expected) in [
            ("18/ago/26 9:10 AM", "2026-08-18T09:10:00Z"),
            ("18/dic/26 9:10 p. m.", "2026-12-18T21:10:00Z"),
            ("03/Mär/26 1:05 nachm.", "2026-03-03T13:05:00Z"),
            ("07/août/26 12:00 AM", "2026-08-07T00:00:00Z"),
            ("07/juil./26 12:30\u{202f}PM", "2026-07-07T12:30:00Z"),
            ("07/févr./26 8:00", "2026-02-07T08:00:00Z"),
            ("9 de out. de 2026 14:00", "2026-10-09T14:00:00Z"),
            ("2026年3月4日 9:00", "2026-03-04T09:00:00Z"),
            ("2026-03-04T10:00:00.000+0200", "2026-03-04T08:00:00Z"),
            ("2026-03-04 09:00:00 PST", "2026-03-04T17:00:00Z"),
            ("2026-03-04 09:00 Europe/Rome", "2026-03-04T08:00:00Z"),
        ] {
            assert_eq!(parser.parse(text).map(|time| time.to_string()).as_deref(), Some(expected), "{text}");
        }
        assert_eq!(parser.parse("2026-03-04 09:00 IST"), None);
    }
}

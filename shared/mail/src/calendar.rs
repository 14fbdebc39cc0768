//! Describes the first event of an iCalendar file (RFC 5545) in a few lines of text.

use deskless_domain::text::one_line;
use jiff::civil::{Date, DateTime};

use crate::mime::Part;

/// One line of the file, such as `DTSTART;TZID=Europe/Berlin:20261221T100000`.
struct Property<'a> {
    name: String,
    parameters: Vec<&'a str>,
    value: &'a str,
}

pub struct EventText {
    /// The title, time, place and organizer.
    pub summary: String,
    pub description: String,
}

/// The part with which a calendar program invites, as opposed to a file that someone attached.
pub fn find_invitation<'a>(message: &'a Part<'a>) -> Option<&'a Part<'a>> {
    message.find(&|part| part.media_type == "text/calendar" && part.has_parameter("method", "request"))
}

pub fn describe(calendar: &str) -> Option<EventText> {
    let unfolded = calendar.replace("\r\n", "\n").replace("\n ", "").replace("\n\t", "");
    let properties: Vec<_> = unfolded.lines().filter_map(Property::parse).collect();
    let event = first_event(&properties)?;
    let find = |name: &str| event.iter().find(|property| property.name == name);

    let title = find("SUMMARY").map(Property::text).filter(|title| !title.is_empty());
    let fields = [
        (heading(&properties), title.or(Some("(no title)".to_owned()))),
        ("Start", find("DTSTART").map(|start| start.time(|day| day))),
        ("End", find("DTEND").map(|end| end.time(last_day))),
        ("Repeats", find("RRULE").and_then(Property::recurrence)),
        ("Place", find("LOCATION").map(Property::text)),
        ("Organizer", find("ORGANIZER").map(Property::person)),
    ];
    let lines = fields.into_iter().filter_map(|(label, value)| {
        value.filter(|value| !value.is_empty()).map(|value| format!("{label}: {}", one_line(&value)))
    });
    let summary = lines.collect::<Vec<_>>().join("\n");
    let description = find("DESCRIPTION").map(Property::text).unwrap_or_default();
    Some(EventText { summary, description })
}

/// The event's own properties. An alarm inside it has properties of the same names, and comes after them.
fn first_event<'a>(properties: &'a [Property<'a>]) -> Option<&'a [Property<'a>]> {
    let is_start =
        |property: &Property| property.name == "BEGIN" && property.value.eq_ignore_ascii_case("VEVENT");
    let inside = &properties[properties.iter().position(is_start)? + 1..];
    inside.split(|property| property.name == "BEGIN" || property.name == "END").next()
}

fn heading(properties: &[Property]) -> &'static str {
    let method = properties.iter().find(|property| property.name == "METHOD");
    match method.map(|method| method.value.to_uppercase()).as_deref() {
        Some("CANCEL") => "Cancelled",
        Some("REPLY" | "COUNTER") => "Reply to invitation",
        _ => "Invitation",
    }
}

/// An event of whole days names the day after its last as its end.
fn last_day(end: Date) -> Date {
    end.yesterday().unwrap_or(end)
}

impl<'a> Property<'a> {
    fn parse(line: &'a str) -> Option<Self> {
        let head = split_unquoted(line, ':').next()?;
        let value = line.get(head.len() + 1..)?.trim();
        let mut fields = split_unquoted(head, ';');
        Some(Self { name: fields.next()?.to_uppercase(), parameters: fields.collect(), value })
    }

    fn parameter(&self, name: &str) -> Option<&str> {
        let mut pairs = self.parameters.iter().filter_map(|parameter| parameter.split_once('='));
        let (_, value) = pairs.find(|(found, _)| found.eq_ignore_ascii_case(name))?;
        Some(value.trim_matches('"'))
    }

    fn text(&self) -> String {
        let unescape = |text: &str| {
            text.replace("\\n", "\n").replace("\\N", "\n").replace("\\,", ",").replace("\\;", ";")
        };
        let pieces: Vec<_> = self.value.split("\\\\").map(unescape).collect();
        pieces.join("\\").trim().to_owned()
    }

    /// The time with its zone as the file names it. A date without a time is passed through `adjust_day`.
    fn time(&self, adjust_day: fn(Date) -> Date) -> String {
        if let Ok(day) = Date::strptime("%Y%m%d", self.value) {
            return adjust_day(day).to_string();
        }
        let Ok(time) = DateTime::strptime("%Y%m%dT%H%M%S", self.value.trim_end_matches('Z')) else {
            return self.value.to_owned();
        };
        let time = time.strftime("%Y-%m-%d %H:%M");
        match if self.value.ends_with('Z') { Some("UTC") } else { self.parameter("TZID") } {
            Some(zone) => format!("{time} ({zone})"),
            None => time.to_string(),
        }
    }

    /// How often the event repeats, such as "weekly".
    fn recurrence(&self) -> Option<String> {
        let rule = |name| self.value.split(';').find_map(|rule| rule.strip_prefix(name));
        let frequency = rule("FREQ=")?.to_lowercase();
        Some(match rule("INTERVAL=").filter(|interval| *interval != "1") {
            Some(interval) => format!("{frequency}, at an interval of {interval}"),
            None => frequency,
        })
    }

    fn person(&self) -> String {
        let address = self.value.split_once(':').map_or(self.value, |(_scheme, address)| address);
        match self.parameter("CN") {
            Some(name) if name != address => format!("{name} <{address}>"),
            _ => address.to_owned(),
        }
    }
}

fn split_unquoted(text: &str, separator: char) -> impl Iterator<Item = &str> {
    let mut is_quoted = false;
    text.split(move |character| {
        is_quoted ^= character == '"';
        character == separator && !is_quoted
    })
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::testing::{damaged, file_names, from_ada, multipart, seeded};

    const INVITATION: &str = "BEGIN:VCALENDAR\nMETHOD:REQUEST\nBEGIN:VTIMEZONE\nDTSTART:16010101T030000\n\
        END:VTIMEZONE\nBEGIN:VEVENT\nORGANIZER;CN=\"Reed; Ada\":MAILTO:ada@example.com\n\
        SUMMARY;LANGUAGE=en:Bike fit\r\n ting\\, part 2\nDTSTART;TZID=\"W. Europe: Standard\":20261221T100000\n\
        DTEND:20261221T103000Z\nLOCATION:Workshop\nBEGIN:VALARM\nDESCRIPTION:Reminder\nEND:VALARM\nEND:VEVENT";

    fn with_invitation(text: &str) -> crate::ParsedMail {
        let invitation = format!("Content-Type: text/calendar; method=REQUEST\n\n{INVITATION}");
        from_ada(&multipart("alternative", &[text, &invitation]))
    }

    #[test]
    fn an_invitation_without_text_is_described_and_stays_attached() {
        let mail = with_invitation("\n ");
        assert_eq!(
            mail.text,
            "Invitation: Bike fitting, part 2\nStart: 2026-12-21 10:00 (W. Europe: Standard)\n\
             End: 2026-12-21 10:30 (UTC)\nPlace: Workshop\nOrganizer: Reed; Ada <ada@example.com>"
        );
        assert_eq!(file_names(&mail), ["attachment-1.ics"]);
        assert_eq!(with_invitation("\nPlease come.").text, format!("Please come.\n\n{}", mail.text));
    }

    #[test]
    fn an_attached_calendar_file_adds_nothing_to_the_text() {
        let file = format!("Content-Type: text/calendar\n\n{INVITATION}");
        assert_eq!(
            from_ada(&multipart("mixed", &["\nIt fails to import.", &file])).text,
            "It fails to import."
        );
    }

    #[test]
    fn an_event_of_whole_days_ends_on_its_last_day() {
        let calendar = "METHOD:CANCEL\nBEGIN:VEVENT\nSUMMARY:Fair\nDTSTART;VALUE=DATE:20261230\n\
            DTEND;VALUE=DATE:20270101\nRRULE:FREQ=YEARLY;INTERVAL=1\nDESCRIPTION:Sorry.\\nAda";
        let event = describe(calendar).unwrap();
        assert_eq!(event.summary, "Cancelled: Fair\nStart: 2026-12-30\nEnd: 2026-12-31\nRepeats: yearly");
        assert_eq!(event.description, "Sorry.\nAda");
    }

    proptest! {
        #![proptest_config(seeded())]

        #[test]
        fn an_escaped_title_is_read_again(title in "[a-né,;:\"\\\\]{1,20}") {
            let escaped = title.replace('\\', "\\\\").replace(',', "\\,").replace(';', "\\;");
            let event = describe(&format!("BEGIN:VEVENT\nSUMMARY:{escaped}")).unwrap();
            prop_assert_eq!(event.summary, format!("Invitation: {title}"));
        }

        #[test]
        fn a_damaged_calendar_causes_no_panic(bytes in damaged(INVITATION.into())) {
            describe(&String::from_utf8_lossy(&bytes));
        }
    }
}

//! Formats values as text for people: labels, durations, counts and sizes.

use std::time::Duration;

use deskless_domain::tickets::WaitingOn;

/// Turns `in_progress` into "In progress".
pub fn label(word: impl ToString) -> String {
    let word = word.to_string().replace(['_', '.'], " ");
    let mut letters = word.chars();
    letters.next().map(|first| first.to_uppercase().chain(letters).collect()).unwrap_or_default()
}

/// Completes "waiting on".
pub fn party(party: WaitingOn) -> &'static str {
    match party {
        WaitingOn::Customer => "the customer",
        WaitingOn::ThirdParty => "a third party",
    }
}

/// Formats a duration in its largest unit, such as "5m", "3h" or "12d".
pub fn duration(duration: Duration) -> String {
    match duration.as_secs() / 60 {
        minutes @ ..60 => format!("{}m", minutes.max(1)),
        minutes @ ..2880 => format!("{}h", minutes / 60),
        minutes => format!("{}d", minutes / 1440),
    }
}

pub fn pluralize(number: usize, thing: &str) -> String {
    format!("{number} {thing}{}", if number == 1 { "" } else { "s" })
}

pub fn file_size(bytes: u32) -> String {
    match bytes {
        ..1000 => format!("{bytes} B"),
        1000..1_000_000 => format!("{} KB", bytes / 1000),
        _ => format!("{:.1} MB", f64::from(bytes) / 1e6),
    }
}

pub fn initials(name: &str) -> String {
    let firsts = name.split_whitespace().filter_map(|word| word.chars().find(|c| c.is_alphanumeric()));
    firsts.take(2).flat_map(char::to_uppercase).collect()
}

/// Joins field errors into one line. Each names its field, because it is not shown beside it.
pub fn error_summary<'a>(errors: impl IntoIterator<Item = &'a (String, String)>) -> String {
    let sentence = |(field, message): &(String, String)| match field.as_str() {
        "" | "token" => message.clone(),
        field => {
            format!("{}: {message}", label(field.trim_start_matches("actions.").trim_end_matches("_id")))
        }
    };
    errors.into_iter().map(sentence).collect::<Vec<_>>().join(" ")
}

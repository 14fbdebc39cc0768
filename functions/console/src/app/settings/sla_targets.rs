//! The inputs for an SLA policy's targets, which are typed as lengths of time such as `4h`.

use deskless_domain::input::{Field, FieldError};
use deskless_domain::tickets::Priority;
use deskless_domain::tickets::sla::{Goal, Targets};
use serde_json::json;

use crate::browser::Params;
use crate::ui::{Control, humanize};

/// Each input's name, with the target that it sets.
const INPUTS: [(&str, Priority, Goal); 8] = [
    ("urgent.first_response", Priority::Urgent, Goal::FirstResponse),
    ("urgent.resolution", Priority::Urgent, Goal::Resolution),
    ("high.first_response", Priority::High, Goal::FirstResponse),
    ("high.resolution", Priority::High, Goal::Resolution),
    ("medium.first_response", Priority::Medium, Goal::FirstResponse),
    ("medium.resolution", Priority::Medium, Goal::Resolution),
    ("low.first_response", Priority::Low, Goal::FirstResponse),
    ("low.resolution", Priority::Low, Goal::Resolution),
];

const DAY: u64 = 24 * 60;
const MAX_DAYS: u64 = 365;
/// The minutes in each unit, and its spellings. The first spelling is the one that is shown.
const UNITS: [(u64, &[&str]); 3] = [
    (DAY, &["d", "day", "days"]),
    (60, &["h", "hr", "hrs", "hour", "hours"]),
    (1, &["m", "min", "mins", "minute", "minutes", ""]),
];

pub fn controls(targets: Option<&Targets>) -> Vec<Control> {
    let targets = json!(targets);
    let hint = "Such as 30m, 4h or 1h 30m. Only business hours count, and 1d is 24 of them. \
        Leave one empty for no target.";
    let inputs = INPUTS.map(|(name, priority, goal)| {
        let label = format!("{}: {}", humanize::label(priority), humanize::label(goal).to_lowercase());
        let minutes = targets[priority.as_str()][format!("{goal}_minutes")].as_u64();
        Control::text(name, label).optional_value(minutes.map(format_minutes)).half_width()
    });
    [Control::heading("targets", "Targets").hint(hint)].into_iter().chain(inputs).collect()
}

pub fn read(form_data: &Params) -> Field<Targets> {
    let mut targets = json!({});
    for (name, priority, goal) in INPUTS {
        let Some(text) = form_data.non_blank(name) else { continue };
        let Some(minutes) = parse_minutes(text) else {
            let message = format!("Enter a length of time from 1m to {MAX_DAYS}d, such as 4h or 1h 30m.");
            return Field::invalid(name, FieldError::other(message));
        };
        targets[priority.as_str()][format!("{goal}_minutes")] = minutes.into();
    }
    if targets == json!({}) {
        return Field::invalid("targets", FieldError::other("Enter at least one target."));
    }
    Field::read("targets", Some(&targets))
}

/// Reads `4h`, `1.5 hours` or `1h 30m`. A last number without a unit is minutes.
fn parse_minutes(text: &str) -> Option<u64> {
    let is_in_number = |c: char| c.is_ascii_digit() || c == '.';
    let text = text.to_lowercase();
    let mut rest = text.trim();
    let mut total = 0.0;
    while !rest.is_empty() {
        let (number, after_number) = rest.split_at(rest.find(|c| !is_in_number(c)).unwrap_or(rest.len()));
        let (unit, after_unit) =
            after_number.split_at(after_number.find(is_in_number).unwrap_or(after_number.len()));
        let unit = unit.trim();
        if unit.is_empty() && !after_unit.is_empty() {
            return None;
        }
        let (minutes, _) = UNITS.iter().find(|(_, spellings)| spellings.contains(&unit))?;
        total += number.parse::<f64>().ok()? * *minutes as f64;
        rest = after_unit;
    }
    Some(total.round() as u64).filter(|minutes| (1..=MAX_DAYS * DAY).contains(minutes))
}

fn format_minutes(mut left: u64) -> String {
    let mut parts = Vec::new();
    for (minutes, spellings) in UNITS {
        if left >= minutes {
            parts.push(format!("{}{}", left / minutes, spellings[0]));
            left %= minutes;
        }
    }
    parts.join(" ")
}

//! Files in, tickets out. Each sample is invented, in the shape that its system documents.

mod formats;
mod ids;
mod mbox;
mod sources;
mod values;

use deskless_domain::input::Input;
use deskless_domain::integrations::import::preview::{ImportError, Preview};
use deskless_domain::integrations::import::report::Report;
use deskless_domain::integrations::import::{ImportedTickets, Outcome};
use serde_json::Value;

use crate::{InputFile, PartResult, Settings, Tally, scan};

#[derive(Debug)]
struct Read {
    preview: Preview,
    tickets: Vec<Value>,
    report: Report,
}

/// Also checks that the API would accept every ticket.
fn try_read(contents: &[&[u8]], settings: Settings) -> Result<Read, ImportError> {
    let folder = tempfile::tempdir().unwrap();
    let save = |(index, content)| {
        let file =
            InputFile { path: folder.path().join(format!("file{index}")), name: format!("file{index}") };
        std::fs::write(&file.path, content).unwrap();
        file
    };
    let scan = scan(&contents.iter().enumerate().map(save).collect::<Vec<_>>(), settings);
    let (mut tickets, mut tally) = (Vec::new(), Tally::default());
    scan.plan?.for_each_batch(0, &mut |batch| {
        let created = |parsed: Result<_, _>| {
            parsed.unwrap();
            PartResult {
                outcome: Outcome::Created,
                comparison: None,
                differences: String::new(),
                errors: Vec::new(),
                warnings: Vec::new(),
            }
        };
        let results = ImportedTickets::read(&batch.tickets()).unwrap().0.into_iter().map(created).collect();
        tickets.extend(batch.parts.iter().map(|part| part.ticket.clone()));
        tally.add(batch, results);
        Ok(())
    })?;
    Ok(Read { preview: scan.preview.unwrap(), tickets, report: tally.report })
}

#[track_caller]
fn read(content: impl ToString) -> Read {
    try_read(&[content.to_string().as_bytes()], Settings::default()).unwrap()
}

#[track_caller]
fn refusal(content: impl AsRef<[u8]>) -> ImportError {
    try_read(&[content.as_ref()], Settings::default()).unwrap_err()
}

impl Read {
    fn column(&self, name: &str) -> Value {
        self.tickets.iter().map(|ticket| ticket[name].clone()).collect()
    }

    /// How many rows have a problem whose message contains `words`.
    fn count_of(&self, words: &str) -> u64 {
        self.report
            .problems
            .iter()
            .filter(|group| group.message.contains(words))
            .map(|group| group.count)
            .sum()
    }
}

/// Objects may have further members, but lists must have the same length.
#[track_caller]
fn assert_has(actual: &Value, expected: Value) {
    fn trimmed(actual: &Value, expected: &Value) -> Value {
        match (actual, expected) {
            (Value::Object(_), Value::Object(wanted)) => {
                wanted.iter().map(|(name, value)| (name.clone(), trimmed(&actual[name], value))).collect()
            }
            (Value::Array(items), Value::Array(wanted)) if items.len() == wanted.len() => {
                items.iter().zip(wanted).map(|(item, value)| trimmed(item, value)).collect()
            }
            _ => actual.clone(),
        }
    }
    assert_eq!(trimmed(actual, &expected), expected);
}

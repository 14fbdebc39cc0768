//! Limits the names in a row. A name is copied for every row of a table, and for every member of its object.

use serde_json::Value;

use super::MAX_ROW_BYTES;

pub const MAX_NAME_BYTES: usize = 1000;

/// Returns `members`, or the reason why their row is unreadable. A nested name counts with the names around it, as
/// in `requester.email`.
pub fn check(members: Vec<(String, Value)>) -> Result<Vec<(String, Value)>, String> {
    let mut counter = NameCounter::default();
    members.iter().try_for_each(|(name, value)| counter.add_member(name.len(), value))?;
    Ok(members)
}

#[derive(Default)]
struct NameCounter {
    total_bytes: usize,
    is_inside_text: bool,
}

impl NameCounter {
    fn add_member(&mut self, name_bytes: usize, value: &Value) -> Result<(), String> {
        if name_bytes > MAX_NAME_BYTES {
            return Err(format!("a column's name is longer than {MAX_NAME_BYTES} bytes"));
        }
        self.total_bytes += name_bytes;
        if self.total_bytes > MAX_ROW_BYTES {
            return Err(format!("its columns' names add up to more than {MAX_ROW_BYTES} bytes"));
        }
        self.add_value(name_bytes + ".".len(), value)
    }

    fn add_value(&mut self, prefix_bytes: usize, value: &Value) -> Result<(), String> {
        match value {
            Value::Object(members) => {
                members.iter().try_for_each(|(name, inner)| self.add_member(prefix_bytes + name.len(), inner))
            }
            Value::Array(items) => items.iter().try_for_each(|item| self.add_value(0, item)),
            Value::String(text) if !self.is_inside_text && text.trim_start().starts_with('[') => {
                self.add_list_in_text(text)
            }
            _ => Ok(()),
        }
    }

    /// A cell can hold a list of comments or tags as JSON. The texts in that list are never parsed.
    fn add_list_in_text(&mut self, text: &str) -> Result<(), String> {
        let Ok(list) = serde_json::from_str::<Value>(text) else { return Ok(()) };
        self.is_inside_text = true;
        self.add_value(0, &list)?;
        self.is_inside_text = false;
        Ok(())
    }
}

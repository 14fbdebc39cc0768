//! The named values of one row, and how names are compared.

use deskless_domain::integrations::import::options::CUSTOM_FIELD_PREFIX;
use serde_json::{Map, Value};
use unicode_normalization::UnicodeNormalization;

const MAX_NESTING: usize = 4;

/// Keeps only letters and digits, in lower case and without accents. `Clé de ticket` becomes `cledeticket`.
pub fn normalize(name: &str) -> String {
    if name.is_ascii() {
        return name.chars().filter(char::is_ascii_alphanumeric).map(|c| c.to_ascii_lowercase()).collect();
    }
    name.nfkd().filter(|c| c.is_alphanumeric()).flat_map(char::to_lowercase).collect()
}

/// Whether a normalized `name` is one of the space-separated `words`.
pub fn is_among(name: &str, words: &str) -> bool {
    !name.is_empty() && words.split(' ').any(|word| word == name)
}

pub fn is_blank(value: &Value) -> bool {
    match value {
        Value::Null => true,
        Value::String(text) => text.trim().is_empty(),
        Value::Array(items) => items.is_empty(),
        Value::Object(members) => members.is_empty(),
        Value::Bool(_) | Value::Number(_) => false,
    }
}

/// No stored text may hold a null character.
pub fn to_text(value: &Value) -> String {
    value.as_str().map_or_else(|| value.to_string(), |text| text.replace('\0', ""))
}

/// A spreadsheet turns 12 into 12.0.
pub fn strip_zero_fraction(text: &str) -> &str {
    text.strip_suffix(".0").filter(|number| number.bytes().all(|byte| byte.is_ascii_digit())).unwrap_or(text)
}

pub fn to_id(value: &Value) -> String {
    strip_zero_fraction(&to_text(value)).to_owned()
}

/// What an item of a list is called, whether it is a word or an object such as `{"id": 3, "name": "bug"}`.
pub fn item_name(item: &Value) -> Option<String> {
    match item {
        Value::Object(object) => Cells::of_item(object).text("name tag label login title value email"),
        item => (!is_blank(item)).then(|| to_text(item)),
    }
}

/// `None` for a value that says neither yes nor no.
pub fn to_bool(value: &Value) -> Option<bool> {
    let word = normalize(&to_text(value));
    [(true, "true t yes y 1"), (false, "false f no n 0")]
        .into_iter()
        .find_map(|(meaning, words)| is_among(&word, words).then_some(meaning))
}

#[derive(Debug, Clone)]
pub struct Cell {
    pub name: String,
    /// The normalized name.
    pub key: String,
    pub value: Value,
}

/// The cells of one row. A name can occur several times, as Jira's `Labels` does.
///
/// A `keys` argument lists normalized names, separated by spaces, such as `"id sysid"`.
#[derive(Debug, Clone, Default)]
pub struct Cells(pub Vec<Cell>);

impl Cells {
    /// `{"requester": {"email": …}}` has the cell `requester.email`. Lists stay whole, and so does rich text.
    pub fn flatten(members: impl IntoIterator<Item = (String, Value)>) -> Self {
        let mut cells = Self::default();
        members.into_iter().for_each(|(name, value)| cells.push_flattened(name, value, 0));
        cells
    }

    /// The cells of an item of a list. An object that only wraps another, as `{"note": {…}}` does, is unwrapped.
    pub fn of_item(object: &Map<String, Value>) -> Self {
        let wrapped = object.iter().find(|(name, _)| object.len() == 1 || *name == "node");
        Self::flatten(wrapped.and_then(|(_, inner)| inner.as_object()).unwrap_or(object).clone())
    }

    fn push_flattened(&mut self, name: String, value: Value, depth: usize) {
        let is_leaf = depth == MAX_NESTING || value["type"] == "doc" || name.starts_with(CUSTOM_FIELD_PREFIX);
        match value {
            Value::Object(members) if !is_leaf => {
                for (key, inner) in members {
                    self.push_flattened(format!("{name}.{key}"), inner, depth + 1);
                }
            }
            value => self.push(name, value),
        }
    }

    pub fn push(&mut self, name: String, value: Value) {
        self.0.push(Cell { key: normalize(&name), name, value });
    }

    /// Whether any of `keys` is present, even with no value.
    pub fn has(&self, keys: &str) -> bool {
        self.0.iter().any(|cell| is_among(&cell.key, keys))
    }

    /// The first of `keys` that has a value.
    pub fn get(&self, keys: &str) -> Option<&Value> {
        let with_key = |key| self.0.iter().find(|cell| cell.key == key && !is_blank(&cell.value));
        keys.split(' ').find_map(with_key).map(|cell| &cell.value)
    }

    pub fn text(&self, keys: &str) -> Option<String> {
        self.get(keys).map(to_text)
    }

    /// The normalized value of the first of `keys`. It is empty if there is none.
    pub fn word(&self, keys: &str) -> String {
        self.text(keys).map(|text| normalize(&text)).unwrap_or_default()
    }

    pub fn flag(&self, keys: &str) -> Option<bool> {
        self.get(keys).and_then(to_bool)
    }

    /// Adds the cell `PERSON.name`, if the person's first and last name are given apart.
    pub fn add_full_name(&mut self, person: &str) {
        let key = normalize(person);
        let part = |which| self.text(&format!("{key}{which} {key}{which}name"));
        let parts: Vec<_> = ["first", "last"].into_iter().filter_map(part).collect();
        if !parts.is_empty() {
            self.push(format!("{person}.name"), parts.join(" ").into());
        }
    }

    pub fn values_mut<'c>(&'c mut self, keys: &'c str) -> impl Iterator<Item = &'c mut Value> {
        self.0.iter_mut().filter(move |cell| is_among(&cell.key, keys)).map(|cell| &mut cell.value)
    }

    /// Replaces the text of each of `keys` with what `convert` makes of it.
    pub fn convert_text(&mut self, keys: &str, convert: impl Fn(&str) -> Value) {
        for value in self.values_mut(keys) {
            if let Some(text) = value.as_str().filter(|text| !text.trim().is_empty()) {
                *value = convert(text);
            }
        }
    }

    pub fn clear(&mut self, keys: &str) {
        self.values_mut(keys).for_each(|value| *value = Value::Null);
    }
}

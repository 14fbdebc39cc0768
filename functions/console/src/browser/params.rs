//! Reads and builds URL-encoded parameters.

use deskless_domain::input::{Field, Input};
use deskless_domain::mail::recipients::Addresses;
use serde_json::Value;

/// The name-value pairs of a form body or a query string.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Params(Vec<(String, String)>);

impl Params {
    /// Browsers send each line break as CRLF, whatever was typed.
    pub fn parse(encoded: &[u8]) -> Self {
        let pair = |(name, value): (String, String)| (name, value.replace("\r\n", "\n"));
        Self(form_urlencoded::parse(encoded).into_owned().map(pair).collect())
    }

    pub fn iter(&self) -> impl Iterator<Item = (&str, &str)> {
        self.0.iter().map(|(name, value)| (name.as_str(), value.as_str()))
    }

    pub fn all<'a>(&'a self, name: &'a str) -> impl Iterator<Item = &'a str> {
        self.iter().filter(move |(other, _)| *other == name).map(|(_, value)| value)
    }

    pub fn get(&self, name: &str) -> Option<&str> {
        self.iter().find(|(other, _)| *other == name).map(|(_, value)| value)
    }

    pub fn text(&self, name: &str) -> &str {
        self.get(name).unwrap_or_default()
    }

    /// The value, unless it is blank.
    pub fn non_blank(&self, name: &str) -> Option<&str> {
        self.get(name).filter(|value| !value.trim().is_empty())
    }

    /// Each pair whose name starts with `prefix`, by the rest of its name.
    pub fn with_prefix<'a>(&'a self, prefix: &'a str) -> impl Iterator<Item = (&'a str, &'a str)> {
        self.iter().filter_map(move |(name, value)| Some((name.strip_prefix(prefix)?, value)))
    }

    pub fn field<T: Input>(&self, name: &'static str) -> Field<T> {
        Field::parse(name, self.get(name))
    }

    pub fn required<T: Input>(&self, name: &'static str) -> Field<T> {
        self.field(name).required()
    }

    /// Treats a blank value as absent.
    pub fn optional<T: Input>(&self, name: &'static str) -> Field<T> {
        Field::parse(name, self.non_blank(name))
    }

    /// Treats a blank value as null, which clears the stored value.
    pub fn nullable<T: Input>(&self, name: &'static str) -> Field<Option<T>> {
        Field::read(name, self.get(name).map(|_| Value::from(self.non_blank(name))).as_ref())
    }

    pub fn checked(&self, name: &'static str) -> Field<bool> {
        Field::given(name, self.get(name).is_some())
    }

    /// The parts between `separator`s, without the blank ones.
    pub fn split(&self, name: &str, separator: char) -> Vec<&str> {
        self.text(name).split(separator).map(str::trim).filter(|part| !part.is_empty()).collect()
    }

    pub fn list<T: Input>(&self, name: &'static str, separator: char) -> Field<T> {
        Field::read(name, self.get(name).map(|_| self.split(name, separator).into()).as_ref())
    }

    /// Addresses as people type and paste them: separated by commas, semicolons or spaces, or as `Name <address>`.
    pub fn addresses(&self, name: &'static str) -> Field<Addresses> {
        let mut addresses = Vec::new();
        for entry in self.text(name).split_inclusive([';', '>']) {
            // A name may have commas, as in `Lo, Kim`. Whole addresses may come before it.
            let (before, bracketed) =
                entry.split_once('<').map_or((entry, None), |(before, rest)| (before, Some(rest)));
            let words = before.split([',', ';', ' ', '\t']).filter(|word| !word.is_empty());
            let is_name =
                |word: &&str| bracketed.is_some() && (!word.contains('@') || word.starts_with(['"', '\'']));
            addresses.extend(words.filter(|word| !is_name(word)));
            addresses.extend(bracketed.map(|address| address.trim_end_matches('>').trim()));
        }
        Field::read(name, self.get(name).map(|_| addresses.into()).as_ref())
    }

    pub fn filtered(&self, keep: impl Fn(&str, &str) -> bool) -> Self {
        Self(self.0.iter().filter(|(name, value)| keep(name, value)).cloned().collect())
    }

    pub fn without(&self, name: &str) -> Self {
        self.filtered(|other, _| other != name)
    }

    pub fn with(&self, name: &str, value: impl ToString) -> Self {
        self.without(name).with_another(name, value)
    }

    /// Adds a pair, and keeps any others of that name.
    pub fn with_another(mut self, name: &str, value: impl ToString) -> Self {
        self.0.push((name.to_owned(), value.to_string()));
        self
    }

    /// Builds a URL from `path` with these parameters as its query.
    pub fn to_url(&self, path: &str) -> String {
        let query = form_urlencoded::Serializer::new(String::new()).extend_pairs(&self.0).finish();
        if query.is_empty() { path.to_owned() } else { format!("{path}?{query}") }
    }
}

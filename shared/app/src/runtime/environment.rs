//! Reading and parsing environment variables.

use std::collections::HashMap;
use std::str::FromStr;

#[derive(Debug, thiserror::Error)]
#[error("{name} {problem}")]
pub struct SettingError {
    name: String,
    problem: String,
}

impl SettingError {
    pub fn new(name: &str, problem: impl Into<String>) -> Self {
        Self { name: name.to_owned(), problem: problem.into() }
    }
}

/// A set of environment variables. An empty one counts as unset, because that is how a template leaves one
/// out.
#[derive(Clone, Default)]
pub struct Environment(HashMap<String, String>);

impl Environment {
    pub fn from_process() -> Self {
        let readable = |(name, value): (std::ffi::OsString, std::ffi::OsString)| {
            Some((name.into_string().ok()?, value.into_string().ok()?))
        };
        Self(std::env::vars_os().filter_map(readable).collect())
    }

    pub fn set(&mut self, name: &str, value: impl Into<String>) {
        self.0.insert(name.to_owned(), value.into());
    }

    pub fn set_default(&mut self, name: &str, value: &str) {
        if self.get(name).is_none() {
            self.set(name, value);
        }
    }

    pub fn without(&self, unwanted: impl Fn(&str) -> bool) -> Self {
        Self(self.0.clone().into_iter().filter(|(name, _)| !unwanted(name)).collect())
    }

    pub fn get(&self, name: &str) -> Option<&str> {
        self.exact(name).map(str::trim).filter(|value| !value.is_empty())
    }

    /// As [`Environment::get`], keeping outer spaces.
    pub fn exact(&self, name: &str) -> Option<&str> {
        tracing::trace!(setting = name, "a setting was read");
        self.0.get(name).map(String::as_str).filter(|value| !value.is_empty())
    }

    pub fn require(&self, name: &str) -> Result<String, SettingError> {
        self.get(name).map(str::to_owned).ok_or_else(|| SettingError::new(name, "is not set"))
    }

    /// `expected` completes the sentence "it must be …".
    pub fn parse<T: FromStr>(&self, name: &str, expected: &str) -> Result<Option<T>, SettingError> {
        let bad = |value| SettingError::new(name, format!("must be {expected}, not {value:?}"));
        self.get(name).map(|value| value.parse().map_err(|_| bad(value))).transpose()
    }

    /// A comma-separated list.
    pub fn list(&self, name: &str) -> Option<Vec<String>> {
        let entries = self.get(name)?.split(',').map(str::trim).filter(|entry| !entry.is_empty());
        Some(entries.map(str::to_owned).collect())
    }
}

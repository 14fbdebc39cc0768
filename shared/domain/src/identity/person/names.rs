//! The names by which a person is shown and found.

use super::{Person, PersonKind};
use crate::identity::profile::FullName;

/// The name that is shown for a deleted person who has no name left.
pub const DELETED_NAME: &str = "Deleted user";

impl Person {
    pub fn named(self, name: Option<FullName>) -> Self {
        match name {
            Some(FullName { first, last }) => Self { first_name: first, last_name: last, ..self },
            None => self,
        }
    }

    /// First and last name, joined by a space.
    pub fn name(&self) -> String {
        FullName { first: self.first_name.clone(), last: self.last_name.clone() }.to_string()
    }

    /// Their name, or else their username.
    pub fn own_name(&self) -> Option<String> {
        let known = [Some(self.name()), self.username.clone().map(String::from)];
        known.into_iter().flatten().find(|name| !name.trim().is_empty())
    }

    /// The name to show beside what this person wrote. It never falls back to their email address.
    pub fn display_name(&self) -> String {
        let placeholder = match self.kind {
            _ if self.is_deleted() => DELETED_NAME,
            PersonKind::Guest => "Guest",
            PersonKind::Account | PersonKind::Contact => "Customer",
        };
        self.own_name().unwrap_or_else(|| placeholder.to_owned())
    }

    /// The username, or a placeholder such as `contact-42` for someone who has none.
    pub fn handle(&self) -> String {
        self.username
            .as_ref()
            .map_or_else(|| format!("{}-{}", self.kind, self.id.number()), ToString::to_string)
    }

    /// Their name, handle and address, in lower case.
    pub fn search_names(&self) -> [String; 3] {
        [self.name(), self.handle(), self.email.clone().map(String::from).unwrap_or_default()]
            .map(|text| text.to_lowercase())
    }
}

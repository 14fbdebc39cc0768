//! The people and groups that tickets refer to by id.

use std::collections::HashMap;

use serde_json::Value;

use crate::cells::{Cells, to_id};
use crate::row_kind::{ID, RowKind};
use crate::sources::Profile;

#[derive(Debug, Clone, Default, PartialEq)]
pub struct Person {
    pub name: Option<String>,
    pub email: Option<String>,
}

/// A file can list a hundred thousand people, so each takes one allocation beside its id.
#[derive(Default)]
pub struct Directory {
    /// The address and the name, with a line break between them.
    people: HashMap<Box<str>, Box<str>>,
    groups: HashMap<Box<str>, Box<str>>,
}

impl Directory {
    pub fn add_row(&mut self, kind: RowKind, cells: &Cells) {
        if matches!(kind, RowKind::Person | RowKind::PersonOrGroup) {
            self.add_person(
                cells,
                [ID, "name fullname contactname displayname", "email contactemail emailaddress"],
            );
        }
        if let (RowKind::Group | RowKind::PersonOrGroup, Some(id), Some(name)) =
            (kind, cells.get(ID), cells.text("name"))
        {
            self.groups.insert(to_id(id).into(), name.into());
        }
    }

    /// Notes the staff and others whom a ticket describes, since they also comment on other tickets.
    pub fn add_people_of_ticket(&mut self, cells: &Cells, profile: &Profile) {
        for columns in profile.people {
            let is_requester = cells.get(columns[0]) == cells.get("requesterid reporterid");
            if !is_requester {
                self.add_person(cells, *columns);
            }
        }
        for (list, kind) in
            [("users collaborator collaborators", RowKind::Person), ("groups", RowKind::Group)]
        {
            let items = cells.get(list).and_then(Value::as_array).into_iter().flatten();
            items.filter_map(Value::as_object).for_each(|item| self.add_row(kind, &Cells::of_item(item)));
        }
    }

    /// An entry that has an address is never replaced by one that has none.
    fn add_person(&mut self, cells: &Cells, [id, name, email]: [&str; 3]) {
        let Some(id) = cells.get(id).map(to_id) else { return };
        let [name, email] = [name, email].map(|keys| cells.text(keys).unwrap_or_default());
        if !email.is_empty() || (!name.is_empty() && !self.people.contains_key(&*id)) {
            self.people.insert(id.into(), format!("{}\n{name}", email.trim()).into());
        }
    }

    pub fn person(&self, id: &str) -> Option<Person> {
        let (email, name) = self.people.get(id)?.split_once('\n')?;
        let [email, name] = [email, name].map(|text| (!text.is_empty()).then(|| text.to_owned()));
        Some(Person { name, email })
    }

    pub fn group(&self, id: &str) -> Option<String> {
        self.groups.get(id).map(ToString::to_string)
    }
}

impl Person {
    /// Either text may be `Sam Lee <sam@example.com>`, and the name may be a bare address.
    pub fn new(name: Option<String>, email: Option<String>) -> Self {
        let Some(given) = email.as_ref().or(name.as_ref()).filter(|text| text.contains('@')) else {
            return Self { name, email };
        };
        let (label, address) = given.rsplit_once('<').unwrap_or(("", given));
        let label = Some(label.trim().trim_matches('"').to_owned()).filter(|label| !label.is_empty());
        let address = address.trim_end_matches('>').trim().to_owned();
        Self { name: name.filter(|_| email.is_some()).or(label), email: Some(address) }
    }

    /// Fills in what is missing from `other`.
    pub fn or(self, other: Self) -> Self {
        Self { name: self.name.or(other.name), email: self.email.or(other.email) }
    }

    pub fn is_unknown(&self) -> bool {
        self.name.is_none() && self.email.is_none()
    }
}

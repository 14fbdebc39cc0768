//! Maps a file's columns to ticket fields. Names are compared by their letters and digits only.

use serde_json::Value;

use crate::client::text;

/// Each field with its common column names. Earlier names take precedence.
const FIELDS: [(&str, &str); 21] = [
    ("external_id", "externalid id ticketid ticketnumber ticketno number caseid casenumber reference"),
    ("title", "title subject ticketsubject tickettitle summary"),
    (
        "description",
        "descriptiontext description ticketdescription body text message content details question",
    ),
    ("status", "status ticketstatus state"),
    ("priority", "priority ticketpriority urgency severity"),
    ("category", "category"),
    ("tags", "tags labels tag"),
    ("issue_type", "issuetype tickettype type"),
    ("issue_type_label", "issuetypelabel"),
    ("department", "department group groupname team queue"),
    (
        "requester_email",
        "requesteremail customeremail contactemail reporteremail email emailaddress fromemail",
    ),
    (
        "requester_name",
        "requestername customername contactname fullname requester customer reporter from contact name",
    ),
    ("assignee", "assigneeemail agentemail assignee assignedto agent assigneename agentname"),
    ("resolution_text", "resolutiontext resolution solution"),
    (
        "created_at",
        "createdat created createdtime createddate createdon datecreated creationdate openedat opened submitted date timestamp",
    ),
    ("updated_at", "updatedat updated lastupdatetime updatedtime lastupdated modified lastmodified"),
    ("resolved_at", "resolvedat solvedat resolvedtime resolved solved statsresolvedat"),
    ("closed_at", "closedat closedtime closed closeddate closedon dateclosed statsclosedat"),
    ("comments", "comments conversations replies"),
    ("attachments", "attachments"),
    ("field_definitions", "fielddefinitions"),
];
const CUSTOM: &str = "custom_fields.";

/// Keeps only letters and digits, in lower case.
pub fn normalize(name: &str) -> String {
    name.chars().filter(|c| c.is_alphanumeric()).flat_map(char::to_lowercase).collect()
}

#[derive(Clone)]
pub struct Mapping {
    field: String,
    pub column: String,
}

impl Mapping {
    pub fn parse(given: &str) -> Result<Self, String> {
        let (field, column) = given.split_once('=').ok_or("write it as FIELD=COLUMN")?;
        let known =
            if field.starts_with(CUSTOM) { Some(field) } else { known_field(field).map(|(field, _)| field) };
        let fields = || {
            format!("the field must be one of {}, or {CUSTOM}KEY", FIELDS.map(|(field, _)| field).join(", "))
        };
        Ok(Self { field: known.ok_or_else(fields)?.to_owned(), column: column.to_owned() })
    }

    pub fn matches_column(&self, column: &str) -> bool {
        normalize(column) == normalize(&self.column)
    }
}

fn known_field(column: &str) -> Option<(&'static str, usize)> {
    let name = normalize(column);
    FIELDS.iter().find_map(|(field, names)| Some((*field, names.split(' ').position(|usual| usual == name)?)))
}

pub struct Columns {
    mapped: Vec<Mapping>,
    /// The company's custom fields, by their keys and labels.
    custom: Vec<Mapping>,
}

impl Columns {
    pub fn new(mapped: &[Mapping], definitions: &[Value]) -> Self {
        let both = |field: &Value| {
            ["key", "label"].map(|name| Mapping {
                field: format!("{CUSTOM}{}", text(&field["key"])),
                column: text(&field[name]).to_owned(),
            })
        };
        Self { mapped: mapped.to_vec(), custom: definitions.iter().flat_map(both).collect() }
    }

    /// Returns the field that `column` holds, and a rank. If several columns hold one field, the lowest rank
    /// wins.
    pub fn field_of(&self, column: &str) -> Option<(String, usize)> {
        if let Some(mapping) = self.mapped.iter().find(|mapping| mapping.matches_column(column)) {
            return Some((mapping.field.clone(), 0));
        }
        let own = || {
            self.custom
                .iter()
                .find(|field| field.matches_column(column))
                .map(|field| (field.field.clone(), 1))
        };
        let named = column.starts_with(CUSTOM).then(|| (column.to_owned(), 1));
        let found = named
            .or_else(|| known_field(column).map(|(field, rank)| (field.to_owned(), rank + 1)))
            .or_else(own);
        found.filter(|(field, _)| self.mapped.iter().all(|mapping| mapping.field != *field))
    }

    pub fn is_known(&self, column: &str) -> bool {
        self.field_of(column).is_some()
    }
}

//! The id that version 0.1 gave a row, so that a file which it imported makes no second copies.
//!
//! That version hashed the ticket that it made of a row without an id. This module repeats exactly how it read a
//! row, faults included. **Do not correct or extend it.**

use std::collections::{BTreeMap, HashMap};

use deskless_auth::keyring::fingerprint;
use deskless_domain::integrations::import::options::{CUSTOM_FIELD_PREFIX, Target};
use serde_json::{Map, Value, json};

use crate::cells::strip_zero_fraction;
use crate::columns::CustomField;
use crate::dates::DateParser;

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
const STATUSES: [(&str, &str); 4] = [
    ("open", "open new reopened todo unassigned 2"),
    (
        "in_progress",
        "inprogress pending hold onhold waiting waitingoncustomer waitingonthirdparty pendingcustomerresponse assigned active processing snoozed 3 6 7",
    ),
    ("resolved", "resolved solved done fixed complete completed 4"),
    ("closed", "closed cancelled canceled archived deleted merged 5"),
];
const PRIORITIES: [(&str, &str); 4] = [
    ("low", "low lowest minor trivial p4 1low 1"),
    ("medium", "medium normal moderate none p3 2normal 2"),
    ("high", "high major p2 3high 3"),
    ("urgent", "urgent critical highest blocker emergency p1 4"),
];

/// A value with its column's name, as written and as compared.
struct Cell<'r> {
    name: String,
    letters: String,
    value: &'r Value,
}

/// How version 0.1 read rows under one set of flags.
pub struct LegacyReader {
    /// Each column's field and rank, by its letters.
    fields: HashMap<String, (String, usize)>,
    mapped_fields: Vec<String>,
    dates: DateParser,
}

pub enum LegacyId {
    Given(String),
    /// The start of the id of a row that gave none. The count of identical rows so far follows it.
    Derived(String),
}

impl LegacyReader {
    pub fn new(
        mapped: &BTreeMap<String, Option<Target>>,
        custom_fields: &[CustomField],
        dates: DateParser,
    ) -> Self {
        let mapped: Vec<_> = mapped
            .iter()
            .filter_map(|(name, target)| Some((letters(name), (target.as_ref()?.to_string(), 0))))
            .collect();
        let usual = FIELDS.iter().flat_map(|(field, names)| {
            names.split(' ').zip(1..).map(|(name, rank)| (name.to_owned(), ((*field).to_owned(), rank)))
        });
        let custom = custom_fields.iter().flat_map(|CustomField { key, label, .. }| {
            [key, label].map(|name| (letters(name), (format!("{CUSTOM_FIELD_PREFIX}{key}"), 1)))
        });
        let mapped_fields = mapped.iter().map(|(_, (field, _))| field.clone()).collect();
        let mut fields = HashMap::new();
        for (name, field) in mapped.into_iter().chain(usual).chain(custom) {
            fields.entry(name).or_insert(field);
        }
        Self { fields, mapped_fields, dates }
    }

    /// `None` if that version could not import the row.
    pub fn id_of(&self, members: &[(String, Value)]) -> Option<LegacyId> {
        let mut ticket = self.ticket(&flatten(members.iter().map(|(name, value)| (name, value))))?;
        ticket.get("title").or(ticket.get("description")).filter(|text| !text.is_null())?;
        ticket.sort_all_objects();
        Some(match ticket["external_id"].as_str() {
            Some(id) => LegacyId::Given(id.to_owned()),
            None => LegacyId::Derived(format!("row-{}", &fingerprint(&ticket.to_string())[..22])),
        })
    }

    fn field_of(&self, cell: &Cell) -> Option<(String, usize)> {
        let known = self.fields.get(&cell.letters).cloned();
        if known.as_ref().is_some_and(|(_, rank)| *rank == 0) {
            return known;
        }
        let named = cell.name.starts_with(CUSTOM_FIELD_PREFIX).then(|| (cell.name.clone(), 1));
        named.or(known).filter(|(field, _)| !self.mapped_fields.contains(field))
    }

    fn ticket(&self, cells: &[Cell]) -> Option<Value> {
        let mut best = BTreeMap::new();
        let has_value = |cell: &&Cell| {
            !cell.value.is_null() && cell.value.as_str().is_none_or(|text| !text.trim().is_empty())
        };
        for cell in cells.iter().filter(has_value) {
            let is_better =
                |(field, rank): &(String, usize)| best.get(field).is_none_or(|(held, _)| rank < held);
            if let Some((field, rank)) = self.field_of(cell).filter(is_better) {
                best.insert(field, (rank, cell.value));
            }
        }
        let is_zendesk =
            find(cells, "via requesterid").is_some() || cells.iter().any(|cell| cell.letters == "solvedat");
        let mut ticket = json!({});
        for (field, (_, value)) in best {
            if let Some(key) = field.strip_prefix(CUSTOM_FIELD_PREFIX) {
                ticket["custom_fields"][key] = value.clone();
            } else if let Some(converted) = self.convert(&field, value, is_zendesk).ok()? {
                ticket[&field] = converted;
            }
        }
        split_address(&mut ticket, "requester");
        let repeats_description =
            ticket.pointer("/comments/0/body").is_some_and(|body| *body == ticket["description"])
                && ticket["comments"][0]["attachments"].as_array().is_none_or(Vec::is_empty);
        if repeats_description && find(cells, "fielddefinitions").is_none() {
            ticket["comments"].as_array_mut()?.remove(0);
        }
        Some(ticket)
    }

    /// Fails for a value that made that version refuse the row. Gives `None` for a value that it ignored.
    fn convert(&self, field: &str, value: &Value, is_zendesk: bool) -> Result<Option<Value>, ()> {
        let text = to_text(value);
        let is_tag_separator = |c| ",;".contains(c) || (is_zendesk && c == ' ');
        Ok(Some(match field {
            "title" | "description" | "resolution_text" | "category" => text.into(),
            _ if ["-", "No Agent", "No Group"].contains(&&*text) => return Ok(None),
            "external_id" => strip_zero_fraction(&text).into(),
            "status" => choice(&STATUSES, &text).ok_or(())?,
            "priority" => choice(&PRIORITIES, &text).ok_or(())?,
            _ if field.ends_with("_at") => self.date(value).ok_or(())?,
            "tags" | "attachments" | "field_definitions" if value.is_array() => value.clone(),
            "tags" => text.split(is_tag_separator).map(str::trim).filter(|tag| !tag.is_empty()).collect(),
            "attachments" | "field_definitions" => return Ok(None),
            "comments" => self.comments(value).ok_or(())?,
            _ => text.into(),
        }))
    }

    fn date(&self, value: &Value) -> Option<Value> {
        Some(self.dates.parse(&to_text(value))?.to_string().into())
    }

    fn comments(&self, value: &Value) -> Option<Value> {
        let note = |body: Value| json!({"body": body, "visibility": "internal"});
        let parsed = value.as_str().and_then(|text| serde_json::from_str(text).ok()).filter(Value::is_array);
        let Some(all) = parsed.as_ref().unwrap_or(value).as_array() else {
            return Some(json!([note(to_text(value).into())]));
        };
        all.iter()
            .map(|item| {
                item.as_object().map_or_else(|| Some(note(item.clone())), |object| self.comment(object))
            })
            .collect()
    }

    fn comment(&self, object: &Map<String, Value>) -> Option<Value> {
        let cells = flatten(object);
        let differs = |names, words: &str| {
            find(&cells, names)
                .is_some_and(|value| words.split(' ').all(|word| word != letters(&to_text(value))))
        };
        let is_note = differs("public ispublic", "true t yes y 1")
            || differs("private internal isprivate isinternal", "false f no n 0")
            || differs("visibility", "public");
        let created_at = find(&cells, "createdat created createdtime date")
            .map_or(Some(Value::Null), |date| self.date(date))?;
        let mut comment = json!({
            "body": find(&cells, "plainbody bodytext body text content message comment"),
            "visibility": if is_note { "internal" } else { "public" },
            "created_at": created_at,
            "attachments": find(&cells, "attachments"),
        });
        for (field, names) in
            [("author_email", "authoremail fromemail email"), ("author_name", "authorname author from")]
        {
            find(&cells, names).into_iter().for_each(|value| comment[field] = value.clone());
        }
        split_address(&mut comment, "author");
        Some(comment)
    }
}

fn letters(name: &str) -> String {
    name.chars().filter(|c| c.is_alphanumeric()).flat_map(char::to_lowercase).collect()
}

fn to_text(value: &Value) -> String {
    value.as_str().map_or_else(|| value.to_string(), str::to_owned)
}

/// Only one level of objects was flattened.
fn flatten<'r>(members: impl IntoIterator<Item = (&'r String, &'r Value)>) -> Vec<Cell<'r>> {
    let cell = |name: String, value| Cell { letters: letters(&name), name, value };
    let mut cells = Vec::new();
    for (name, value) in members {
        match value {
            Value::Object(inner) => {
                cells.extend(inner.iter().map(|(key, value)| cell(format!("{name}.{key}"), value)))
            }
            value => cells.push(cell(name.clone(), value)),
        }
    }
    cells
}

fn find<'r>(cells: &[Cell<'r>], names: &str) -> Option<&'r Value> {
    let named = |wanted| cells.iter().find(|cell| cell.letters == wanted && !cell.value.is_null());
    names.split(' ').find_map(named).map(|cell| cell.value)
}

fn choice(choices: &[(&str, &str)], text: &str) -> Option<Value> {
    let wanted = letters(strip_zero_fraction(text));
    choices
        .iter()
        .find(|(_, words)| words.split(' ').any(|word| word == wanted))
        .map(|(value, _)| json!(value))
}

fn split_address(object: &mut Value, who: &str) {
    let (email, name) = (format!("{who}_email"), format!("{who}_name"));
    let given = object.get(&email).or(object.get(&name)).and_then(Value::as_str);
    let Some(given) = given.filter(|text| text.contains('@')).map(str::to_owned) else { return };
    let (label, address) = given.rsplit_once('<').unwrap_or(("", &given));
    if object.get(&email).is_none() || object.get(&name).is_none() {
        object[&name] = json!(Some(label.trim().trim_matches('"')).filter(|label| !label.is_empty()));
    }
    object[&email] = address.trim_end_matches('>').trim().into();
}

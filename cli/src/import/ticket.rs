//! Converts a row of the file into a ticket for the import API.

use std::collections::BTreeMap;

use serde_json::{Value, json};

use super::columns::normalize;
use super::{Columns, DateParser, json_rows};

/// Each status with its synonyms, including Zendesk's and Freshdesk's. The numbers are those of Freshdesk's
/// API.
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
const COMMENT_DATE: &str = "createdat created createdtime date";

type Cells = [(String, Value)];

pub fn read(cells: &Cells, columns: &Columns, date_parser: &DateParser) -> Result<Value, String> {
    let mut best = BTreeMap::new();
    for (name, value) in cells
        .iter()
        .filter(|(_, value)| !value.is_null() && value.as_str().is_none_or(|text| !text.trim().is_empty()))
    {
        if let Some((field, rank)) =
            columns.field_of(name).filter(|(field, rank)| best.get(field).is_none_or(|(held, _)| rank < held))
        {
            best.insert(field, (rank, value));
        }
    }
    // Zendesk separates tags by spaces.
    let is_zendesk = find(cells, "via solvedat requesterid").is_some()
        || cells.iter().any(|(name, _)| normalize(name) == "solvedat");
    let mut ticket = json!({});
    for (field, (_, value)) in best {
        let text = to_text(value);
        let in_field = |reason| format!("{field}: {reason}");
        ticket[&field] = match &*field {
            "title" | "description" | "resolution_text" | "category" => text.into(),
            _ if field.starts_with("custom_fields.") => {
                ticket["custom_fields"][&field["custom_fields.".len()..]] = value.clone();
                continue;
            }
            // Zendesk and Freshdesk write these for an empty value.
            _ if ["-", "No Agent", "No Group"].contains(&&*text) => continue,
            "external_id" => strip_zero_fraction(&text).into(),
            "status" => choice(&STATUSES, &text).map_err(in_field)?,
            "priority" => choice(&PRIORITIES, &text).map_err(in_field)?,
            _ if field.ends_with("_at") => date_parser.parse(&text).map_err(in_field)?.into(),
            "tags" | "attachments" | "field_definitions" if value.is_array() => value.clone(),
            "tags" => text
                .split(|c| ",;".contains(c) || (is_zendesk && c == ' '))
                .map(str::trim)
                .filter(|tag| !tag.is_empty())
                .collect(),
            "attachments" | "field_definitions" => continue,
            "comments" => comments(value, date_parser).map_err(in_field)?,
            _ => text.into(),
        };
    }
    split_address(&mut ticket, "requester");
    // Zendesk repeats the description as the first comment. Our own export, which has `field_definitions`,
    // does not.
    if ticket.pointer("/comments/0/body").is_some_and(|body| *body == ticket["description"])
        && ticket["comments"][0]["attachments"].as_array().is_none_or(Vec::is_empty)
        && find(cells, "fielddefinitions").is_none()
    {
        ticket["comments"].as_array_mut().map(|comments| comments.remove(0));
    }
    Ok(ticket)
}

/// Our value for `text`. `choices` pairs each of our values with the words that other help desks use for it.
fn choice(choices: &[(&str, &str)], text: &str) -> Result<Value, String> {
    let wanted = normalize(strip_zero_fraction(text));
    let found = choices.iter().find(|(_, synonyms)| synonyms.split(' ').any(|synonym| synonym == wanted));
    found.map(|(value, _)| json!(value)).ok_or_else(|| {
        let values: Vec<_> = choices.iter().map(|(value, _)| *value).collect();
        format!("{text:?} is none of {}", values.join(", "))
    })
}

/// A spreadsheet turns 12 into 12.0.
fn strip_zero_fraction(text: &str) -> &str {
    text.strip_suffix(".0").filter(|number| number.bytes().all(|byte| byte.is_ascii_digit())).unwrap_or(text)
}

fn to_text(value: &Value) -> String {
    value.as_str().map_or_else(|| value.to_string(), str::to_owned)
}

fn find<'c>(cells: &'c Cells, names: &str) -> Option<&'c Value> {
    names
        .split(' ')
        .find_map(|wanted| cells.iter().find(|(name, value)| normalize(name) == wanted && !value.is_null()))
        .map(|(_, value)| value)
}

/// Splits `Sam Lee <sam@example.com>` into a name and an address. Either column may hold that form, and the
/// name column may hold a bare address.
fn split_address(object: &mut Value, who: &str) {
    let (email, name) = (format!("{who}_email"), format!("{who}_name"));
    let given = object
        .get(&email)
        .or(object.get(&name))
        .and_then(Value::as_str)
        .filter(|text| text.contains('@'))
        .map(str::to_owned);
    let Some(given) = given else { return };
    let (label, address) = given.rsplit_once('<').unwrap_or(("", &given));
    if object.get(&email).is_none() || object.get(&name).is_none() {
        object[&name] = json!(Some(label.trim().trim_matches('"')).filter(|label| !label.is_empty()));
    }
    object[&email] = address.trim_end_matches('>').trim().into();
}

pub fn comment_dates(comments: &Value) -> impl Iterator<Item = &Value> {
    let fields = comments.as_array().into_iter().flatten().filter_map(Value::as_object).flatten();
    fields
        .filter(|(name, _)| COMMENT_DATE.split(' ').any(|date| date == normalize(name)))
        .map(|(_, value)| value)
}

/// Parses a list of comments, which a CSV cell holds as JSON. Any other text becomes one internal note,
/// because its visibility is unknown.
fn comments(value: &Value, date_parser: &DateParser) -> Result<Value, String> {
    let parsed = value.as_str().and_then(|text| serde_json::from_str(text).ok()).filter(Value::is_array);
    let Some(all) = parsed.as_ref().unwrap_or(value).as_array() else {
        return Ok(json!([{"body": to_text(value), "visibility": "internal"}]));
    };
    let comment = |comment: &Value| {
        let Some(object) = comment.as_object() else {
            return Ok(json!({"body": comment, "visibility": "internal"}));
        };
        let cells = json_rows::flatten(object.clone());
        // A visibility that is not known to mean "public" makes the comment an internal note.
        let differs = |names, words: &str| {
            find(&cells, names)
                .is_some_and(|value| words.split(' ').all(|word| word != normalize(&to_text(value))))
        };
        let is_note = differs("public ispublic", "true t yes y 1")
            || differs("private internal isprivate isinternal", "false f no n 0")
            || differs("visibility", "public");
        let mut comment_json = json!({
            "body": find(&cells, "plainbody bodytext body text content message comment"),
            "visibility": if is_note { "internal" } else { "public" },
            "created_at": find(&cells, COMMENT_DATE).map(|date| date_parser.parse(&to_text(date))).transpose()?,
            "attachments": find(&cells, "attachments"),
        });
        for (field, names) in
            [("author_email", "authoremail fromemail email"), ("author_name", "authorname author from")]
        {
            find(&cells, names).into_iter().for_each(|value| comment_json[field] = value.clone());
        }
        split_address(&mut comment_json, "author");
        Ok(comment_json)
    };
    all.iter().map(comment).collect()
}

//! Which field each column holds.
//!
//! A person's mapping comes first, then the source's own names, then the usual names, and then the company's
//! custom fields.

use std::collections::{BTreeMap, HashMap};

use deskless_domain::integrations::import::options::ColumnField::*;
use deskless_domain::integrations::import::options::{CUSTOM_FIELD_PREFIX, ColumnField, ReadOptions, Target};
use serde_json::Value;

use crate::cells::{Cell, Cells, is_among, is_blank, item_name, normalize, to_text};
use crate::formats::ColumnNames;
use crate::sources::{PROFILES, Profile};

/// Earlier names take precedence.
const USUAL_NAMES: [(ColumnField, &str); 22] = [
    (ExternalId, "externalid id ticketid ticketnumber ticketno number caseid casenumber reference"),
    (Title, "title subject ticketsubject tickettitle summary"),
    (Description, "descriptiontext description ticketdescription body text message content details question"),
    (Status, "status ticketstatus state statusname statename"),
    (Priority, "priority ticketpriority urgency severity priorityname"),
    (Category, "category"),
    (Tags, "tags labels tag"),
    (IssueType, "issuetype tickettype type"),
    (IssueTypeLabel, "issuetypelabel"),
    (Department, "department group groupname team queue"),
    (RequesterEmail, "requesteremail customeremail contactemail reporteremail email emailaddress fromemail"),
    (
        RequesterName,
        "requestername customername contactname fullname requester customer reporter from contact name",
    ),
    (Assignee, "assigneeemail agentemail assignee assignedto agent assigneename agentname"),
    (ResolutionText, "resolutiontext resolution solution"),
    (
        CreatedAt,
        "createdat created createdtime createddate createdon datecreated creationdate openedat opened submitted date timestamp",
    ),
    (UpdatedAt, "updatedat updated lastupdatetime updatedtime lastupdated modified lastmodified"),
    (ResolvedAt, "resolvedat solvedat resolvedtime resolved solved statsresolvedat resolveddate solveddate"),
    (ClosedAt, "closedat closedtime closed closeddate closedon dateclosed statsclosedat"),
    (Comments, "comments conversations replies"),
    (Notes, "internalnotes internalnote privatenotes"),
    (Attachments, "attachments"),
    (FieldDefinitions, "fielddefinitions"),
];
/// What exports write for an empty value.
const PLACEHOLDERS: [&str; 4] = ["-", "--", "No Agent", "No Group"];

/// One of the company's custom fields.
#[derive(Debug, Clone)]
pub struct CustomField {
    pub key: String,
    pub label: String,
    pub is_public: bool,
}

/// If several columns of a row hold one field, the one with the lowest rank is taken.
type Rank = usize;

pub struct Columns {
    /// By normalized name. `None` for a column that is left out on purpose.
    targets: HashMap<String, Option<(Target, Rank)>>,
    /// The targets that a person has mapped a column to. No other column fills them.
    mapped: Vec<Target>,
}

/// The cells of one row that are taken, by what they hold.
pub struct Fields<'c>(pub BTreeMap<Target, Vec<&'c Cell>>);

impl Columns {
    pub fn new(profile: &Profile, options: &ReadOptions, custom_fields: &[CustomField]) -> Self {
        Self::with_names(profile.columns, profile.ignored_columns, options, custom_fields)
    }

    /// Knows every source's names, for finding the rows of a file before its source is known.
    pub fn of_any_source(options: &ReadOptions, custom_fields: &[CustomField]) -> Self {
        let names: Vec<_> = PROFILES.iter().flat_map(|profile| profile.columns).copied().collect();
        let mut options = options.clone();
        options.columns.0.retain(|_, target| target.is_some());
        Self { mapped: Vec::new(), ..Self::with_names(&names, "", &options, custom_fields) }
    }

    fn with_names(
        own_names: &[(ColumnField, &str)],
        ignored: &str,
        options: &ReadOptions,
        custom_fields: &[CustomField],
    ) -> Self {
        let mapped = options.columns.0.iter().map(|(name, target)| (normalize(name), target.clone()));
        let ignored = ignored.split(' ').map(|name| (name.to_owned(), None));
        let known = own_names.iter().chain(&USUAL_NAMES).flat_map(|(field, names)| {
            names.split(' ').map(|name| (name.to_owned(), Some(Target::Field(*field))))
        });
        // Jira writes a field's name as `Custom field (Seats)`.
        let custom = custom_fields.iter().flat_map(|CustomField { key, label, .. }| {
            [key.clone(), label.clone(), format!("Custom field {label}")]
                .map(|name| (normalize(&name), Some(Target::CustomField(key.clone()))))
        });
        let mapped_count = options.columns.0.len();
        let mut targets = HashMap::new();
        for (position, (name, target)) in mapped.chain(ignored).chain(known).chain(custom).enumerate() {
            let rank = if position < mapped_count { 0 } else { position + 1 };
            targets.entry(name).or_insert(target.map(|target| (target, rank)));
        }
        targets.remove("");
        Self { targets, mapped: options.columns.0.values().flatten().cloned().collect() }
    }

    fn target(&self, key: &str, name: &str) -> Option<(Target, Rank)> {
        let named = || Some((Target::CustomField(name.strip_prefix(CUSTOM_FIELD_PREFIX)?.to_owned()), 1));
        let found = self.targets.get(key).cloned().unwrap_or_else(named);
        found.filter(|(target, rank)| *rank == 0 || !self.mapped.contains(target))
    }

    /// Whether the row has a column for any of `fields`, even an empty one.
    pub fn has_column(&self, cells: &Cells, fields: &[ColumnField]) -> bool {
        cells.0.iter().any(|cell| self.holds(&cell.key, fields))
    }

    fn holds(&self, key: &str, fields: &[ColumnField]) -> bool {
        matches!(self.target(key, ""), Some((Target::Field(field), _)) if fields.contains(&field))
    }

    /// Picks the best cell for each field. Where a column is repeated, all of its cells are taken.
    pub fn pick<'c>(&self, cells: &'c Cells) -> Fields<'c> {
        let mut best = BTreeMap::<Target, (Rank, Vec<&Cell>)>::new();
        for cell in cells.0.iter().filter(|cell| !is_blank(&cell.value)) {
            let Some((target, rank)) = self.target(&cell.key, &cell.name) else { continue };
            if is_placeholder(&target, &cell.value) {
                continue;
            }
            let (best_rank, taken) = best.entry(target).or_insert((rank, Vec::new()));
            if rank < *best_rank {
                *best_rank = rank;
                taken.clear();
            }
            if rank == *best_rank {
                taken.push(cell);
            }
        }
        Fields(best.into_iter().map(|(target, (_, cells))| (target, cells)).collect())
    }
}

/// The target that `name` stands for. Any usual name of a field will do, such as `subject` for `title`.
pub fn target_named(name: &str) -> Option<Target> {
    let usual = USUAL_NAMES.into_iter().find(|(_, names)| is_among(&normalize(name), names));
    Target::try_from(name.to_owned()).ok().or(usual.map(|(field, _)| Target::Field(field)))
}

/// Whether `value` stands for no value. A number in a column of comments or files is only their count.
fn is_placeholder(target: &Target, value: &Value) -> bool {
    let is_count = || {
        value.is_number() || value.as_str().is_some_and(|text| text.parse::<f64>().is_ok_and(f64::is_finite))
    };
    match target {
        Target::CustomField(_) | Target::Field(Title | Description | ResolutionText | Category) => false,
        Target::Field(Comments | Attachments) if is_count() => true,
        Target::Field(_) => value.as_str().is_some_and(|text| PLACEHOLDERS.contains(&text)),
    }
}

impl ColumnNames for Columns {
    fn is_known(&self, name: &str) -> bool {
        self.target(&normalize(name), name).is_some()
    }

    fn is_title(&self, name: &str) -> bool {
        self.holds(&normalize(name), &[Title])
    }

    fn is_text(&self, name: &str) -> bool {
        self.holds(&normalize(name), &[Title, Description])
    }
}

impl<'c> Fields<'c> {
    pub fn all(&self, field: ColumnField) -> impl Iterator<Item = &'c Value> + use<'c, '_> {
        self.0.get(&Target::Field(field)).into_iter().flatten().map(|cell| &cell.value)
    }

    pub fn get(&self, field: ColumnField) -> Option<&'c Value> {
        self.all(field).next()
    }

    /// The value as text. Of a list, that is the name of its first item.
    pub fn text(&self, field: ColumnField) -> Option<String> {
        match self.get(field)? {
            Value::Array(items) if !matches!(field, Title | Description | ResolutionText) => {
                items.iter().find_map(item_name)
            }
            value => Some(to_text(value)),
        }
    }
}

//! Describes an event in words, for a ticket's timeline and the audit log.

use std::fmt;

use askama::Template;
use deskless_app::PersonSummaries;
use deskless_domain::companies::config::custom_field::FieldDefinition;
use deskless_domain::companies::config::department::Department;
use deskless_domain::companies::config::{CompanyConfig, Label};
use deskless_domain::events::{Actor, Event, EventKind, FieldChange, FieldName, Subject, TicketPart};
use deskless_domain::id::{PersonId, TicketId};
use deskless_domain::text::shorten;
use deskless_domain::tickets::Status;
use deskless_domain::time::Time;
use serde_json::Value;
use uuid::Uuid;

use super::custom_fields::value_text;
use super::{Html, components, humanize};

pub struct TimelineEntry {
    pub actor: String,
    /// What they did, such as "replied".
    pub summary: String,
    pub details: Vec<ChangeLine>,
    pub at: Time,
}

/// One line about one change.
pub struct ChangeLine {
    text: String,
    /// A time that ends the line.
    time: Option<Time>,
}

impl ChangeLine {
    /// The line with its time in the reader's time zone.
    pub fn html(&self) -> Html {
        #[derive(Template)]
        #[template(ext = "html", source = r#"<small dir="auto">{{ text }} {{ time }}</small>"#)]
        struct LineTemplate<'a> {
            text: &'a str,
            time: Html,
        }
        Html::of(&LineTemplate {
            text: &self.text,
            time: self.time.map(components::timestamp).unwrap_or_default(),
        })
    }
}

impl From<String> for ChangeLine {
    fn from(text: String) -> Self {
        Self { text, time: None }
    }
}

impl fmt::Display for ChangeLine {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.time {
            Some(time) => write!(f, "{} {}", self.text, components::utc_text(time)),
            None => f.write_str(&self.text),
        }
    }
}

impl TimelineEntry {
    pub fn of(event: &Event, config: &CompanyConfig, summaries: &PersonSummaries) -> Self {
        let actor = match event.actor {
            Actor::Person(person) => summaries.of(person).label(),
            Actor::Anonymous => "A visitor",
            Actor::System => "Deskless",
        };
        let actor = rule_names(event).unwrap_or_else(|| actor.to_owned());
        let changes = event.details.changes.iter().filter(|change| has_own_line(change));
        let details = changes.flat_map(|change| details(change, config, summaries)).collect();
        let summary = link_summary(event)
            .or_else(|| edit_summary(event, summaries))
            .unwrap_or_else(|| summary(event, summaries));
        Self { actor, summary, details, at: event.at }
    }
}

/// Whether a change is listed under its entry. The others are internal, or are part of the actor or the summary.
fn has_own_line(change: &FieldChange) -> bool {
    !matches!(
        change.field,
        FieldName::FirstResponseAt
            | FieldName::Company
            | FieldName::Outbound
            | FieldName::SentBy
            | FieldName::Recipients
            | FieldName::Rules
            | FieldName::RuleId
            | FieldName::Notify
            | FieldName::IsTimed
            | FieldName::ArticleFiles
            | FieldName::MergedInto
            | FieldName::MergedFrom
            | FieldName::SplitFrom
            | FieldName::SplitInto
    )
}

/// Names the rules whose work the event records. Customers are not given their names.
fn rule_names(event: &Event) -> Option<String> {
    let names: Vec<String> = event.details.change(FieldName::Rules)?.new_value()?;
    let noun = if names.len() == 1 { "rule" } else { "rules" };
    Some(format!("The {noun} “{}”", shorten(&names.join("”, “"), 300)))
}

/// Describes a merge or a split, with the other ticket's number.
fn link_summary(event: &Event) -> Option<String> {
    event.details.changes.iter().find_map(|change| {
        let other = change.new_value::<TicketId>().map(TicketId::number);
        Some(match change.field {
            FieldName::MergedInto => format!("merged this ticket into #{}", other?),
            FieldName::MergedFrom => format!("merged #{} into this ticket", other?),
            FieldName::SplitFrom => format!("started this ticket from a message of #{}", other?),
            FieldName::SplitInto => format!("started #{} from a message", other?),
            _ => return None,
        })
    })
}

/// Describes an edit of a ticket by its most important change, if it has one that stands out.
fn edit_summary(event: &Event, summaries: &PersonSummaries) -> Option<String> {
    let change_of = |field| event.details.changes.iter().find(|change| change.field == field);
    let change = match event.details.kind {
        EventKind::TicketStatusChanged => change_of(FieldName::Status),
        EventKind::TicketAssigned => change_of(FieldName::Assignee),
        EventKind::TicketUpdated => [FieldName::Requester, FieldName::WaitingOn, FieldName::SnoozedUntil]
            .into_iter()
            .find_map(change_of),
        _ => None,
    }?;
    let name = |person: PersonId| summaries.of(person).label();
    Some(match change.field {
        FieldName::Status => {
            format!("changed the status to {}", humanize::label(change.new_value::<Status>()?))
        }
        FieldName::Assignee => match change.new_value() {
            Some(person) if event.actor.person() == Some(person) => "took the ticket".to_owned(),
            Some(person) => format!("assigned the ticket to {}", name(person)),
            None => "unassigned the ticket".to_owned(),
        },
        FieldName::Requester => format!("changed the requester to {}", name(change.new_value()?)),
        FieldName::WaitingOn if change.to.is_null() => "stopped waiting".to_owned(),
        FieldName::WaitingOn => "started waiting".to_owned(),
        _ if change.to.is_null() => "ended the snooze".to_owned(),
        _ => "snoozed the ticket".to_owned(),
    })
}

fn summary(event: &Event, summaries: &PersonSummaries) -> String {
    let person_name = match (event.details.subject, event.details.part) {
        (Subject::Person(person), _) | (_, Some(TicketPart::Collaborator(person))) => {
            summaries.of(person).label()
        }
        _ => "",
    };
    let is_about_actor = event.actor.person().map(Subject::Person) == Some(event.details.subject);
    let plain = match event.details.kind {
        EventKind::TicketCreated if event.details.change(FieldName::Outbound).is_some() => {
            "wrote to the customer"
        }
        EventKind::TicketCreated => "created the ticket",
        EventKind::TicketUpdated => "edited the ticket",
        EventKind::TicketAssigned => "changed the assignee",
        EventKind::TicketStatusChanged => "changed the status",
        EventKind::TicketReplied => "replied",
        EventKind::TicketNoteAdded if event.details.change(FieldName::SentBy).is_some() => "answered by mail",
        EventKind::SideMessageAdded => "mailed a third party",
        EventKind::TicketNoteAdded => "added a note",
        EventKind::TicketMarkedSpam => "marked the ticket as spam",
        EventKind::TicketUnmarkedSpam => "marked the ticket as not spam",
        EventKind::TicketRated => "rated the ticket",
        EventKind::RuleNotified => "notified staff",
        EventKind::SlaWarning => "warned of an SLA target",
        EventKind::SlaBreached => "noted an SLA breach",
        EventKind::MailNoted => "received an automatic or suspect mail",
        EventKind::MailFailed => "could not deliver a mail",
        EventKind::MailDelayed => "held a mail for the daily limit",
        EventKind::MailResumed => "stopped holding a mail",
        EventKind::MailQuarantined => "quarantined a mail",
        EventKind::AttachmentAnnounced => "began an upload",
        EventKind::CollaboratorAdded => return format!("added {person_name} as a collaborator"),
        EventKind::CollaboratorRemoved => return format!("removed {person_name} as a collaborator"),
        EventKind::PersonCreated | EventKind::PersonJoined if is_about_actor => "joined the company",
        EventKind::PersonLeft if is_about_actor => "left the company",
        EventKind::TwoFactorRemoved if is_about_actor => "turned off two-factor sign-in",
        EventKind::PersonCreated | EventKind::PersonJoined => return format!("added {person_name}"),
        EventKind::PersonLeft => return format!("removed {person_name} from the company"),
        EventKind::TwoFactorEnabled => "set up two-factor sign-in",
        EventKind::TwoFactorRemoved => return format!("removed the second factor of {person_name}"),
        EventKind::RecoveryCodesRenewed => "renewed their recovery codes",
        EventKind::SsoLinked => "linked their account to single sign-on",
        EventKind::SsoUnlinked => return format!("unlinked {person_name} from single sign-on"),
        kind => return summary_from_name(kind, person_name),
    };
    plain.to_owned()
}

/// Turns `issue_type.created` into "created the issue type". If there is a `person_name`, it replaces the noun.
fn summary_from_name(kind: EventKind, person_name: &str) -> String {
    let (noun, verb) = kind.as_str().split_once('.').unwrap_or_default();
    let noun = noun
        .replace("sla_", "SLA ")
        .replace("sso_", "identity ")
        .replace("api_", "API ")
        .replace("_definition", "")
        .replace('_', " ");
    let noun = if person_name.is_empty() { format!("the {noun}") } else { person_name.to_owned() };
    format!("{} {noun}", verb.replace('_', " "))
}

fn details(change: &FieldChange, config: &CompanyConfig, summaries: &PersonSummaries) -> Vec<ChangeLine> {
    let text = match change.field {
        FieldName::Sla => "SLA timers ended".to_owned(),
        FieldName::AwaySince => if change.to.is_null() { "Available" } else { "Away" }.to_owned(),
        FieldName::TwoFactorRequiredSince if change.to.is_null() => {
            "Two-factor sign-in is optional".to_owned()
        }
        FieldName::TwoFactorRequiredSince => "Two-factor sign-in is required".to_owned(),
        FieldName::PublicId => "The customer's link was replaced".to_owned(),
        FieldName::WaitingOn => match change.new_value() {
            Some(party) => format!("Waiting on {}", humanize::party(party)),
            None => format!("No longer waiting on {}", change.old_value().map_or("anyone", humanize::party)),
        },
        FieldName::SnoozedUntil => match change.new_value() {
            Some(until) => return vec![ChangeLine { text: "Snoozed until".to_owned(), time: Some(until) }],
            None => "No longer snoozed".to_owned(),
        },
        _ => return value_lines(change, config, summaries).into_iter().map(ChangeLine::from).collect(),
    };
    vec![text.into()]
}

/// Lines of the form "Priority: Low → High".
fn value_lines(
    FieldChange { field, from, to }: &FieldChange,
    config: &CompanyConfig,
    summaries: &PersonSummaries,
) -> Vec<String> {
    if *field == FieldName::CustomFields {
        let changed = |definition: &FieldDefinition| {
            let [from, to] = [from, to].map(|values| &values[definition.id.to_string()]);
            (from != to).then(|| change_line(definition.label.as_str(), plain_text(from), plain_text(to)))
        };
        return config.fields.iter().filter_map(changed).collect();
    }
    let [from, to] = [from, to].map(|value| {
        let id = value.as_str().and_then(|text| text.parse::<Uuid>().ok());
        let entry =
            |label: Option<&Label>| label.map_or_else(|| "one since deleted".to_owned(), Label::to_string);
        match (field, id) {
            (field, Some(id)) if field.holds_person() => summaries.of(id.into()).label().to_owned(),
            (FieldName::Department | FieldName::DefaultDepartment, Some(id)) => {
                entry(config.find::<Department>(id).map(|found| &found.name))
            }
            (FieldName::IssueType, Some(id)) => entry(config.issue_type(id.into()).map(|found| &found.label)),
            (FieldName::Status | FieldName::Priority | FieldName::Role | FieldName::AccountStatus, _) => {
                humanize::label(plain_text(value))
            }
            (FieldName::Resolution, _) if value.is_object() => plain_text(&value["text"]),
            (
                FieldName::Departments
                | FieldName::Participants
                | FieldName::FollowedBy
                | FieldName::DkimRecords
                | FieldName::Targets
                | FieldName::Hours
                | FieldName::Validation,
                _,
            ) => String::new(),
            _ => plain_text(value),
        }
    });
    vec![change_line(&humanize::label(field.as_str().trim_end_matches("_id")), from, to)]
}

fn plain_text(value: &Value) -> String {
    let text = match value {
        Value::Null => String::new(),
        Value::Bool(yes) => if *yes { "yes" } else { "no" }.to_owned(),
        Value::Array(items) => items.iter().map(value_text).collect::<Vec<_>>().join(", "),
        value => value_text(value),
    };
    shorten(&text, 120).into_owned()
}

fn change_line(name: &str, from: String, to: String) -> String {
    match (from.is_empty(), to.is_empty()) {
        (true, true) => format!("{name} changed"),
        (true, false) => format!("{name}: {to}"),
        (false, true) => format!("{name}: {from} → none"),
        (false, false) => format!("{name}: {from} → {to}"),
    }
}

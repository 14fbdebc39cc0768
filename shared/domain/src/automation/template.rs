//! Templates: the text of a macro's or a rule's message, with placeholders such as `{{requester.first_name | there}}`.
//!
//! What follows the `|` is the *fallback*, which stands in for an empty value. A template is filled in one pass, so
//! a value that looks like a placeholder stays as it is.

use super::AutomationContext;
use crate::companies::config::CompanyConfig;
use crate::identity::person::Person;
use crate::input::{FieldError, Input};
use crate::text::{LONG_TEXT_BYTES, TextRule, shorten};
use crate::tickets::Ticket;
use crate::tickets::conversation::{BodyFormat, Visibility};

/// The prefix of a placeholder or a condition that names a custom field by its key.
pub const FIELD_PREFIX: &str = "field.";

text!(
    #[derive(Default)]
    Template,
    TextRule::chars(Template::MAX_CHARS).or_blank()
);

choice! {
    Placeholder {
        RequesterFirstName = "requester.first_name",
        RequesterLastName = "requester.last_name",
        RequesterName = "requester.name",
        RequesterEmail = "requester.email",
        TicketNumber = "ticket.number",
        TicketTitle = "ticket.title",
        TicketStatus = "ticket.status",
        TicketPriority = "ticket.priority",
        AgentFirstName = "agent.first_name",
        AgentName = "agent.name",
        CompanyName = "company.name",
    }
}

/// What a template is filled from.
#[derive(Clone, Copy)]
pub struct TemplateValues<'a> {
    pub context: &'a AutomationContext,
    pub ticket: &'a Ticket,
    /// Whoever applies the macro. For a rule, the assignee.
    pub agent: Option<&'a Person>,
    /// A public message gets no staff field's value.
    pub visibility: Visibility,
}

enum Part<'a> {
    Text(&'a str),
    Placeholder { name: &'a str, fallback: &'a str },
}

impl Template {
    pub const MAX_CHARS: usize = 10_000;

    pub fn is_blank(&self) -> bool {
        self.0.trim().is_empty()
    }

    /// The errors of the placeholders that are unknown, or that a message of this visibility must not have.
    pub fn errors(&self, config: &CompanyConfig, visibility: Visibility) -> Vec<FieldError> {
        let error = |name: &str| {
            let field = name.strip_prefix(FIELD_PREFIX).and_then(|key| config.field_named(key));
            let reason = match field {
                Some(field) if field.is_public() || visibility == Visibility::Internal => return None,
                Some(_) => "is a staff field, which a reply cannot show",
                None if Placeholder::parse(name).is_ok() => return None,
                None => "is not a known placeholder",
            };
            Some(FieldError::other(format!("{{{{{}}}}} {reason}.", shorten(name, 80))))
        };
        let unclosed = self.unclosed_placeholder().map(|start| {
            FieldError::other(format!("The placeholder that starts with {{{{{start} has no closing }}}}."))
        });
        self.placeholder_names().filter_map(error).chain(unclosed).take(10).collect()
    }

    /// Any other `{{` is ordinary text.
    fn unclosed_placeholder(&self) -> Option<&'static str> {
        let texts = self.parts().into_iter().filter_map(|part| match part {
            Part::Text(text) => Some(text),
            Part::Placeholder { .. } => None,
        });
        let names = || Placeholder::ALL.iter().map(|placeholder| placeholder.as_str()).chain([FIELD_PREFIX]);
        let mut after_braces = texts.flat_map(|text| text.split("{{").skip(1));
        after_braces.find_map(|rest| names().find(|name| rest.trim_start().starts_with(name)))
    }

    /// Whether it names a custom field that the company does not have.
    pub(super) fn names_missing_field(&self, config: &CompanyConfig) -> bool {
        let mut keys = self.placeholder_names().filter_map(|name| name.strip_prefix(FIELD_PREFIX));
        keys.any(|key| config.field_named(key).is_none())
    }

    /// In Markdown, each value is escaped so that it shows as it is. The result is cut to fit in a comment.
    pub fn fill(&self, values: TemplateValues, format: BodyFormat) -> String {
        let mut text = String::new();
        for part in self.parts() {
            match part {
                Part::Text(literal) => text += literal,
                Part::Placeholder { name, fallback } => match (values.get(name), format) {
                    (None, _) => text += fallback,
                    (Some(value), BodyFormat::Text) => text += &value,
                    (Some(value), BodyFormat::Markdown) => deskless_markdown::push_literal(&mut text, &value),
                },
            }
            if text.len() > LONG_TEXT_BYTES {
                text.truncate(text.floor_char_boundary(LONG_TEXT_BYTES));
                break;
            }
        }
        text
    }

    fn placeholder_names(&self) -> impl Iterator<Item = &str> {
        self.parts().into_iter().filter_map(|part| match part {
            Part::Placeholder { name, .. } => Some(name),
            Part::Text(_) => None,
        })
    }

    fn parts(&self) -> Vec<Part<'_>> {
        let mut parts = Vec::new();
        for piece in self.0.split_inclusive("}}") {
            let Some((before, inside)) = piece.strip_suffix("}}").and_then(|text| text.rsplit_once("{{"))
            else {
                parts.push(Part::Text(piece));
                continue;
            };
            let (name, fallback) = inside.split_once('|').unwrap_or((inside, ""));
            parts.extend([
                Part::Text(before),
                Part::Placeholder { name: name.trim(), fallback: fallback.trim() },
            ]);
        }
        parts
    }
}

impl TemplateValues<'_> {
    /// `None` for an empty value.
    fn get(&self, name: &str) -> Option<String> {
        let value = match name.strip_prefix(FIELD_PREFIX) {
            Some(key) => self.custom_field(key),
            None => self.fixed(Placeholder::parse(name).ok()?),
        };
        value.filter(|value| !value.trim().is_empty())
    }

    fn custom_field(&self, key: &str) -> Option<String> {
        let field = self.context.config.field_named(key)?;
        let is_shown = field.is_public() || self.visibility == Visibility::Internal;
        let value = self.ticket.custom_fields.get(&field.id).filter(|_| is_shown)?;
        Some(value.as_str().map_or_else(|| value.to_string(), str::to_owned))
    }

    fn fixed(&self, placeholder: Placeholder) -> Option<String> {
        let ticket = self.ticket;
        let requester = self.context.person(ticket.requester);
        Some(match placeholder {
            Placeholder::RequesterFirstName => requester?.first_name.to_string(),
            Placeholder::RequesterLastName => requester?.last_name.to_string(),
            Placeholder::RequesterName => requester?.name(),
            Placeholder::RequesterEmail => requester?.email.as_ref()?.to_string(),
            Placeholder::TicketNumber => ticket.number().to_string(),
            Placeholder::TicketTitle => ticket.title.to_string(),
            Placeholder::TicketStatus => ticket.status.as_str().replace('_', " "),
            Placeholder::TicketPriority => ticket.priority.to_string(),
            Placeholder::AgentFirstName => self.agent?.first_name.to_string(),
            Placeholder::AgentName => self.agent?.own_name()?,
            Placeholder::CompanyName => self.context.company_name.clone(),
        })
    }
}

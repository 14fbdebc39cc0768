//! The texts of a ticket that forgiving search looks at.

use std::borrow::Cow;

use crate::handle::Email;
use crate::id::FieldId;
use crate::tickets::Ticket;
use crate::tickets::conversation::{Attachment, BodyFormat, Comment, Visibility};

choice! {
    /// The part of a ticket that a text is from.
    #[schema(as = SnippetSource)]
    TextSource {
        Title = "title",
        Description = "description",
        Reply = "reply",
        Note = "note",
        Resolution = "resolution",
        Requester = "requester",
        Tag = "tag",
        Field = "field",
        File = "file",
    }
}

#[derive(Debug, Clone)]
pub struct TicketText<'a> {
    pub source: TextSource,
    /// Whether a customer's search may use its terms in the index. A custom field is never public there, because
    /// its visibility can change. Customers find its value on the ticket itself.
    pub visibility: Visibility,
    pub text: Cow<'a, str>,
}

impl<'a> TicketText<'a> {
    /// The texts that are stored on the ticket itself, with those of the custom fields that `has_field` accepts.
    pub fn of_ticket(ticket: &'a Ticket, has_field: impl Fn(FieldId) -> bool) -> Vec<Self> {
        let public = |source, text| Self::new(source, Visibility::Public, text);
        let for_staff = |source, text| Self::new(source, Visibility::Internal, text);
        let fields = ticket.custom_fields.iter().filter(|(field, _)| has_field(**field));
        let mut texts = vec![
            public(TextSource::Title, ticket.title.as_str()),
            public(TextSource::Description, ticket.description.as_str()),
        ];
        texts.extend(
            ticket.resolution.iter().map(|given| public(TextSource::Resolution, given.text.as_str())),
        );
        texts.extend(ticket.tags.iter().map(|tag| for_staff(TextSource::Tag, tag.as_str())));
        texts.extend(fields.filter_map(|(_, value)| Some(for_staff(TextSource::Field, value.as_str()?))));
        texts
    }

    /// A merged ticket's own texts count as notes of its survivor, even its title.
    pub fn of_merged_ticket(ticket: &'a Ticket) -> Vec<Self> {
        let resolution = ticket.resolution.iter().map(|given| given.text.as_str());
        let texts = [ticket.title.as_str(), ticket.description.as_str()].into_iter().chain(resolution);
        texts.map(|text| Self::new(TextSource::Note, Visibility::Internal, text)).collect()
    }

    pub fn of_requester(name: Option<&str>, address: Option<&Email>) -> Self {
        let text = match (name, address) {
            (Some(name), Some(address)) => format!("{name} <{address}>"),
            _ => name.or(address.map(Email::as_str)).unwrap_or_default().to_owned(),
        };
        Self { source: TextSource::Requester, visibility: Visibility::Internal, text: text.into() }
    }

    /// Markdown is searched as it reads, with the addresses of its links.
    pub fn of_comment(comment: &'a Comment) -> Self {
        let source = match comment.visibility {
            Visibility::Public => TextSource::Reply,
            Visibility::Internal => TextSource::Note,
        };
        let text = match comment.format {
            BodyFormat::Text => comment.body.as_str().into(),
            BodyFormat::Markdown => deskless_markdown::to_mail_text(comment.body.as_str()).into(),
        };
        Self { source, visibility: comment.visibility, text }
    }

    /// `None` for an unfinished upload, and for an original email, whose name is always the same.
    pub fn of_file(file: &'a Attachment) -> Option<Self> {
        let is_searched = file.complete && !file.is_original;
        is_searched.then(|| Self::new(TextSource::File, file.visibility, file.filename.as_str()))
    }

    fn new(source: TextSource, visibility: Visibility, text: &'a str) -> Self {
        Self { source, visibility, text: text.into() }
    }
}

impl TextSource {
    /// Whether exact search looks at it too.
    pub(super) fn is_conversation(self) -> bool {
        matches!(self, Self::Title | Self::Description | Self::Reply | Self::Note)
    }
}

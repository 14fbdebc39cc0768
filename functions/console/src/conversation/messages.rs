//! Renders a ticket's description, comments and resolution, each with its files and buttons.

use askama::Template;
use deskless_app::pages::TicketPage;
use deskless_domain::handle::Email;
use deskless_domain::id::{CommentId, PersonId};
use deskless_domain::identity::person::DELETED_NAME;
use deskless_domain::mail::{MailOrigin, SubjectKind, picture_marker};
use deskless_domain::tickets::conversation::{Attachment, BodyFormat, Comment, MimeType, Sender, Visibility};
use deskless_domain::time::Time;
use deskless_i18n::Translator;

use super::{EARLIER, forward, held, shows_earlier_messages};
use crate::browser::{BrowserRequest, Site};
use crate::ui::{
    Control, Form, Html, Picture, components, humanize, mail_prose, markdown, prose, staff_message,
};

/// The types that every browser shows and that cannot hold a script.
const RASTER_TYPES: [&str; 6] =
    ["image/png", "image/jpeg", "image/gif", "image/webp", "image/avif", "image/bmp"];

/// A thumbnail is the whole file, scaled by the browser. A larger image is loaded only when it is opened.
const MAX_THUMBNAIL_BYTES: u32 = 10_000_000;

#[derive(Template)]
#[template(path = "conversation.html")]
pub struct Conversation {
    translator: Translator,
    entries: Vec<ConversationEntry>,
    earlier: Option<String>,
    latest: Option<String>,
}

#[derive(Default)]
struct ConversationEntry {
    id: String,
    /// `customer`, `staff`, `note` or `resolution`.
    kind: &'static str,
    author: String,
    badge: String,
    /// For staff: a line about the email, such as whom it was sent to.
    mail_details: Vec<String>,
    is_unverified: bool,
    /// Whether it arrived while the reader was writing the reply that has just been held.
    is_unseen: bool,
    when: Html,
    body: Html,
    files: Vec<File>,
    /// The download URL of the e-mail that this message came from.
    original: Option<String>,
    /// Opens the form for answering a third party.
    answer: Option<String>,
    /// The URL and the number of the merged ticket that it was written on.
    merged_from: Option<(String, u64)>,
    /// Opens a new macro with this text.
    save_as_macro: Option<String>,
    split: Option<Form>,
    edit: Option<String>,
    delete: Option<Form>,
}

struct File {
    name: String,
    size: String,
    url: String,
    is_image: bool,
    has_thumbnail: bool,
    delete: Option<Form>,
}

struct EntryBuilder<'a> {
    request: &'a BrowserRequest,
    thread: &'a TicketPage,
    url: &'a str,
}

impl Conversation {
    pub fn of(request: &BrowserRequest, thread: &TicketPage, url: &str) -> Self {
        let builder = EntryBuilder { request, thread, url };
        let comments = thread.comments.iter().map(|comment| builder.comment(comment));
        Self {
            translator: request.translator,
            entries: [builder.description()]
                .into_iter()
                .chain(comments)
                .chain(builder.resolution())
                .collect(),
            earlier: thread.earlier.as_ref().map(|cursor| request.url_with_param(EARLIER, cursor)),
            latest: shows_earlier_messages(request).then(|| request.query.without(EARLIER).to_url(url)),
        }
    }
}

impl EntryBuilder<'_> {
    fn entry(&self, kind: &'static str, author: Option<PersonId>, at: Time) -> ConversationEntry {
        let summary = author.map(|author| self.thread.people.of(author));
        // A guest's name is unverified, so staff see it marked.
        let is_named_guest = summary.is_some_and(|summary| summary.is_guest && summary.is_named);
        let is_marked = is_named_guest && self.thread.ticket.is_staff_view();
        ConversationEntry {
            kind,
            author: self.author_name(author),
            badge: if is_marked { "Guest".to_owned() } else { String::new() },
            when: self.request.time_ago(at),
            ..ConversationEntry::default()
        }
    }

    fn author_name(&self, author: Option<PersonId>) -> String {
        let Some(author) = author else { return self.request.message("person-anonymous") };
        let summary = self.thread.people.of(author);
        if summary.is_named || summary.email.is_some() || author == PersonId::SYSTEM {
            return summary.label().to_owned();
        }
        self.request.translator.unnamed_person(summary.name == DELETED_NAME, summary.is_guest)
    }

    fn description(&self) -> ConversationEntry {
        let ticket = &self.thread.ticket;
        let kind = if ticket.outbound.is_some() { "staff" } else { "customer" };
        let mut files = self.files(None);
        let body = plain_body(
            ticket.description.as_str(),
            ticket.subject_kind(),
            &mut files,
            self.request.translator,
        );
        let sender = ticket.mail.as_ref().and_then(|origin| origin.from.as_ref());
        ConversationEntry {
            id: "opening".to_owned(),
            files,
            original: self.original(None),
            body,
            mail_details: Vec::from_iter(sender.map(|sender| format!("From {sender}"))),
            is_unverified: self.is_unverified(ticket.mail.as_ref()),
            ..self.entry(kind, ticket.author(), ticket.created_at)
        }
    }

    fn resolution(&self) -> Option<ConversationEntry> {
        let resolution = self.thread.ticket.resolution.as_ref()?;
        Some(ConversationEntry {
            id: "resolution".to_owned(),
            badge: self.request.message("conversation-resolution"),
            body: prose(resolution.text.as_str()),
            ..self.entry("resolution", Some(resolution.by), resolution.at)
        })
    }

    fn comment(&self, comment: &Comment) -> ConversationEntry {
        let request = self.request;
        let kind = match comment.visibility {
            _ if comment.was_resolution => "resolution",
            Visibility::Internal => "note",
            Visibility::Public if comment.sender(&self.thread.ticket) == Sender::Customer => "customer",
            Visibility::Public => "staff",
        };
        let mut entry = self.entry(kind, Some(comment.author), comment.created_at);
        entry.author = comment.byline.clone().unwrap_or(entry.author);
        entry.files = self.files(Some(comment.id));
        entry.body = self.body(comment, &mut entry.files);
        entry.is_unverified = self.is_unverified(comment.mail.as_ref());
        entry.is_unseen = held::is_unseen(request, self.thread, comment);
        if comment.was_resolution {
            entry.badge = request.message("conversation-resolution");
        }
        if comment.visibility == Visibility::Internal {
            entry.badge = "Internal note".to_owned();
        }
        self.add_side_conversation(&mut entry, comment);
        if comment.updated_at > comment.created_at {
            let edited = components::text(format!("· {}", request.message("conversation-edited")));
            entry.when = [entry.when, edited].into_iter().collect();
        }
        entry.original = self.original(Some(comment.id));
        if comment.ticket == self.thread.ticket.id {
            self.add_editing(&mut entry, comment);
            self.add_staff_tools(&mut entry, comment);
        } else {
            self.add_merged_origin(&mut entry, comment);
        }
        ConversationEntry { id: comment.id.to_string(), ..entry }
    }

    fn body(&self, comment: &Comment, files: &mut [File]) -> Html {
        let text = comment.body.as_str();
        let is_typed_by_staff =
            comment.sender(&self.thread.ticket) == Sender::Staff && comment.mail.is_none();
        match comment.format {
            format if is_typed_by_staff && self.is_for_staff() => staff_message(text, format),
            BodyFormat::Text => plain_body(text, comment.subject_kind(), files, self.request.translator),
            BodyFormat::Markdown => markdown(text),
        }
    }

    fn is_for_staff(&self) -> bool {
        matches!(self.request.site, Site::Console) && self.thread.ticket.is_staff_view()
    }

    fn add_staff_tools(&self, entry: &mut ConversationEntry, comment: &Comment) {
        if !self.is_for_staff() {
            return;
        }
        let ticket = &self.thread.ticket;
        match (comment.sender(ticket), comment.visibility) {
            (Sender::Staff, _) => {
                entry.save_as_macro =
                    Some(format!("/app/macros/new?ticket={}&comment={}", ticket.id, comment.id));
            }
            (Sender::Customer, Visibility::Public) if ticket.spam.is_none() => {
                let split =
                    self.request.button(format!("{}/split", self.url), "Split off").button_class("link");
                let split = split.with_hidden("comment", comment.id).idempotent();
                entry.split = Some(split.confirm("Start a new ticket from this message?"));
            }
            (Sender::Automatic, Visibility::Public) => entry.badge = "Sent by a rule".to_owned(),
            _ => {}
        }
    }

    /// Links a merged ticket's message to that ticket, where it can be edited. Its author may not be a customer of
    /// the survivor, and then gets none of its replies. So staff are offered to answer them as a third party.
    fn add_merged_origin(&self, entry: &mut ConversationEntry, comment: &Comment) {
        entry.merged_from =
            Some((self.request.site_url(&format!("/tickets/{}", comment.ticket)), comment.ticket.number()));
        if comment.sender(&self.thread.ticket) == Sender::Customer {
            entry.answer = self.answer_link([comment.author].into_iter());
        }
    }

    fn add_editing(&self, entry: &mut ConversationEntry, comment: &Comment) {
        let request = self.request;
        let id = comment.id.to_string();
        let action = format!("{}/comments/{id}", self.url);
        if self.may_edit(comment.author) && request.query.text("edit") == id {
            let body = Control::textarea("body", "Text", 5).value(&comment.body).required().autofocus();
            let form = request.form("edit-comment", action, "Save", vec![body]);
            entry.body = form.with_cancel_link(request.query.without("edit").to_url(self.url)).into();
        } else if self.may_edit(comment.author) {
            entry.edit = Some(request.url_with_param("edit", &id));
            let delete = request.button(format!("{action}/delete"), "Delete").button_class("link");
            entry.delete = Some(delete.confirm("Delete this message and its files?"));
        }
    }

    /// Shows staff whom a message was sent to, or which third party wrote it.
    fn add_side_conversation(&self, entry: &mut ConversationEntry, comment: &Comment) {
        let Some(recipients) = self.thread.ticket.recipients_of(comment) else { return };
        let is_from_third_party =
            comment.is_side_message_with(comment.author) && comment.author != PersonId::SYSTEM;
        let from = Vec::from_iter(is_from_third_party.then_some(comment.author));
        let headers =
            [("From", &from), ("To", &recipients.to), ("Cc", &recipients.cc), ("Bcc", &recipients.bcc)];
        for (header, people) in headers.into_iter().filter(|(_, people)| !people.is_empty()) {
            let addresses: Vec<_> =
                people.iter().map(|id| self.thread.people.of(*id).address_or_name()).collect();
            entry.mail_details.push(format!("{header} {}", addresses.join(", ")));
        }
        if is_from_third_party {
            entry.answer = self.answer_link(from.into_iter().chain(recipients.visible()));
        }
        if is_from_third_party || !recipients.to.is_empty() {
            entry.badge = "Side conversation".to_owned();
        }
    }

    /// Opens the form that writes to those of `people` who are not the ticket's customers.
    fn answer_link(&self, people: impl Iterator<Item = PersonId>) -> Option<String> {
        let third_parties = people.filter(|person| !self.thread.ticket.has_customer(*person));
        let addresses = third_parties.filter_map(|person| self.thread.people.of(person).email.as_ref());
        let to = addresses.map(Email::as_str).collect::<Vec<_>>().join(", ");
        forward::link(self.request, self.thread, &to).filter(|_| !to.is_empty())
    }

    fn is_unverified(&self, origin: Option<&MailOrigin>) -> bool {
        self.thread.ticket.is_staff_view() && origin.is_some_and(|origin| origin.is_unverified)
    }

    fn files(&self, comment: Option<CommentId>) -> Vec<File> {
        let file = |file: &Attachment| {
            let url = format!("{}/files/{}", self.url, file.id);
            let is_own = file.ticket == self.thread.ticket.id;
            let delete = (is_own && self.may_edit(file.uploader)).then(|| {
                let question = format!("Remove {}?", file.filename);
                self.request.button(format!("{url}/delete"), "Remove").button_class("link").confirm(question)
            });
            let is_image = is_raster_image(&file.mime_type);
            File {
                name: file.filename.to_string(),
                size: humanize::file_size(file.size.bytes()),
                url,
                is_image,
                has_thumbnail: is_image && file.size.bytes() <= MAX_THUMBNAIL_BYTES,
                delete,
            }
        };
        self.thread
            .files
            .iter()
            .filter(|file| file.comment == comment && !file.is_original)
            .map(file)
            .collect()
    }

    fn original(&self, comment: Option<CommentId>) -> Option<String> {
        let original = self.thread.files.iter().find(|file| file.comment == comment && file.is_original)?;
        Some(format!("{}/files/{}", self.url, original.id))
    }

    fn may_edit(&self, author: PersonId) -> bool {
        matches!(self.request.site, Site::Console) && self.thread.ticket.allow_editing(author).is_ok()
    }
}

/// Renders a body that is not Markdown. `subject` is set if it came by email. A picture that the email shows in its
/// text loses its thumbnail in the list of `files`.
fn plain_body(text: &str, subject: Option<SubjectKind>, files: &mut [File], translator: Translator) -> Html {
    let Some(subject) = subject else { return prose(text) };
    let mut pictures = Vec::new();
    for file in
        files.iter_mut().filter(|file| file.has_thumbnail && text.contains(&picture_marker(&file.name)))
    {
        file.has_thumbnail = false;
        pictures.push(Picture { name: &file.name, url: &file.url });
    }
    mail_prose(text, subject, &pictures, translator)
}

/// Whether a file was declared as a raster image. If the declaration lies, the browser fails to show the
/// file, because it never guesses that a file is SVG. It does obey a second type after a comma.
fn is_raster_image(mime_type: &MimeType) -> bool {
    let declared = mime_type.as_str().to_ascii_lowercase();
    let essence = declared.split(';').next().unwrap_or_default().trim_end();
    RASTER_TYPES.contains(&essence) && !declared.contains(',')
}

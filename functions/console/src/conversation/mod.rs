//! A ticket's messages and attachments, and the composer for replies. The console and the portal share them.

mod forms;

use askama::Template;
use deskless_app::pages;
use deskless_app::pages::TicketPage;
use deskless_app::tickets::TicketLocator;
use deskless_auth::policy::PersonSummary;
use deskless_domain::id::{CommentId, PersonId};
use deskless_domain::identity::person::Person;
use deskless_domain::tickets::conversation::{Attachment, Comment, Visibility};
use deskless_domain::time::Time;
use deskless_http::{HttpResult, Path};
pub use forms::routes;
use serde_json::json;

use crate::browser::{BrowserRequest, Site};
use crate::ui::{Control, Form, Html, components, humanize, prose};

/// The ticket that the path names, and the path of its page.
pub fn locate(request: &BrowserRequest, path: &Path) -> HttpResult<(TicketLocator, String)> {
    let locator = match request.site {
        Site::Console => path.ticket()?,
        Site::Portal(_) => TicketLocator::Linked(path.get("ticket")?),
    };
    Ok((locator, request.site_url(&format!("/tickets/{}", path.get::<String>("ticket")?.trim()))))
}

pub async fn load(request: &BrowserRequest, locator: &TicketLocator) -> HttpResult<TicketPage> {
    Ok(pages::ticket_page(
        &request.context,
        locator,
        &request.page_request("before", request.uri.path(), 100),
    )
    .await?)
}

#[derive(Template)]
#[template(path = "conversation.html")]
pub struct Conversation {
    entries: Vec<Entry>,
    earlier: Option<String>,
    latest: Option<String>,
}

#[derive(Default)]
struct Entry {
    id: String,
    /// `customer`, `staff`, `note` or `resolution`.
    kind: &'static str,
    author: String,
    badge: &'static str,
    when: Html,
    body: Html,
    files: Vec<File>,
    /// The download URL of the e-mail that this message came from.
    original: Option<String>,
    edit: Option<String>,
    delete: Option<Form>,
}

struct File {
    name: String,
    size: String,
    url: String,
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
        let ticket = &thread.ticket;
        let opening = Entry {
            id: "opening".to_owned(),
            files: builder.files(None),
            original: builder.original(None),
            body: prose(ticket.description.as_str(), ticket.mail.is_some()),
            ..builder.entry("customer", ticket.requester, ticket.created_at, ticket.description.as_str())
        };
        let resolution = ticket.resolution.as_ref().map(|resolution| Entry {
            id: "resolution".to_owned(),
            badge: "Resolution",
            ..builder.entry("resolution", Some(resolution.by), resolution.at, resolution.text.as_str())
        });
        let comments = thread.comments.iter().map(|comment| builder.comment(comment));
        Self {
            entries: [opening].into_iter().chain(comments).chain(resolution).collect(),
            earlier: thread.earlier.as_ref().map(|cursor| request.url_with_param("before", cursor)),
            latest: request.query.non_blank("before").map(|_| request.query.without("before").to_url(url)),
        }
    }
}

impl EntryBuilder<'_> {
    fn entry(&self, kind: &'static str, author: Option<PersonId>, at: Time, text: &str) -> Entry {
        let summary = author.map(|author| self.thread.people.of(author));
        Entry {
            kind,
            author: summary.map_or("Anonymous", PersonSummary::label).to_owned(),
            // A guest's name is unverified, so staff see it marked.
            badge: if self.thread.ticket.is_staff_view()
                && summary.is_some_and(|summary| summary.is_guest && summary.is_named)
            {
                "Guest"
            } else {
                ""
            },
            when: components::time_ago(at, self.request.now),
            body: prose(text, false),
            ..Entry::default()
        }
    }

    fn comment(&self, comment: &Comment) -> Entry {
        let request = self.request;
        let id = comment.id.to_string();
        let kind = match comment.visibility {
            Visibility::Internal => "note",
            Visibility::Public if self.thread.ticket.has_customer(comment.author) => "customer",
            Visibility::Public => "staff",
        };
        let mut entry = self.entry(kind, Some(comment.author), comment.created_at, comment.body.as_str());
        entry.author = comment.byline.clone().unwrap_or(entry.author);
        if comment.mail.is_some() {
            entry.body = prose(comment.body.as_str(), true);
        }
        if comment.visibility == Visibility::Internal {
            entry.badge = "Internal note";
        }
        if comment.updated_at > comment.created_at {
            entry.when = [entry.when, components::text("· edited")].into_iter().collect();
        }
        let action = format!("{}/comments/{id}", self.url);
        if self.may_edit(comment.author) && request.query.text("edit") == id {
            let body = Control::textarea("body", "Text", 5).value(&comment.body).required();
            let cancel = components::link(request.query.without("edit").to_url(self.url), "Cancel");
            entry.body =
                [request.form("revise", action, "Save", vec![body]).into(), cancel].into_iter().collect();
        } else if self.may_edit(comment.author) {
            entry.edit = Some(request.url_with_param("edit", &id));
            let delete = request.button(format!("{action}/delete"), "Delete").button_class("link");
            entry.delete = Some(delete.confirm("Delete this message and its files?"));
        }
        Entry { id, files: self.files(Some(comment.id)), original: self.original(Some(comment.id)), ..entry }
    }

    fn files(&self, comment: Option<CommentId>) -> Vec<File> {
        let file = |file: &Attachment| {
            let url = format!("{}/files/{}", self.url, file.id);
            let delete = self.may_edit(file.uploader).then(|| {
                let question = format!("Remove {}?", file.filename);
                self.request.button(format!("{url}/delete"), "Remove").button_class("link").confirm(question)
            });
            File {
                name: file.filename.to_string(),
                size: humanize::file_size(file.size.bytes()),
                url,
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

#[derive(Template)]
#[template(path = "composer.html")]
pub struct Composer {
    form: Form,
    /// The key under which the browser stores this person's drafts for this ticket.
    draft: String,
    allows_notes: bool,
    is_note: bool,
    /// The username and name of everyone who can be mentioned, as JSON.
    mentionable: String,
}

impl Composer {
    /// `None` for someone who cannot add to the ticket.
    pub fn of(request: &BrowserRequest, thread: &TicketPage, url: &str, staff: &[Person]) -> Option<Self> {
        let ticket = &thread.ticket;
        let (_, writer) = ticket.allow_writing(Visibility::Public).ok().filter(|_| !ticket.is_closed())?;
        let body = Control::textarea("body", "Message", 3).placeholder("Write a reply…");
        let form = request.form("composer", format!("{url}/comments"), "Send", vec![body]).idempotent();
        let mentionable =
            staff.iter().filter(|person| person.is_active() && person.id != writer && ticket.is_staff_view());
        Some(Self {
            is_note: form.is_rejected
                && request.form_data.text("visibility") == Visibility::Internal.as_str(),
            form,
            draft: format!("{}:{}", writer.number(), ticket.id),
            allows_notes: ticket.is_staff_view(),
            mentionable: json!(
                mentionable.map(|person| [person.handle(), person.name()]).collect::<Vec<_>>()
            )
            .to_string(),
        })
    }
}

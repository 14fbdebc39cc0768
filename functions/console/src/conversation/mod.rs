//! A ticket's conversation and files, alike in the console and the portal.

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

use crate::browser::{Realm, Visit};
use crate::ui::{Control, Form, Html, bits, prose, words};

/// The ticket that the path names, and the path of its page.
pub fn locate(visit: &Visit, path: &Path) -> HttpResult<(TicketLocator, String)> {
    let at = match visit.realm {
        Realm::Console => path.ticket()?,
        Realm::Portal(_) => TicketLocator::Linked(path.get("ticket")?),
    };
    Ok((at, visit.url(&format!("/tickets/{}", path.get::<String>("ticket")?.trim()))))
}

pub async fn load(visit: &Visit, at: &TicketLocator) -> HttpResult<TicketPage> {
    Ok(pages::ticket_page(&visit.call, at, &visit.paging("before", visit.here.path(), 100)).await?)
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
    remark: &'static str,
    when: Html,
    body: Html,
    files: Vec<File>,
    /// The mail that it was made from.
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

struct Stage<'a> {
    visit: &'a Visit,
    thread: &'a TicketPage,
    url: &'a str,
}

impl Conversation {
    pub fn of(visit: &Visit, thread: &TicketPage, url: &str) -> Self {
        let (stage, ticket) = (Stage { visit, thread, url }, &thread.ticket);
        let opening = Entry {
            id: "opening".to_owned(),
            files: stage.files(None),
            original: stage.original(None),
            body: prose(ticket.description.as_str(), ticket.mail.is_some()),
            ..stage.entry("customer", ticket.requester, ticket.created_at, ticket.description.as_str())
        };
        let resolution = ticket.resolution.as_ref().map(|resolution| Entry {
            id: "resolution".to_owned(),
            remark: "Resolution",
            ..stage.entry("resolution", Some(resolution.by), resolution.at, resolution.text.as_str())
        });
        let comments = thread.comments.iter().map(|comment| stage.comment(comment));
        Self {
            entries: [opening].into_iter().chain(comments).chain(resolution).collect(),
            earlier: thread.earlier.as_ref().map(|cursor| visit.here_with("before", cursor)),
            latest: visit.query.filled("before").map(|_| visit.query.without("before").at(url)),
        }
    }
}

impl Stage<'_> {
    fn entry(&self, kind: &'static str, author: Option<PersonId>, at: Time, text: &str) -> Entry {
        let summary = author.map(|author| self.thread.people.of(author));
        Entry {
            kind,
            author: summary.map_or("Anonymous", PersonSummary::label).to_owned(),
            // Nobody has checked that a guest is who they say.
            remark: if self.thread.ticket.is_staff_view()
                && summary.is_some_and(|summary| summary.is_guest && summary.is_named)
            {
                "Guest"
            } else {
                ""
            },
            when: bits::ago(at, self.visit.now),
            body: prose(text, false),
            ..Entry::default()
        }
    }

    fn comment(&self, comment: &Comment) -> Entry {
        let (visit, id) = (self.visit, comment.id.to_string());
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
            entry.remark = "Internal note";
        }
        if comment.updated_at > comment.created_at {
            entry.when = [entry.when, bits::text("· edited")].into_iter().collect();
        }
        let action = format!("{}/comments/{id}", self.url);
        if self.may_revise(comment.author) && visit.query.text("edit") == id {
            let body = Control::area("body", "Text", 5).value(&comment.body).required();
            let cancel = bits::link(visit.query.without("edit").at(self.url), "Cancel");
            entry.body =
                [visit.form("revise", action, "Save", vec![body]).into(), cancel].into_iter().collect();
        } else if self.may_revise(comment.author) {
            entry.edit = Some(visit.here_with("edit", &id));
            let delete = visit.button(format!("{action}/delete"), "Delete").toned("link");
            entry.delete = Some(delete.asking("Delete this message and its files?"));
        }
        Entry { id, files: self.files(Some(comment.id)), original: self.original(Some(comment.id)), ..entry }
    }

    fn files(&self, comment: Option<CommentId>) -> Vec<File> {
        let file = |file: &Attachment| {
            let url = format!("{}/files/{}", self.url, file.id);
            let delete = self.may_revise(file.uploader).then(|| {
                let question = format!("Remove {}?", file.filename);
                self.visit.button(format!("{url}/delete"), "Remove").toned("link").asking(question)
            });
            File { name: file.filename.to_string(), size: words::size(file.size.bytes()), url, delete }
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

    fn may_revise(&self, author: PersonId) -> bool {
        matches!(self.visit.realm, Realm::Console) && self.thread.ticket.allow_editing(author).is_ok()
    }
}

#[derive(Template)]
#[template(path = "composer.html")]
pub struct Composer {
    form: Form,
    /// Names this person's drafts for this ticket.
    draft: String,
    takes_notes: bool,
    is_note: bool,
    /// Username and name of each who can be mentioned, as JSON.
    colleagues: String,
}

impl Composer {
    /// `None` for someone who cannot add to the ticket.
    pub fn of(visit: &Visit, thread: &TicketPage, url: &str, staff: &[Person]) -> Option<Self> {
        let ticket = &thread.ticket;
        let (_, writer) = ticket.allow_writing(Visibility::Public).ok().filter(|_| !ticket.is_closed())?;
        let body = Control::area("body", "Message", 3).placeholder("Write a reply…");
        let form = visit.form("composer", format!("{url}/comments"), "Send", vec![body]).once();
        let colleagues =
            staff.iter().filter(|person| person.is_active() && person.id != writer && ticket.is_staff_view());
        Some(Self {
            is_note: form.is_refused && visit.typed.text("visibility") == Visibility::Internal.as_str(),
            form,
            draft: format!("{}:{}", writer.number(), ticket.id),
            takes_notes: ticket.is_staff_view(),
            colleagues: json!(colleagues.map(|person| [person.handle(), person.name()]).collect::<Vec<_>>())
                .to_string(),
        })
    }
}

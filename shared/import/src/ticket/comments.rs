//! A row's comments. One is public only if the file says so, or its system has no private ones.

use deskless_domain::input::Input;
use deskless_domain::integrations::import::options::ColumnField;
use deskless_domain::text::{one_line, shorten};
use deskless_domain::tickets::NO_TEXT;
use deskless_domain::tickets::conversation::{BodyFormat, Sender, Visibility};
use serde_json::Value;

use super::{Comment, PRIVATE_FLAGS, Ticket, TicketReader, files, limits};
use crate::cells::{Cells, is_among, to_bool, to_id, to_text};
use crate::columns::Fields;
use crate::directory::Person;
use crate::sources::FirstComment;

const BODY: &str = "body plainbody bodytext text content message comment htmlbody bodyhtml";
const TIME: &str = "createdat created creatediso8601 createdtime createdon date timestamp";
const AUTHOR_EMAIL: &str = "authoremail authoremailaddress createdbyemail useremail fromemail email";
const AUTHOR_NAME: &str =
    "authorname authordisplayname createdbyname username author from authorlogin userlogin user";
const AUTHOR_ID: &str = "authorid userid authoraccountid createdbyid";
const ATTACHMENTS: &str = "attachments embeddedattachments";
/// The fields of Deskless's own export that go to the API as they are.
const OWN_DETAILS: [&str; 5] = ["to", "cc", "bcc", "is_email", "was_resolution"];

const PRIVATE_TYPES: &str =
    "note internal internalnote private privatenote worknote worknotes whisper forwardparent forwardchild";
const PUBLIC_TYPES: &str = "customer reply public publicreply";
/// These are public in Help Scout, whose threads have `createdBy`. Elsewhere they may mean anything.
const PUBLIC_THREAD_TYPES: &str = "message chat beaconchat";
const UNSENT_STATES: &str = "draft hidden review underreview";

struct ReadComment {
    comment: Comment,
    /// False if the file does not state the visibility. The comment is then internal, to be safe.
    is_visibility_known: bool,
}

impl TicketReader<'_> {
    pub(super) fn set_comments(&mut self, ticket: &mut Ticket, requester: &Person) {
        let mut comments = Vec::new();
        for field in [ColumnField::Comments, ColumnField::Notes] {
            for cells in self.fields.all(field).flat_map(comments_in) {
                comments.extend(self.comment(cells, field == ColumnField::Notes, requester));
            }
        }
        if !self.is_own_format() && comments.iter().all(|read| read.comment.created_at.is_some()) {
            comments.sort_by_key(|read| read.comment.created_at);
        }
        self.reconcile_first_comment(ticket, &mut comments);
        if comments.iter().any(|read| !read.is_visibility_known) {
            self.problems.warn(
                "The file does not say whether a comment is public, so it becomes an internal note.",
                "",
            );
        }
        ticket.comments = comments.into_iter().map(|read| read.comment).collect();
    }

    /// In Deskless a requester can always read their own ticket. So the texts of a private ticket become notes.
    pub(super) fn make_all_internal(&mut self, ticket: &mut Ticket, requester: &Person) {
        self.problems
            .warn("The ticket is private in its system, so all but its title becomes internal notes.", "");
        let description = ticket.description.take().map(|body| Comment {
            body,
            author_email: requester.email.clone(),
            author_name: requester.name.clone(),
            created_at: ticket.created_at,
            attachments: std::mem::take(&mut ticket.attachments),
            ..Comment::default()
        });
        let resolution = ticket.resolution_text.take().map(|body| Comment {
            body,
            created_at: ticket.resolved_at,
            ..Comment::default()
        });
        ticket.comments.splice(..0, description);
        ticket.comments.extend(resolution);
        for comment in &mut ticket.comments {
            comment.visibility = Visibility::Internal;
            comment.sent_by = None;
        }
    }

    fn reconcile_first_comment(&self, ticket: &mut Ticket, comments: &mut Vec<ReadComment>) {
        let Some(ReadComment { comment: first, is_visibility_known }) = comments.first() else { return };
        let is_private = first.visibility == Visibility::Internal;
        let repeats_description =
            || ticket.description.as_deref().is_some_and(|text| one_line(text) == one_line(&first.body));
        match self.plan.input.profile.first_comment {
            FirstComment::MayRepeatDescription if repeats_description() => {
                if is_private && *is_visibility_known {
                    ticket.description = None;
                } else if first.attachments.is_empty() {
                    comments.remove(0);
                }
            }
            FirstComment::IsDescription if ticket.description.is_none() && !is_private => {
                let first = comments.remove(0).comment;
                ticket.outbound = first.sent_by != Some(Sender::Customer);
                ticket.outbound_author = first.author_email.filter(|_| ticket.outbound);
                ticket.description = Some(first.body);
            }
            _ => {}
        }
    }

    fn comment(&mut self, mut cells: Cells, is_note: bool, requester: &Person) -> Option<ReadComment> {
        let profile = self.plan.input.profile;
        cells.add_full_name("createdBy");
        let attachments = self.attachments(cells.get(ATTACHMENTS));
        let body = self.body(&cells, !attachments.is_empty())?;
        let by_system = (!profile.has_private_comments).then_some(Visibility::Public);
        let visibility =
            if is_note { Some(Visibility::Internal) } else { stated_visibility(&cells).or(by_system) };
        // Help Scout numbers its users and its customers apart.
        let is_requester = cells
            .get(AUTHOR_ID)
            .filter(|_| cells.word("createdbytype") != "user")
            .map(to_id)
            .is_some_and(|id| Some(id) == self.fields.get(ColumnField::RequesterId).map(to_id));
        let is_from_customer = is_requester
            || cells.flag("incoming") == Some(true)
            || ["type", "createdbytype"].iter().any(|key| cells.word(key) == "customer");
        let mut author = if is_requester { requester.clone() } else { self.author(&cells) };
        if author.is_unknown() {
            // The id at least tells one author from another.
            author.name = cells.get(AUTHOR_ID).map(|id| format!("User {}", shorten(&to_id(id), 20)));
        }
        let mut comment = Comment {
            body,
            format: profile.comment_format,
            visibility: visibility.unwrap_or(Visibility::Internal),
            author_email: author.email,
            author_name: author.name,
            sent_by: (is_from_customer && visibility == Some(Visibility::Public)).then_some(Sender::Customer),
            created_at: self.time(cells.get(TIME)),
            attachments,
            ..Comment::default()
        };
        if self.is_own_format() {
            comment.format = BodyFormat::parse(&cells.word("format")).unwrap_or_default();
            comment.sent_by = cells.get("sentby").and_then(|sender| Sender::read(sender).ok());
            let details = cells.0.into_iter().filter(|cell| OWN_DETAILS.contains(&&*cell.name));
            comment.details = details.map(|cell| (cell.name, cell.value)).collect();
        }
        Some(ReadComment { comment, is_visibility_known: visibility.is_some() })
    }

    /// A comment that has only links to files gets those as its text.
    fn body(&mut self, cells: &Cells, has_files: bool) -> Option<String> {
        let text = cells.text(BODY).map(|text| self.plain_text(text)).filter(|text| !text.trim().is_empty());
        let links = cells.get(ATTACHMENTS).filter(|_| !has_files).map(files::items).unwrap_or_default();
        if text.is_some() || has_files {
            return Some(text.unwrap_or_else(|| NO_TEXT.to_owned()));
        } else if links.is_empty() {
            self.problems.warn("A comment has no text and no files, and is left out.", "");
            return None;
        }
        self.problems.warn("A comment has no text, so it lists its files.", "");
        Some(
            links
                .iter()
                .map(|file| format!("[file: {} ]", files::describe(file)))
                .collect::<Vec<_>>()
                .join("\n"),
        )
    }

    /// The list of people is trusted first, since an agent's reply may carry the help desk's own address.
    fn author(&mut self, cells: &Cells) -> Person {
        let named = Person::new(cells.text(AUTHOR_NAME), cells.text(AUTHOR_EMAIL));
        let id = cells.get(AUTHOR_ID);
        let listed = id.and_then(|id| self.plan.directory.person(&to_id(id)));
        let person = listed.map_or(named.clone(), |listed| Person::new(listed.name, listed.email).or(named));
        let person = self.complete_from_directory(person, id, "author of a comment");
        limits::valid_person(person, self.problems)
    }
}

/// Any sign that a comment is private outweighs every sign that it is public. `None` if there is no sign.
fn stated_visibility(cells: &Cells) -> Option<Visibility> {
    let flags = |keys: &str| -> Vec<_> {
        let stated = cells.0.iter().filter(|cell| is_among(&cell.key, keys) && !cell.value.is_null());
        stated.map(|cell| to_bool(&cell.value)).collect()
    };
    let properties = cells.get("properties").and_then(Value::as_array).into_iter().flatten();
    let jira_internal = properties
        .filter(|property| property["key"] == "sd.public.comment")
        .map(|property| to_bool(&property["value"]["internal"]));
    let says_private = flags(PRIVATE_FLAGS).into_iter().chain(jira_internal);
    let mut is_public: Vec<_> = flags("public ispublic jsdpublic");
    is_public.extend(says_private.map(|flag| flag.map(|is_private| !is_private)));
    is_public.extend(
        cells
            .get("visibility visibilitytype visibilityvalue")
            .map(|_| Some(cells.word("visibility") == "public")),
    );

    let kind = cells.word("type messagetype parttype kind");
    if flags("hidden ishidden isnote draft isdraft").contains(&Some(true))
        || is_among(&kind, PRIVATE_TYPES)
        || is_among(&cells.word("state"), UNSENT_STATES)
        || is_public.contains(&Some(false))
    {
        return Some(Visibility::Internal);
    }
    let has_public_type = is_among(&kind, PUBLIC_TYPES)
        || (is_among(&kind, PUBLIC_THREAD_TYPES) && cells.has("createdbyid createdbytype"));
    let is_stated = has_public_type || !is_public.is_empty();
    (is_stated && !is_public.contains(&None)).then_some(Visibility::Public)
}

/// A CSV cell can hold a list as JSON.
pub(super) fn parse_list(value: &Value) -> Option<Value> {
    serde_json::from_str(value.as_str().filter(|text| text.starts_with('['))?).ok()
}

/// Any value that is not an object is the text of a comment.
fn comments_in(value: &Value) -> Vec<Cells> {
    let parsed = parse_list(value);
    let cells = |item: &Value| {
        item.as_object().map_or_else(|| Cells::flatten([("body".to_owned(), item.clone())]), Cells::of_item)
    };
    files::items(parsed.as_ref().unwrap_or(value)).iter().map(cells).collect()
}

pub fn comment_times(fields: &Fields) -> Vec<String> {
    let lists = fields.all(ColumnField::Comments).chain(fields.all(ColumnField::Notes));
    lists.flat_map(comments_in).filter_map(|comment| comment.get(TIME).map(to_text)).collect()
}

pub fn comment_text(item: &Value) -> Option<String> {
    Cells::of_item(item.as_object()?).text(BODY)
}

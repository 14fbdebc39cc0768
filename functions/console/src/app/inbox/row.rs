//! One ticket in the inbox's list.

use deskless_app::tickets::{TicketListing, TicketView};
use deskless_domain::id::{PersonId, TicketId};
use deskless_domain::mail::{SubjectKind, split_quoted};
use deskless_domain::text::{one_line, shorten};
use deskless_domain::tickets::conversation::{BodyFormat, Comment, Sender, Visibility};
use deskless_domain::tickets::{Priority, Ticket, WaitingOn};
use deskless_domain::time::Time;

use crate::app::PageContext;
use crate::app::links::{list_state, ticket_url};
use crate::ui::{Html, components, humanize, search_match};

const MAX_NAME_CHARS: usize = 24;
const MAX_TITLE_CHARS: usize = 80;
const MAX_PREVIEW_CHARS: usize = 110;
/// Beside an open ticket the list is narrow.
const MAX_NARROW_PREVIEW_CHARS: usize = 64;
/// A preview is made from no more than the start of a message.
const MAX_SOURCE_CHARS: usize = 2000;

pub struct Row {
    pub number: u64,
    pub url: String,
    pub title: Html,
    pub requester: String,
    pub assignee: String,
    /// What a search found, or else the start of the last message. Only staff get the latter.
    pub preview: Option<Html>,
    pub status: Html,
    pub priority: Priority,
    pub sla: Html,
    /// How long the customer has waited for a reply, or else the age of the last message.
    pub age: Html,
    pub needs_reply: bool,
    pub is_unread: bool,
    /// Whether this ticket is shown beside the list.
    pub is_current: bool,
}

impl Row {
    pub fn all(page: &PageContext, listing: &TicketListing, open: Option<TicketId>) -> Vec<Self> {
        let now = page.request.now;
        let list_state = list_state(&page.request);
        let me = page.layout.me();
        let name = |person| match person == me.id {
            true => shorten(&me.display_name(), MAX_NAME_CHARS).into_owned(),
            false => shorten(listing.people.of(person).label(), MAX_NAME_CHARS).into_owned(),
        };
        let preview_chars = if open.is_some() { MAX_NARROW_PREVIEW_CHARS } else { MAX_PREVIEW_CHARS };
        let row = |view: &TicketView| {
            let TicketView { ticket, queue, found, .. } = view;
            let is_staff_view = queue.is_some();
            let is_current = Some(ticket.id) == open;
            let last_comment = listing.last_messages.get(&ticket.id);
            let last_message =
                || components::plain(shorten(&preview(page, ticket, last_comment), preview_chars));
            let snippet = found.as_ref().and_then(search_match::snippet);
            let plain_title = || components::plain(shorten(ticket.title.as_str(), MAX_TITLE_CHARS));
            Self {
                number: ticket.number(),
                url: list_state.to_url(&ticket_url(page, ticket.company, ticket.id)),
                title: found.as_ref().map_or_else(plain_title, search_match::title),
                requester: ticket.requester.map_or_else(|| "Anonymous".to_owned(), name),
                assignee: ticket.assignee.filter(|_| is_staff_view).map(name).unwrap_or_default(),
                preview: snippet.or_else(|| is_staff_view.then(last_message)),
                status: status(view, now),
                priority: ticket.priority,
                sla: if is_staff_view { components::sla(ticket, now) } else { Html::default() },
                age: age(view, now),
                needs_reply: queue.is_some_and(|queue| queue.needs_reply_since.is_some()),
                is_unread: queue.is_some_and(|queue| queue.is_unread)
                    && !is_current
                    && !ticket.status.is_finished(),
                is_current,
            }
        };
        listing.tickets.items.iter().map(row).collect()
    }
}

/// A snooze or a wait says more than the status, so it takes its place.
fn status(view: &TicketView, now: Time) -> Html {
    match (view.queue.and_then(|queue| queue.snoozed_until), view.ticket.waiting_on) {
        (Some(until), _) => {
            components::badge("plain", format!("Snoozed for {}", humanize::duration(until.since(now))))
        }
        (None, Some(WaitingOn::Customer)) => components::badge("plain", "On customer"),
        (None, Some(WaitingOn::ThirdParty)) => components::badge("plain", "On third party"),
        (None, None) => components::status(view.ticket.status),
    }
}

fn age(view: &TicketView, now: Time) -> Html {
    let Some(queue) = view.queue else { return components::time_ago(view.ticket.created_at, now) };
    match queue.needs_reply_since {
        Some(since) => components::relative_time(
            since,
            format!("Needs reply · {}", humanize::duration(now.since(since))),
        ),
        None => components::time_ago(queue.last_message_at, now),
    }
}

/// The last message on one line. One that staff wrote says who did.
fn preview(page: &PageContext, ticket: &Ticket, last_comment: Option<&Comment>) -> String {
    let resolution = ticket.resolution.as_ref();
    let resolution =
        resolution.filter(|resolution| last_comment.is_none_or(|last| last.created_at <= resolution.at));
    let (author_prefix, text) = match (resolution, last_comment) {
        (Some(resolution), _) => {
            (format!("{}: ", staff_name(page, resolution.by)), start_of(resolution.text.as_str(), None))
        }
        (None, Some(comment)) => (author_prefix(page, ticket, comment), comment_text(comment)),
        (None, None) => (String::new(), start_of(ticket.description.as_str(), ticket.subject_kind())),
    };
    format!("{author_prefix}{}", join_lines(&text))
}

/// Puts a text on one line. A later line may run in the other direction than the first, so it is isolated.
fn join_lines(text: &str) -> String {
    const START_ISOLATE: char = '\u{2068}';
    const END_ISOLATE: char = '\u{2069}';
    let mut lines = text.lines().map(one_line).filter(|line| !line.is_empty());
    let mut joined = lines.next().unwrap_or_default();
    for line in lines {
        if text.is_ascii() {
            joined += &format!(" {line}");
        } else {
            joined += &format!(" {START_ISOLATE}{line}{END_ISOLATE}");
        }
    }
    joined
}

fn author_prefix(page: &PageContext, ticket: &Ticket, comment: &Comment) -> String {
    match (comment.visibility, comment.sender(ticket)) {
        (Visibility::Internal, _) => "Note: ".to_owned(),
        (Visibility::Public, Sender::Staff) => format!("{}: ", staff_name(page, comment.author)),
        (Visibility::Public, _) => String::new(),
    }
}

fn staff_name(page: &PageContext, id: PersonId) -> String {
    match page.layout.colleague(id) {
        _ if id == page.layout.me().id => "You".to_owned(),
        Some(colleague) => shorten(&colleague.display_name(), MAX_NAME_CHARS).into_owned(),
        None => "Reply".to_owned(),
    }
}

fn comment_text(comment: &Comment) -> String {
    let start = start_of(comment.body.as_str(), comment.subject_kind());
    match comment.format {
        BodyFormat::Text => start,
        BodyFormat::Markdown => deskless_markdown::to_plain_text(&start),
    }
}

/// The start of a text. An email's quoted history is left out, unless that is all that it has.
fn start_of(text: &str, subject: Option<SubjectKind>) -> String {
    let segments = subject.map(|subject| split_quoted(text, subject)).unwrap_or_default();
    let own_words = segments.iter().find(|segment| !segment.is_quoted && !segment.text.trim().is_empty());
    own_words.map_or(text, |segment| segment.text).trim_start().chars().take(MAX_SOURCE_CHARS).collect()
}

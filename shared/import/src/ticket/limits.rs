//! Makes a ticket fit the API's limits. Text that is too long moves to where there is room for it.

use std::collections::HashSet;

use deskless_domain::companies::config::Label;
use deskless_domain::handle::Email;
use deskless_domain::identity::profile::FullName;
use deskless_domain::input::{FieldError, Input};
use deskless_domain::integrations::import::FILES_PER_TICKET;
use deskless_domain::text::{LONG_TEXT_BYTES, one_line, shorten};
use deskless_domain::tickets::conversation::{FILES_PER_COMMENT, Sender, Visibility};
use deskless_domain::tickets::{Category, NO_TEXT, Tag, Tags, Title};

use super::{Comment, Ticket};
use crate::directory::Person;
use crate::problems::RowProblems;

pub fn fit(ticket: &mut Ticket, problems: &mut RowProblems) {
    fit_title(ticket, problems);
    fit_tags(&mut ticket.tags, problems);
    fit_short::<Category>(&mut ticket.category, problems);
    for label in [
        &mut ticket.issue_type,
        &mut ticket.issue_type_label,
        &mut ticket.department,
        &mut ticket.assignee,
        &mut ticket.outbound_author,
    ] {
        fit_short::<Label>(label, problems);
    }
    move_overflow_to_comments(ticket, problems);
    ticket.comments = std::mem::take(&mut ticket.comments)
        .into_iter()
        .flat_map(|comment| split_comment(comment, problems))
        .collect();
    if ticket.attachments.len() > FILES_PER_TICKET {
        let attachments = ticket.attachments.split_off(FILES_PER_TICKET);
        let extra = Comment { attachments, ..continuation(ticket, NO_TEXT.to_owned()) };
        ticket.comments.splice(..0, split_comment(extra, problems));
    }
}

/// A text that is no address still says who it was, so it stands in for a missing name.
pub fn valid_person(mut person: Person, problems: &mut RowProblems) -> Person {
    if let Some(invalid) = person.email.take_if(|email| Email::parse(email).is_err()) {
        problems.warn("An email address is not valid, so that person is known only by name.", &invalid);
        person.name.get_or_insert(invalid);
    }
    fit_short::<FullName>(&mut person.name, problems);
    person
}

fn fit_short<T: Input>(text: &mut Option<String>, problems: &mut RowProblems) {
    text.take_if(|text| text.trim().is_empty());
    if let Some(text) = text
        && let Err(FieldError::TooLong(max)) = T::parse(text)
    {
        problems.warn("A name is too long, and is cut.", text);
        *text = shorten(text, max.min(100)).into();
    }
}

fn fit_title(ticket: &mut Ticket, problems: &mut RowProblems) {
    ticket.title.take_if(|title| title.trim().is_empty());
    ticket.description.take_if(|description| description.trim().is_empty());
    if ticket.title.is_none() && ticket.description.is_none() {
        ticket.title = Some(Title::unknown().into());
    }
    let Some(title) = ticket.title.take_if(|title| title.chars().count() > Title::MAX_CHARS) else { return };
    problems.warn("The title is too long, and is cut. The description starts with all of it.", "");
    ticket.title = Some(shorten(&one_line(&title), Title::MAX_CHARS).into());
    ticket.description = Some(match ticket.description.take() {
        Some(description) if description.starts_with(&title) => description,
        Some(description) => format!("{title}\n\n{description}"),
        None => title,
    });
}

fn fit_tags(tags: &mut Vec<String>, problems: &mut RowProblems) {
    let fit = |tag| {
        let mut tag = Some(tag);
        fit_short::<Tag>(&mut tag, problems);
        tag
    };
    let mut seen = HashSet::new();
    *tags = std::mem::take(tags)
        .into_iter()
        .filter_map(fit)
        .filter(|tag| seen.insert(tag.to_lowercase()))
        .collect();
    if tags.len() > Tags::MAX {
        let extra = tags.split_off(Tags::MAX);
        problems.warn(
            &format!("A ticket can have {} tags, so the rest are left out.", Tags::MAX),
            &extra.join(", "),
        );
    }
}

/// The rest of the description comes first among the comments, and the rest of the resolution last.
fn move_overflow_to_comments(ticket: &mut Ticket, problems: &mut RowProblems) {
    if let Some(rest) = ticket.description.as_mut().and_then(|text| split_off_overflow(text, problems)) {
        ticket.comments.insert(0, continuation(ticket, rest));
    }
    if let Some(body) = ticket.resolution_text.as_mut().and_then(|text| split_off_overflow(text, problems)) {
        ticket.comments.push(Comment {
            body,
            visibility: Visibility::Internal,
            created_at: ticket.resolved_at,
            ..Comment::default()
        });
    }
}

/// A comment that goes on from the description, in its author's name.
fn continuation(ticket: &Ticket, body: String) -> Comment {
    let comment = Comment { body, created_at: ticket.created_at, ..Comment::default() };
    if ticket.outbound {
        return comment;
    }
    let (author_email, author_name) = (ticket.requester_email.clone(), ticket.requester_name.clone());
    Comment { author_email, author_name, sent_by: Some(Sender::Customer), ..comment }
}

fn split_comment(mut comment: Comment, problems: &mut RowProblems) -> Vec<Comment> {
    let mut parts = Vec::new();
    loop {
        let body = split_off_overflow(&mut comment.body, problems);
        let attachments = comment.attachments.split_off(comment.attachments.len().min(FILES_PER_COMMENT));
        if body.is_none() && attachments.is_empty() {
            parts.push(comment);
            return parts;
        }
        let next =
            Comment { body: body.unwrap_or_else(|| NO_TEXT.to_owned()), attachments, ..comment.clone() };
        parts.push(std::mem::replace(&mut comment, next));
    }
}

/// Cuts after a line if one ends near the limit.
fn split_off_overflow(text: &mut String, problems: &mut RowProblems) -> Option<String> {
    if text.len() > LONG_TEXT_BYTES {
        *text = text.trim().to_owned();
    }
    if text.len() <= LONG_TEXT_BYTES {
        return None;
    }
    problems.warn("A text is too long for one message, and goes on in a further comment.", "");
    let limit = text.floor_char_boundary(LONG_TEXT_BYTES);
    let line_end = text[..limit].rfind('\n').filter(|end| *end > LONG_TEXT_BYTES - 1000);
    let rest = text.split_off(line_end.map_or(limit, |end| end + 1));
    // Otherwise each piece of a long text would keep the memory of all that follows it.
    text.shrink_to_fit();
    Some(rest)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_piece_of_a_long_text_holds_no_memory_for_the_rest() {
        let mut text = "a".repeat(10 * LONG_TEXT_BYTES);
        let rest = split_off_overflow(&mut text, &mut RowProblems::default()).unwrap();
        assert_eq!((text.capacity(), rest.len()), (LONG_TEXT_BYTES, 9 * LONG_TEXT_BYTES));
    }
}

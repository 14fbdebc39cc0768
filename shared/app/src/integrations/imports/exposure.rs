//! Finding text that is private in one version of a ticket, and that customers read in the other.

use deskless_domain::integrations::import::ImportedTicket;
use deskless_domain::tickets::Ticket;
use deskless_domain::tickets::conversation::Visibility;

use super::conversation::StoredComments;

/// Exports mark up the same text differently, so only its first letters and digits are compared.
const COMPARED_CHARS: usize = 100;

/// Whether a stored note would become the description or the resolution. An export may lack the column or the
/// comment that showed the text to be private.
pub(super) fn would_publish_a_note(
    imported: &ImportedTicket,
    stored: &Ticket,
    comments: &StoredComments,
) -> bool {
    let notes = comments.values().filter(|comment| comment.visibility == Visibility::Internal);
    is_public_only_in(&sent_texts(imported), &stored_texts(stored), notes.map(|note| note.body.as_str()))
}

/// Whether the stored description or resolution is now sent only as a note.
pub(super) fn shows_a_sent_note(imported: &ImportedTicket, stored: &Ticket) -> bool {
    let notes = imported.comments.iter().filter(|comment| comment.visibility == Visibility::Internal);
    is_public_only_in(&stored_texts(stored), &sent_texts(imported), notes.map(|note| note.body.as_str()))
}

fn is_public_only_in<'n>(one: &[String], other: &[String], notes: impl Iterator<Item = &'n str>) -> bool {
    notes.map(comparable).any(|note| !note.is_empty() && one.contains(&note) && !other.contains(&note))
}

fn sent_texts(ticket: &ImportedTicket) -> Vec<String> {
    let resolution = ticket.resolution_text.as_ref().map(|text| text.as_str());
    [ticket.description.as_str()].into_iter().chain(resolution).map(comparable).collect()
}

fn stored_texts(ticket: &Ticket) -> Vec<String> {
    let resolution = ticket.resolution.as_ref().map(|resolution| resolution.text.as_str());
    [ticket.description.as_str()].into_iter().chain(resolution).map(comparable).collect()
}

fn comparable(text: &str) -> String {
    text.chars().filter(|c| c.is_alphanumeric()).take(COMPARED_CHARS).collect()
}

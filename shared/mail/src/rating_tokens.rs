//! Finds the tokens of rating links that a message quotes. Staff can download the whole message, so every part counts,
//! and not only the one that becomes its text.

use deskless_domain::tickets::rating::RATING_TOKEN_PREFIX;

use crate::limits::Budget;
use crate::mime::Part;

/// The length of a token after its prefix.
const TOKEN_BYTES: usize = 55;
const MAX_TOKENS: usize = 50;
const MAX_BYTES_OF_PART: usize = 2_000_000;
/// How many levels of attached messages are searched.
const MAX_DEPTH: usize = 3;

pub fn find(message: &Part) -> Vec<String> {
    let mut tokens = Vec::new();
    collect(message, 0, &Budget::default(), &mut tokens);
    tokens
}

fn collect(part: &Part, depth: usize, budget: &Budget, tokens: &mut Vec<String>) {
    if part.is_multipart() {
        part.children.iter().for_each(|child| collect(child, depth, budget, tokens));
    } else if part.is_message() && depth < MAX_DEPTH {
        let bytes = part.bytes();
        let raw = crate::with_line_feeds(&bytes);
        collect(&Part::parse_message(&raw, budget), depth + 1, budget, tokens);
    } else if part.media_type.starts_with("text/") {
        collect_from_text(part.text(MAX_BYTES_OF_PART), tokens);
    }
}

fn collect_from_text(mut text: String, tokens: &mut Vec<String>) {
    // A mail program may break a link across quoted lines.
    text.retain(|c| !c.is_whitespace() && c != '>');
    for token in text.split(RATING_TOKEN_PREFIX).skip(1).filter_map(|rest| rest.get(..TOKEN_BYTES)) {
        if tokens.len() < MAX_TOKENS && !tokens.iter().any(|known| known == token) {
            tokens.push(token.to_owned());
        }
    }
}

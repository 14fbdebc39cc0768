//! What a search asks of the index.
//!
//! Exact search must not find a ticket by a stem or a tag. So the index keeps each term that only forgiving
//! search uses with a mark after it. For example, a ticket about "brakes" is listed under `brakes` and `brake!`.

use super::terms::label_digest;

/// It sorts before every character of a word, so the two terms of one word are neighbours.
const FORGIVING_MARK: char = '!';

/// A ticket must have a term for at least one of these.
pub type AnyTerm = Vec<TermLookup>;

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum TermLookup {
    /// A term of exact search.
    Exact(String),
    /// The term of a tag or of a custom field's value.
    Label(String),
    /// A form of a word, wherever it occurs.
    Form(String),
    /// Every form that starts with this.
    Prefix(String),
}

impl TermLookup {
    pub fn text(&self) -> &str {
        let (Self::Exact(text) | Self::Label(text) | Self::Form(text) | Self::Prefix(text)) = self;
        text
    }

    /// The first and the last term of the index that this finds. It finds all between them too.
    pub fn range(&self) -> std::ops::RangeInclusive<String> {
        match self {
            Self::Exact(term) => term.clone()..=term.clone(),
            Self::Label(term) => label_digest(term)..=label_digest(term),
            Self::Form(form) => form.clone()..=forgiving_term(form),
            Self::Prefix(prefix) => prefix.clone()..=format!("{prefix}{}", char::MAX),
        }
    }
}

pub(super) fn forgiving_term(form: &str) -> String {
    format!("{form}{FORGIVING_MARK}")
}

/// Whether two terms of the index differ only in the mark.
pub fn is_same_word(term: &str, other: &str) -> bool {
    term.trim_end_matches(FORGIVING_MARK) == other.trim_end_matches(FORGIVING_MARK)
}

//! Turning text into search terms.
//!
//! A *term* is a word in lower case and without accents. Some scripts put no spaces between words. There,
//! each character and each pair of adjacent characters is a term, so that a word can be found inside a
//! sentence.

use std::collections::BTreeSet;

use serde::{Deserialize, Serialize};
use serde_json::Value;
use unicode_normalization::UnicodeNormalization;
use unicode_normalization::char::is_combining_mark;

use crate::id::FieldId;
use crate::is_default;
use crate::text::TextRule;
use crate::tickets::Ticket;
use crate::tickets::conversation::{Comment, Visibility};

/// The maximum number of terms indexed for one ticket's public text, and for its internal notes. The limits
/// are separate so that a note cannot change what a customer finds.
pub const MAX_PUBLIC_TERMS: usize = 2000;
pub const MAX_NOTE_TERMS: usize = 1000;
const MAX_TERM_BYTES: usize = 40;

text!(Query, TextRule::chars(500).or_blank());

impl Query {
    /// The terms that a matching ticket must all have. `None` if the query is blank.
    pub fn terms(&self) -> Option<Vec<String>> {
        let mut terms = Vec::new();
        tokenize(&self.0, TokenizeMode::Query, &mut |term| terms.push(term));
        (!self.0.trim().is_empty()).then_some(terms)
    }
}

/// The term for a tag. Tag and field terms contain a colon, so no word in a text can produce them.
pub fn tag_term(tag: &str) -> String {
    truncate_term(format!("t:{}", tag.to_lowercase()))
}

pub fn field_term(field: FieldId, value: &Value) -> String {
    let text = value.as_str().map_or_else(|| value.to_string(), str::to_lowercase);
    format!("f:{}:{}", &field.to_string()[24..], truncate_term(text))
}

/// All the search terms of one ticket.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Terms {
    #[serde(default, skip_serializing_if = "is_default")]
    pub public: BTreeSet<String>,
    /// The terms that occur only in internal notes.
    #[serde(default, skip_serializing_if = "is_default")]
    pub notes: BTreeSet<String>,
}

impl Terms {
    /// Collects a ticket's terms. If a limit is reached, earlier text wins: the title, the description, and
    /// then the comments from oldest to newest.
    pub fn of(ticket: &Ticket, comments: &[Comment]) -> Self {
        let bodies =
            |visibility| comments.iter().filter(move |c| c.visibility == visibility).map(|c| c.body.as_str());
        let mut terms = Self::default();
        terms.public.insert(format!("#{}", ticket.number()));
        terms.public.extend(ticket.tags.iter().map(|tag| tag_term(tag.as_str())));
        terms.public.extend(ticket.custom_fields.iter().map(|(field, value)| field_term(*field, value)));
        for text in
            [ticket.title.as_str(), ticket.description.as_str()].into_iter().chain(bodies(Visibility::Public))
        {
            tokenize(text, TokenizeMode::Text, &mut |term| {
                if terms.public.len() < MAX_PUBLIC_TERMS {
                    terms.public.insert(term);
                }
            });
        }
        for text in bodies(Visibility::Internal) {
            tokenize(text, TokenizeMode::Text, &mut |term| {
                if terms.notes.len() < MAX_NOTE_TERMS && !terms.public.contains(&term) {
                    terms.notes.insert(term);
                }
            });
        }
        terms
    }

    pub fn contain_all(&self, wanted: &[String], with_notes: bool) -> bool {
        wanted.iter().all(|term| self.public.contains(term) || (with_notes && self.notes.contains(term)))
    }

    pub fn iter(&self) -> impl Iterator<Item = &String> {
        self.public.iter().chain(&self.notes)
    }
}

/// The words of a text, in lower case and without accents.
pub(crate) fn words(text: &str) -> Vec<String> {
    let characters = fold(text);
    let runs = characters.chunk_by(|a, b| class(*a) == class(*b));
    runs.filter(|run| class(run[0]) != CharClass::Separator).map(String::from_iter).collect()
}

/// The [`words`] of a text. In a script without spaces, a word may start at any character.
pub(crate) fn word_starts(text: &str) -> Vec<String> {
    let mut starts = Vec::new();
    for word in words(text) {
        let is_start = |(at, character): &(usize, char)| *at == 0 || class(*character) == CharClass::Unspaced;
        starts.extend(word.char_indices().filter(is_start).map(|(at, _)| word[at..].to_owned()));
    }
    starts
}

#[derive(Clone, Copy, PartialEq)]
enum TokenizeMode {
    Text,
    /// Produces fewer terms than `Text`: character pairs without the single characters, and `#7` without `7`.
    Query,
}

#[derive(Clone, Copy, PartialEq)]
enum CharClass {
    Spaced,
    Unspaced,
    Separator,
}

fn tokenize(text: &str, mode: TokenizeMode, emit: &mut impl FnMut(String)) {
    let characters = fold(text);
    let mut after_hash = false;
    for run in characters.chunk_by(|a, b| class(*a) == class(*b)) {
        match class(run[0]) {
            CharClass::Separator => {}
            CharClass::Spaced => {
                let word = truncate_term(run.iter().collect());
                let numbered = after_hash && run.iter().all(char::is_ascii_digit);
                if numbered {
                    emit(format!("#{word}"));
                }
                if !numbered || mode == TokenizeMode::Text {
                    emit(word);
                }
            }
            CharClass::Unspaced => {
                for (index, character) in run.iter().enumerate() {
                    if mode == TokenizeMode::Text || run.len() == 1 {
                        emit(character.to_string());
                    }
                    if let Some(pair) = run.get(index..index + 2) {
                        emit(pair.iter().collect());
                    }
                }
            }
        }
        after_hash = run.last() == Some(&'#');
    }
}

/// Converts to lower case and removes accents. Marks that are part of a letter, as in Japanese and the
/// scripts of India, are kept.
pub(crate) fn fold(text: &str) -> Vec<char> {
    let is_accent = |c: &char| matches!(c, '\u{300}'..='\u{36f}' | '\u{591}'..='\u{5c7}' | '\u{64b}'..='\u{65f}' | '\u{fe00}'..='\u{fe0f}');
    let mut folded = Vec::new();
    for character in text.nfkd().flat_map(char::to_lowercase).filter(|c| !is_accent(c)).nfc() {
        match character {
            // Latin letters whose stroke or ligature Unicode does not decompose: ß, æ, ø, ł.
            '\u{df}'..='\u{24f}' if character.is_alphabetic() => {
                folded.extend(deunicode::deunicode_char(character).unwrap_or_default().chars());
            }
            'ς' => folded.push('σ'),
            _ => folded.push(character),
        }
    }
    folded
}

fn class(character: char) -> CharClass {
    match character {
        _ if !character.is_alphanumeric() && !is_combining_mark(character) => CharClass::Separator,
        // Thai and Lao, kana and Han, Hangul, and the further Han blocks.
        '\u{e00}'..='\u{eff}'
        | '\u{3005}'..='\u{9fff}'
        | '\u{ac00}'..='\u{d7af}'
        | '\u{f900}'..='\u{faff}'
        | '\u{20000}'..='\u{3ffff}' => CharClass::Unspaced,
        _ => CharClass::Spaced,
    }
}

fn truncate_term(mut term: String) -> String {
    term.truncate(term.floor_char_boundary(MAX_TERM_BYTES));
    term
}

//! The terms of exact search, and of the filters on tags and custom fields.
//!
//! Some scripts put no spaces between words. There, each character and each pair of adjacent characters is a
//! term, so that a word can be found inside a sentence.

use std::collections::BTreeSet;

use serde::{Deserialize, Deserializer, Serialize, Serializer};
use serde_json::Value;
use sha2::{Digest, Sha256};

use super::characters::{CharClass, class, fold, truncate_term};
use crate::id::FieldId;
use crate::is_default;
use crate::text::TextRule;
use crate::tickets::Ticket;
use crate::tickets::conversation::{Comment, Visibility};

/// The maximum number of terms indexed for one ticket's public text, and for its internal notes. The limits
/// are separate so that a note cannot change what a customer finds.
pub const MAX_PUBLIC_TERMS: usize = 2000;
const MAX_NOTE_TERMS: usize = 1000;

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

/// What the index holds for a tag's or a field's term. A value may be personal data, so it is a digest.
pub(super) fn label_digest(term: &str) -> String {
    let digest = Sha256::digest(term);
    digest[..6].iter().fold(":".to_owned(), |text, byte| format!("{text}{byte:02x}"))
}

pub(super) fn number_term(number: u64) -> String {
    format!("#{number}")
}

/// It is stored as one text with spaces between the terms, which is smaller than a list.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct TermSet(pub BTreeSet<String>);

impl Serialize for TermSet {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        self.0.iter().map(String::as_str).collect::<Vec<_>>().join(" ").serialize(serializer)
    }
}

impl<'de> Deserialize<'de> for TermSet {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        Ok(Self(String::deserialize(deserializer)?.split_terminator(' ').map(str::to_owned).collect()))
    }
}

/// One ticket's terms for exact search.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Terms {
    #[serde(default, skip_serializing_if = "is_default")]
    pub public: TermSet,
    /// The terms that occur only in internal notes.
    #[serde(default, skip_serializing_if = "is_default")]
    pub notes: TermSet,
}

impl Terms {
    /// Collects a ticket's terms. If a limit is reached, earlier text wins: the title, the description, and
    /// then the comments from oldest to newest.
    pub fn of(ticket: &Ticket, comments: &[Comment]) -> Self {
        let bodies =
            |visibility| comments.iter().filter(move |c| c.visibility == visibility).map(|c| c.body.as_str());
        let tags = ticket.tags.iter().map(|tag| tag_term(tag.as_str()));
        let fields = ticket.custom_fields.iter().map(|(field, value)| field_term(*field, value));
        let mut public: BTreeSet<_> = tags.chain(fields).map(|term| label_digest(&term)).collect();
        public.insert(number_term(ticket.number()));
        for text in
            [ticket.title.as_str(), ticket.description.as_str()].into_iter().chain(bodies(Visibility::Public))
        {
            tokenize(text, TokenizeMode::Text, &mut |term| {
                if public.len() < MAX_PUBLIC_TERMS {
                    public.insert(term);
                }
            });
        }
        let mut notes = BTreeSet::new();
        for text in bodies(Visibility::Internal) {
            tokenize(text, TokenizeMode::Text, &mut |term| {
                if notes.len() < MAX_NOTE_TERMS && !public.contains(&term) {
                    notes.insert(term);
                }
            });
        }
        Self { public: TermSet(public), notes: TermSet(notes) }
    }

    pub fn contain_all(&self, wanted: &[String], with_notes: bool) -> bool {
        wanted.iter().all(|term| self.contain(term, with_notes))
    }

    pub(super) fn contain(&self, term: &str, with_notes: bool) -> bool {
        self.public.0.contains(term) || (with_notes && self.notes.0.contains(term))
    }
}

#[derive(Clone, Copy, PartialEq)]
enum TokenizeMode {
    Text,
    /// Produces fewer terms than `Text`: character pairs without the single characters, and `#7` without `7`.
    Query,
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

//! Finding people by the start of a word of their name, or by the start of their address or username.
//!
//! A person's *terms* are those texts, in lower case and without accents. For example, Zoë van Dam at
//! `zd@example.com` has the terms `dam`, `van`, `zd@example.com` and `zoe`. "Dam zo" finds her, because each
//! part of that query starts one of her terms.

use super::person::Person;
use crate::search::{Query, fold, word_starts, words};

/// Each term is a row in the transaction that writes the person.
const MAX_TERMS: usize = 16;
const MAX_TERM_BYTES: usize = 120;
/// How many parts of a query count. Each is looked up in the index.
const MAX_PARTS: usize = 5;

impl Person {
    /// The person's terms, in order. One that starts another is left out, since it would find nothing more.
    pub fn search_terms(&self) -> Vec<String> {
        let handles = [self.email.as_ref().map(ToString::to_string), self.username.clone().map(String::from)];
        let handles = handles.into_iter().flatten().map(|handle| normalize(&handle));
        // A query such as `_sam` is looked up by its first word, which has no punctuation.
        let handles = handles.flat_map(|handle| {
            let from_first_word = handle.trim_start_matches(|c: char| !c.is_alphanumeric()).to_owned();
            [handle, from_first_word]
        });
        let handles = without_prefixes(handles.collect());
        let terms = handles.into_iter().chain(word_starts(&self.name())).take(MAX_TERMS);
        without_prefixes(terms.map(truncate).collect())
    }
}

/// A query for people, split at its spaces.
pub struct PersonQuery(Vec<QueryPart>);

struct QueryPart {
    /// The part with its punctuation, as an address would contain it.
    whole: String,
    /// Its words, as a name would contain them. A part that is clearly an address has none.
    words: Vec<String>,
}

impl PersonQuery {
    /// `None` if the query is blank.
    pub fn new(query: &Query) -> Option<Self> {
        let part = |text: &str| {
            let whole = normalize(text.trim_matches(['<', '>', ',', '"']).trim_start_matches('@'));
            let words = if whole.contains('@') { Vec::new() } else { words(&whole) };
            QueryPart { whole: truncate(whole), words: words.into_iter().map(truncate).collect() }
        };
        let parts: Vec<_> = query.as_str().split_whitespace().map(part).collect();
        let is_searchable = |part: &QueryPart| part.whole.contains(char::is_alphanumeric);
        (!parts.is_empty()).then(|| Self(parts.into_iter().filter(is_searchable).take(MAX_PARTS).collect()))
    }

    /// Texts that each start a term of every person who matches. None starts another. A query of only
    /// punctuation has none, and matches nobody.
    pub fn prefixes(&self) -> Vec<String> {
        without_prefixes(
            self.0.iter().map(|part| part.words.first().unwrap_or(&part.whole).clone()).collect(),
        )
    }

    pub fn matches(&self, person: &Person) -> bool {
        let terms = person.search_terms();
        let starts_a_term = |text: &String| terms.iter().any(|term| term.starts_with(text));
        let is_found = |part: &QueryPart| {
            starts_a_term(&part.whole) || (!part.words.is_empty() && part.words.iter().all(starts_a_term))
        };
        !self.0.is_empty() && self.0.iter().all(is_found)
    }
}

/// The text in lower case and without accents.
pub fn normalize(text: &str) -> String {
    fold(text).into_iter().collect()
}

fn truncate(mut term: String) -> String {
    term.truncate(term.floor_char_boundary(MAX_TERM_BYTES));
    term
}

/// Sorts the texts, and drops each one that another starts with.
fn without_prefixes(mut texts: Vec<String>) -> Vec<String> {
    texts.sort_by(|a, b| b.cmp(a));
    texts.dedup_by(|shorter, longer| longer.starts_with(shorter.as_str()));
    texts.reverse();
    texts
}

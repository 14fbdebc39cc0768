//! Reading the query of forgiving search.
//!
//! A query is a list of *clauses*, which a ticket must all match. A clause is one word, or several that must
//! follow each other. For example, `"brake pads" LC-10610 batt` has the clauses `brake pads`, `lc 10610` and
//! `batt`, of which the last may also be the start of a word.

use serde_json::Value;

use super::compact::compact_form;
use super::language::Language;
use super::lookup::{AnyTerm, TermLookup};
use super::terms::{Query, number_term};
use super::tokens::{Token, tokens};
use crate::input::{FieldError, Input};
use crate::mail::without_prefixes;

pub const MAX_QUERY_WORDS: usize = 32;
const MIN_PREFIX_LETTERS: usize = 3;
const QUOTES: [char; 6] = ['"', '“', '”', '„', '«', '»'];

#[derive(Debug, Clone)]
pub struct SearchQuery {
    pub(super) clauses: Vec<Clause>,
    is_blank: bool,
}

#[derive(Debug, Clone)]
pub(super) struct Clause {
    /// As it was typed.
    text: String,
    /// Never empty.
    pub tokens: Vec<Token>,
    pub is_quoted: bool,
    /// Whether the last token may be only the start of a word.
    pub ends_in_prefix: bool,
}

impl Input for SearchQuery {
    fn read(value: &Value) -> Result<Self, FieldError> {
        let text = Query::read(value)?;
        let clauses = clauses(without_subject_prefixes(text.as_str()));
        let words = clauses.iter().flat_map(|clause| &clause.tokens).filter(|token| !token.joins_previous);
        if words.count() > MAX_QUERY_WORDS {
            return Err(FieldError::other(format!("Use at most {MAX_QUERY_WORDS} words.")));
        }
        Ok(Self { clauses, is_blank: text.as_str().trim().is_empty() })
    }

    fn schema() -> Value {
        Query::schema()
    }
}

impl SearchQuery {
    pub fn is_blank(&self) -> bool {
        self.is_blank
    }

    /// False for a query of only punctuation, which matches no ticket.
    pub fn has_words(&self) -> bool {
        !self.clauses.is_empty()
    }

    /// `text` without its last word, if that is still too short to match the start of a word.
    pub fn without_unfinished_word(text: &str) -> Option<&str> {
        let last = tokens(text).pop().filter(|last| last.range.end == text.len())?;
        let is_unfinished = !can_be_prefix(&last) && !last.word.contains(char::is_numeric);
        is_unfinished.then(|| &text[..last.range.start])
    }

    /// The number, if the query is nothing else.
    pub fn ticket_number(&self) -> Option<u64> {
        let [clause] = self.clauses.as_slice() else { return None };
        clause.ticket_number()
    }

    /// What every matching ticket has in the index.
    pub fn lookups(&self, language: Language) -> Vec<AnyTerm> {
        self.clauses.iter().flat_map(|clause| clause.lookups(language)).collect()
    }
}

fn clauses(query: &str) -> Vec<Clause> {
    let mut clauses = Vec::new();
    let mut is_last_clause_open = false;
    let mut parts = query.split(QUOTES).enumerate().peekable();
    while let Some((index, part)) = parts.next() {
        let count = clauses.len();
        if index % 2 == 1 {
            clauses.extend(Clause::new(part, true));
        } else {
            clauses.extend(split_unquoted(part).into_iter().filter_map(|text| Clause::new(text, false)));
        }
        is_last_clause_open = parts.peek().is_none() && clauses.len() > count;
    }
    if let Some(last) = clauses.last_mut().filter(|_| is_last_clause_open) {
        last.ends_in_prefix = last.tokens.last().is_some_and(can_be_prefix);
    }
    clauses
}

/// People paste a subject with its "Re:", which the ticket's title lacks.
fn without_subject_prefixes(query: &str) -> &str {
    Some(without_prefixes(query)).filter(|rest| !rest.is_empty()).unwrap_or(query)
}

/// Splits at spaces, semicolons and commas. A phone number stays whole, and so does a number such as 1,299.
fn split_unquoted(text: &str) -> Vec<&str> {
    if text.trim_start().starts_with(['+', '(', '0']) && compact_form(text, &tokens(text)).is_some() {
        return vec![text];
    }
    let mut parts = Vec::new();
    for part in text.split(|character: char| character.is_whitespace() || character == ';') {
        if part.contains(char::is_alphabetic) {
            parts.extend(part.split(',').map(without_affixes));
        } else {
            parts.push(part);
        }
    }
    parts
}

fn without_affixes(text: &str) -> &str {
    let text = text.strip_prefix("mailto:").unwrap_or(text);
    text.strip_suffix("'s").or(text.strip_suffix("’s")).unwrap_or(text)
}

/// A number or a reference must match as a whole.
fn can_be_prefix(token: &Token) -> bool {
    token.word.chars().count() >= MIN_PREFIX_LETTERS && !token.word.contains(char::is_numeric)
}

impl Clause {
    /// `None` if the text has no word.
    fn new(text: &str, is_quoted: bool) -> Option<Self> {
        let tokens = tokens(text);
        (!tokens.is_empty()).then(|| Self { text: text.to_owned(), tokens, is_quoted, ends_in_prefix: false })
    }

    /// The word, if the clause is a single one without quotes. Only such a word matches by its other forms.
    pub fn single_word(&self) -> Option<&Token> {
        self.tokens.first().filter(|_| self.tokens.len() == 1 && !self.is_quoted)
    }

    /// The forms of the [`Clause::single_word`].
    pub fn forms(&self, language: Language) -> Vec<String> {
        let Some(token) = self.single_word() else { return Vec::new() };
        [token.word.clone()].into_iter().chain(language.stem(token, &self.text)).collect()
    }

    /// The compact form that a reference or a phone number must have to match. Quotes turn that off.
    pub fn compact_form(&self) -> Option<String> {
        match self.single_word() {
            Some(token) => Some(token.word.clone()).filter(|word| word.contains(char::is_numeric)),
            None => compact_form(&self.text, &self.tokens).filter(|_| !self.is_quoted),
        }
    }

    /// Whether it has the start of an email address.
    pub fn is_address(&self) -> bool {
        self.text[self.tokens[0].range.end..].contains('@')
    }

    pub fn ticket_number(&self) -> Option<u64> {
        self.single_word().filter(|token| !token.word.starts_with('0'))?.word.parse().ok()
    }

    pub fn lookups(&self, language: Language) -> Vec<AnyTerm> {
        let mut lookups: Vec<AnyTerm> = self.word_lookups().into_iter().map(|lookup| vec![lookup]).collect();
        if let (Some(token), [alternatives]) = (self.single_word(), lookups.as_mut_slice()) {
            let is_covered = |stem: &String| self.ends_in_prefix && stem.starts_with(&token.word);
            let stem = language.stem(token, &self.text).filter(|stem| !is_covered(stem));
            alternatives.extend(stem.map(TermLookup::Form));
            alternatives.extend(self.ticket_number().map(number_term).map(TermLookup::Exact));
        } else if let Some(compact) = self.compact_form() {
            lookups.iter_mut().for_each(|alternatives| alternatives.push(TermLookup::Form(compact.clone())));
        }
        lookups
    }

    /// One for each word. Joined characters are looked up in pairs, which are rarer.
    fn word_lookups(&self) -> Vec<TermLookup> {
        let mut lookups = Vec::new();
        for (index, token) in self.tokens.iter().enumerate() {
            let pair = self.tokens[..index].last().and_then(|previous| token.pair_with(previous));
            match (pair, self.tokens.get(index + 1)) {
                (Some(pair), _) => lookups.push(TermLookup::Form(pair)),
                (None, Some(next)) if next.joins_previous => {}
                (None, None) if self.ends_in_prefix => lookups.push(TermLookup::Prefix(token.word.clone())),
                (None, _) => lookups.push(TermLookup::Form(token.word.clone())),
            }
        }
        lookups
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Alternatives are separated by `|`, and a prefix ends in `*`.
    fn lookups(query: &str) -> String {
        let name = |lookup: &TermLookup| match lookup {
            TermLookup::Prefix(prefix) => format!("{prefix}*"),
            other => other.text().to_owned(),
        };
        let lookups = SearchQuery::parse(query).unwrap().lookups(Language::English);
        let names = lookups.iter().map(|any| any.iter().map(name).collect::<Vec<_>>().join("|"));
        names.collect::<Vec<_>>().join(" ")
    }

    #[test]
    fn only_a_last_word_of_three_letters_outside_closed_quotes_is_a_prefix() {
        for (query, expected) in [
            ("brakes batt", "brakes|brake batt*"),
            ("batteries", "batteries*|batteri"),
            ("ba", "ba"),
            ("\"brakes batt\"", "brakes batt"),
            ("“brakes batt", "brakes batt*"),
            ("batt \"\"", "batt"),
            ("LC-10610", "lc|lc10610 10610|lc10610"),
            ("\"LC-10610\"", "lc 10610"),
            ("0171 5550123", "0171|01715550123 5550123|01715550123"),
            ("Re: AW: mailto:bo@x", "bo x"),
            ("Re:", "re"),
            ("310", "310|#310"),
            ("#31", "31|#31"),
            ("031", "031"),
            ("Kowalski’s,order", "kowalski order*"),
            ("田中さん 田", "田中 中さ さん 田"),
            ("?! \"", ""),
        ] {
            assert_eq!(lookups(query), expected, "{query}");
        }
    }

    #[test]
    fn a_query_has_limits_of_words_and_length() {
        assert!(SearchQuery::parse(&"a ".repeat(MAX_QUERY_WORDS)).is_ok());
        assert!(SearchQuery::parse(&"a-".repeat(MAX_QUERY_WORDS + 1)).is_err());
        assert!(SearchQuery::parse(&"田".repeat(500)).is_ok());
        assert_eq!(SearchQuery::parse(&"田".repeat(501)).unwrap_err(), FieldError::TooLong(500));
    }
}

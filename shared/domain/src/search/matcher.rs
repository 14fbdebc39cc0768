//! Deciding whether a ticket matches a query, by reading its texts.

use std::cell::OnceCell;
use std::ops::Range;

use super::compact::compact_tokens;
use super::document::SearchDocument;
use super::language::Language;
use super::query::{Clause, SearchQuery};
use super::snippet::{Occurrence, Snippet};
use super::ticket_text::{TextSource, TicketText};
use super::tokens::{Token, tokens};
use crate::text::one_line;
use crate::tickets::Ticket;

/// Why a ticket was found.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct SearchMatch {
    pub title: Snippet,
    pub snippet: Snippet,
    pub source: TextSource,
}

/// Looks for a query's clauses in one ticket. Add the ticket's texts until every clause is found. Add only texts
/// that the caller may read.
pub struct Matcher<'q> {
    clauses: Vec<ClauseState<'q>>,
    language: Language,
    title: Snippet,
    best: Option<BestText>,
}

struct ClauseState<'q> {
    clause: &'q Clause,
    forms: Vec<String>,
    compact_form: Option<String>,
    is_found: bool,
    is_in_title: bool,
}

struct BestText {
    counts: ClauseCounts,
    source: TextSource,
    snippet: Snippet,
}

/// How many clauses a text has. The counts are compared field by field, in this order.
#[derive(PartialEq, PartialOrd)]
struct ClauseCounts {
    not_in_title: usize,
    total: usize,
}

/// A text with its tokens. Their stems are worked out only if a clause needs them.
struct Analyzed {
    text: String,
    tokens: Vec<Token>,
    stems: OnceCell<Vec<Option<String>>>,
}

impl<'q> Matcher<'q> {
    /// Starts with the ticket's number and title.
    pub fn new(query: &'q SearchQuery, language: Language, ticket: &Ticket) -> Self {
        let state = |clause: &'q Clause| ClauseState {
            clause,
            forms: clause.forms(language),
            compact_form: clause.compact_form(),
            is_found: clause.ticket_number() == Some(ticket.number()),
            is_in_title: false,
        };
        let clauses = query.clauses.iter().map(state).collect();
        let mut matcher = Self { clauses, language, title: Snippet::default(), best: None };
        let (title, occurrences) = matcher.find_in(ticket.title.as_str());
        for occurrence in &occurrences {
            matcher.clauses[occurrence.clause].is_in_title = true;
        }
        matcher.title = Snippet::whole(title, &occurrences);
        matcher
    }

    pub fn add(&mut self, text: &TicketText) {
        if text.source == TextSource::Title {
            return;
        }
        let (line, occurrences) = self.find_in(&text.text);
        let occurs = |index: &usize| occurrences.iter().any(|occurrence| occurrence.clause == *index);
        let found: Vec<_> =
            (0..self.clauses.len()).filter(occurs).map(|index| &self.clauses[index]).collect();
        let not_in_title = found.iter().filter(|state| !state.is_in_title).count();
        let counts = ClauseCounts { not_in_title, total: found.len() };
        if self.best.as_ref().is_none_or(|best| counts > best.counts) {
            let snippet = Snippet::around(&line, &occurrences);
            self.best = Some(BestText { counts, source: text.source, snippet });
        }
    }

    pub fn is_complete(&self) -> bool {
        self.clauses.iter().all(|state| state.is_found)
    }

    /// Whether the ticket's document has the words of every clause that is still missing.
    pub fn may_complete_with(&self, document: &SearchDocument, for_staff: bool) -> bool {
        let missing = self.clauses.iter().filter(|state| !state.is_found);
        let mut lookups = missing.flat_map(|state| state.clause.lookups(document.language));
        lookups.all(|lookups| document.has(&lookups, for_staff))
    }

    /// `None` unless every clause was found.
    pub fn finish(self) -> Option<SearchMatch> {
        if !self.is_complete() {
            return None;
        }
        // A ticket that is found only by its number shows the start of its first text.
        let is_in_title = self.clauses.iter().any(|state| state.is_in_title);
        let says_more = |best: &BestText| {
            best.counts.not_in_title > 0 || (best.counts.total > 0 && best.source != TextSource::Tag)
        };
        let best = self.best.filter(|best| says_more(best) || !is_in_title);
        let (source, snippet) =
            best.map_or_else(|| (TextSource::Title, self.title.clone()), |best| (best.source, best.snippet));
        Some(SearchMatch { title: self.title, snippet, source })
    }

    /// Marks the clauses that occur in `text` as found. Returns the text as one line, and their places in that.
    fn find_in(&mut self, text: &str) -> (String, Vec<Occurrence>) {
        let text = one_line(text);
        let analyzed = Analyzed { tokens: tokens(&text), text, stems: OnceCell::new() };
        let mut occurrences = Vec::new();
        for (clause, state) in self.clauses.iter_mut().enumerate() {
            let mut ranges = match state.clause.single_word() {
                Some(_) => state.find_word(&analyzed, self.language),
                None => state.find_phrase(&analyzed),
            };
            ranges.extend(state.find_compact_form(&analyzed));
            state.is_found |= !ranges.is_empty();
            occurrences.extend(ranges.into_iter().map(|range| Occurrence { clause, range }));
        }
        occurrences.sort_by_key(|occurrence| occurrence.range.start);
        (analyzed.text, occurrences)
    }
}

impl ClauseState<'_> {
    fn find_word(&self, analyzed: &Analyzed, language: Language) -> Vec<Range<usize>> {
        let Analyzed { text, tokens, stems } = analyzed;
        let stems = stems.get_or_init(|| tokens.iter().map(|token| language.stem(token, text)).collect());
        let prefix = self.forms.first().filter(|_| self.clause.ends_in_prefix);
        let is_wanted =
            |form: &String| self.forms.contains(form) || prefix.is_some_and(|start| form.starts_with(start));
        let found = tokens
            .iter()
            .zip(stems)
            .filter(|(token, stem)| is_wanted(&token.word) || stem.as_ref().is_some_and(is_wanted));
        found.map(|(token, _)| token.range.clone()).collect()
    }

    fn find_phrase(&self, Analyzed { text, tokens, .. }: &Analyzed) -> Vec<Range<usize>> {
        let wanted = &self.clause.tokens;
        let last = wanted.len() - 1;
        let is_same = |(index, (token, wanted)): (usize, (&Token, &Token))| {
            let is_prefix = index == last && self.clause.ends_in_prefix;
            let has_word = token.word == wanted.word || (is_prefix && token.word.starts_with(&wanted.word));
            has_word && (token.joins_previous || !wanted.joins_previous)
        };
        let found =
            tokens.windows(wanted.len()).filter(|run| run.iter().zip(wanted).enumerate().all(is_same));
        let ranges = found.map(|run| run[0].range.start..run[last].range.end);
        ranges.filter(|range| !self.is_in_longer_address(text, range)).collect()
    }

    /// Without quotes an address may go on, since it may not have been typed to its end.
    fn is_in_longer_address(&self, text: &str, range: &Range<usize>) -> bool {
        let starts_earlier = continues_address(text[..range.start].chars().rev());
        let ends_later = self.clause.is_quoted && continues_address(text[range.end..].chars());
        self.clause.is_address() && (starts_earlier || ends_later)
    }

    fn find_compact_form(&self, Analyzed { text, tokens, .. }: &Analyzed) -> Vec<Range<usize>> {
        let Some(wanted) = &self.compact_form else { return Vec::new() };
        let compact = compact_tokens(text, tokens);
        tokens
            .iter()
            .chain(&compact)
            .filter(|token| token.word == *wanted)
            .map(|token| token.range.clone())
            .collect()
    }
}

/// Whether the characters next to an address, nearest first, make it part of a longer one. `mary.` does that to
/// `ann@corp.example`, and so does `.org`.
fn continues_address(mut neighbours: impl Iterator<Item = char>) -> bool {
    let is_joined = neighbours.next().is_some_and(|nearest| ['.', '-', '_', '+'].contains(&nearest));
    is_joined && neighbours.next().is_some_and(char::is_alphanumeric)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::id::{CompanyId, TicketId};
    use crate::input::Input;
    use crate::time::Time;

    /// The snippet for ticket 31, with its highlights in brackets.
    fn snippet(query: &str, title: &str, description: &str) -> Option<String> {
        let company = CompanyId::generate();
        let ticket = Ticket {
            id: TicketId::new(company, 31).unwrap(),
            title: Input::parse(title).unwrap(),
            description: Input::parse(description).unwrap(),
            ..Ticket::draft(company, Time::from_seconds(0))
        };
        let query = SearchQuery::parse(query).unwrap();
        let mut matcher = Matcher::new(&query, Language::English, &ticket);
        TicketText::of_ticket(&ticket, |_| true).iter().for_each(|text| matcher.add(text));
        Some(matcher.finish()?.snippet.bracketed())
    }

    #[test]
    fn every_clause_must_occur_and_the_snippet_shows_where() {
        let description = "The battery of order LC-10610\nis flat. 田中、さん";
        for (query, expected) in [
            ("batteries", Some("The [battery] of order LC-10610 is flat. 田中、さん")),
            ("flat BATT", Some("The [battery] of order LC-10610 is [flat]. 田中、さん")),
            ("batt flat", None),
            ("lc-10610", Some("The battery of order [LC-10610] is flat. 田中、さん")),
            ("LC-1061", None),
            ("10610-LC", None),
            ("\"10610 is flat\"", Some("The battery of order LC-[10610 is flat]. 田中、さん")),
            ("\"batteries\"", None),
            ("\"brakes the\"", None),
            ("brake", Some("New [brakes]")),
            ("brake order", Some("The battery of [order] LC-10610 is flat. 田中、さん")),
            ("31", Some("The battery of order LC-10610 is flat. 田中、さん")),
            ("3", None),
            ("田中", Some("The battery of order LC-10610 is flat. [田中]、さん")),
            ("中さ", None),
        ] {
            assert_eq!(snippet(query, "New brakes", description).as_deref(), expected, "{query}");
        }
    }

    #[test]
    fn a_reference_or_a_phone_number_matches_however_it_is_split_and_an_address_only_from_its_start() {
        for (query, description, expected) in [
            ("lc10610", "Order LC-10610", Some("Order [LC-10610]")),
            ("LC-10610", "Order LC10610", Some("Order [LC10610]")),
            ("\"LC-10610\"", "Order LC10610", None),
            ("LC1061", "Order LC-10610", None),
            ("5551234567", "Call (555) 123-4567", Some("Call ([555) 123-4567]")),
            ("07700 900123", "Call 07700900123", Some("Call [07700900123]")),
            ("1,299", "1 bike for €1,299.00", Some("1 bike for €[1,299].00")),
            ("ann@corp.example", "Ann <ann@corp.example>", Some("Ann <[ann@corp.example]>")),
            ("ann@corp.example", "mary.ann@corp.example", None),
            ("ann@corp.co", "ann@corp.co.uk", Some("[ann@corp.co].uk")),
            ("\"ann@corp.co\"", "ann@corp.co.uk", None),
            ("\"ann@corp.co\"", "Ask ann@corp.co. Now", Some("Ask [ann@corp.co]. Now")),
            ("@corp.example", "mary.ann@corp.example", Some("mary.ann@[corp.example]")),
        ] {
            assert_eq!(snippet(query, "Help", description).as_deref(), expected, "{query}");
        }
    }
}

//! The part of a text that shows why it was found.

use std::collections::HashSet;
use std::ops::Range;

const MAX_CHARS: usize = 160;
/// How much is shown before the first highlight. A list shows only the start of a snippet on a narrow screen.
const LEAD_CHARS: usize = 24;
/// The start of the text is kept if the first highlight is this close to it.
const MAX_UNCUT_LEAD_CHARS: usize = 40;
/// The best place for a snippet is chosen among this many occurrences.
const MAX_OCCURRENCES_COMPARED: usize = 50;
const ELLIPSIS: &str = "…";

/// One line of plain text, with the parts that matched.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Snippet {
    text: String,
    /// In bytes, in order, and apart from each other.
    highlights: Vec<Range<usize>>,
}

/// A place where a clause of the query occurs.
pub(super) struct Occurrence {
    pub clause: usize,
    pub range: Range<usize>,
}

impl Snippet {
    /// `occurrences` must be in order, here and in [`Snippet::around`].
    pub(super) fn whole(text: String, occurrences: &[Occurrence]) -> Self {
        Self { highlights: highlights_within(&(0..text.len()), occurrences), text }
    }

    /// The part of `text` that has the most clauses, or else its start.
    pub(super) fn around(text: &str, occurrences: &[Occurrence]) -> Self {
        let clauses_in = |window: &Range<usize>| {
            let inside = occurrences.iter().filter(|occurrence| window.contains(&occurrence.range.start));
            inside.map(|occurrence| occurrence.clause).collect::<HashSet<_>>().len()
        };
        let compared = occurrences.iter().take(MAX_OCCURRENCES_COMPARED);
        let windows = compared.map(|occurrence| window_at(text, occurrence.range.start));
        // Of equal windows, this takes the first.
        let window = windows.rev().max_by_key(clauses_in).unwrap_or_else(|| window_at(text, 0));

        let before = if window.start > 0 { ELLIPSIS } else { "" };
        let after = if window.end < text.len() { ELLIPSIS } else { "" };
        let moved = |at: usize| at - window.start + before.len();
        let highlights = highlights_within(&window, occurrences);
        Self {
            highlights: highlights.into_iter().map(|range| moved(range.start)..moved(range.end)).collect(),
            text: format!("{before}{}{after}", &text[window]),
        }
    }

    pub fn text(&self) -> &str {
        &self.text
    }

    /// The highlights, counted in characters.
    pub fn highlights(&self) -> impl Iterator<Item = Range<usize>> {
        let characters_before = |at: usize| self.text[..at].chars().count();
        self.highlights.iter().map(move |range| characters_before(range.start)..characters_before(range.end))
    }

    /// The whole text in parts, each with whether it is highlighted.
    pub fn parts(&self) -> Vec<(&str, bool)> {
        let mut parts = Vec::new();
        let mut done = 0;
        for range in &self.highlights {
            parts.extend([(&self.text[done..range.start], false), (&self.text[range.clone()], true)]);
            done = range.end;
        }
        parts.push((&self.text[done..], false));
        parts
    }

    #[cfg(test)]
    pub(super) fn bracketed(&self) -> String {
        let show = |(part, is_highlighted): (&str, bool)| {
            if is_highlighted { format!("[{part}]") } else { part.to_owned() }
        };
        self.parts().into_iter().map(show).collect()
    }
}

/// Up to [`MAX_CHARS`] characters from shortly before `at`. It is cut at spaces if there are any.
fn window_at(text: &str, at: usize) -> Range<usize> {
    let is_far_from_start = text[..at].chars().nth(MAX_UNCUT_LEAD_CHARS).is_some();
    let start = match text[..at].char_indices().nth_back(LEAD_CHARS).filter(|_| is_far_from_start) {
        Some((earliest, _)) => text[earliest..at].find(' ').map_or(earliest, |space| earliest + space + 1),
        None => 0,
    };
    let end = match text[start..].char_indices().nth(MAX_CHARS) {
        Some((length, _)) => text[at..start + length].rfind(' ').map_or(start + length, |space| at + space),
        None => text.len(),
    };
    start..end
}

/// The parts of the occurrences that are inside `window`. Those that touch become one.
fn highlights_within(window: &Range<usize>, occurrences: &[Occurrence]) -> Vec<Range<usize>> {
    let clip =
        |Occurrence { range, .. }: &Occurrence| range.start.max(window.start)..range.end.min(window.end);
    let mut highlights: Vec<Range<usize>> = Vec::new();
    for range in occurrences.iter().map(clip).filter(|range| !range.is_empty()) {
        match highlights.last_mut() {
            Some(last) if range.start <= last.end => last.end = last.end.max(range.end),
            _ => highlights.push(range),
        }
    }
    highlights
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    fn snippet(text: &str, words: &[&str]) -> Snippet {
        let mut occurrences = Vec::new();
        for (clause, word) in words.iter().enumerate() {
            let found =
                text.match_indices(word).map(|(at, _)| Occurrence { clause, range: at..at + word.len() });
            occurrences.extend(found);
        }
        occurrences.sort_by_key(|occurrence| occurrence.range.start);
        Snippet::around(text, &occurrences)
    }

    #[test]
    fn a_long_text_is_cut_at_spaces_where_most_of_the_words_are() {
        let filler = "filler ".repeat(40);
        let found = snippet(&format!("café {filler}café closed {filler}"), &["café", "closed"]);
        assert_eq!(
            found.bracketed(),
            format!("…filler filler filler [café] [closed]{}…", " filler".repeat(18))
        );
        assert_eq!(found.highlights().collect::<Vec<_>>(), [22..26, 27..33]);
    }

    proptest! {
        #[test]
        fn a_snippet_is_short_and_shows_an_occurrence(before in "[aé田 ]{0,300}", after in "[aé田 x]{0,300}") {
            let found = snippet(&format!("{before}xx{after}"), &["xx", "x"]);
            prop_assert!(found.text().chars().count() <= MAX_CHARS + 2);
            prop_assert!(found.bracketed().contains("[xx"));
            prop_assert_eq!(found.parts().into_iter().map(|(part, _)| part).collect::<String>(), found.text());
        }
    }
}

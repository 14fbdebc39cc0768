//! Which characters make up words, and how they are normalized.

use unicode_normalization::UnicodeNormalization;
use unicode_normalization::char::is_combining_mark;

const MAX_TERM_BYTES: usize = 40;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum CharClass {
    Spaced,
    /// Of a script that puts no spaces between words.
    Unspaced,
    Separator,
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

pub(super) fn class(character: char) -> CharClass {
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

pub(super) fn truncate_term(mut term: String) -> String {
    term.truncate(term.floor_char_boundary(MAX_TERM_BYTES));
    term
}

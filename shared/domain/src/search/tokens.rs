//! Splitting a text into words, each with its place in the text.

use std::ops::Range;

use unicode_normalization::char::is_combining_mark;

use super::characters::{CharClass, class, fold, truncate_term};

/// One word of a text. In a script without spaces, each character is a token.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Token {
    /// In lower case and without accents.
    pub word: String,
    /// Its bytes in the text.
    pub range: Range<usize>,
    /// Whether this and the token before it are adjacent characters of a script without spaces.
    pub joins_previous: bool,
}

impl Token {
    /// The term for this token and the one before it, if they are joined.
    pub(super) fn pair_with(&self, previous: &Self) -> Option<String> {
        self.joins_previous.then(|| format!("{}{}", previous.word, self.word))
    }
}

pub fn tokens(text: &str) -> Vec<Token> {
    let mut tokenizer = Tokenizer { tokens: Vec::new(), previous: CharClass::Separator };
    let mut characters = text.char_indices().peekable();
    while let Some((start, character)) = characters.next() {
        while characters.next_if(|(_, next)| modifies_previous(*next)).is_some() {}
        let range = start..characters.peek().map_or(text.len(), |(end, _)| *end);
        if range.len() == 1 {
            tokenizer.add(character.to_ascii_lowercase(), &range);
        } else if class(character) == CharClass::Separator {
            // A symbol such as ™ would be folded into letters, and become part of the word before it.
            tokenizer.add(' ', &range);
        } else {
            fold(&text[range.clone()]).into_iter().for_each(|folded| tokenizer.add(folded, &range));
        }
    }
    let truncate = |token: Token| Token { word: truncate_term(token.word), ..token };
    tokenizer.tokens.into_iter().map(truncate).collect()
}

/// Whether the character must be folded together with the one before it: a combining mark, the vowel or final
/// consonant of a Hangul syllable, or a half-width voicing mark.
fn modifies_previous(character: char) -> bool {
    !character.is_ascii()
        && (is_combining_mark(character)
            || matches!(character, '\u{1160}'..='\u{11ff}' | '\u{ff9e}' | '\u{ff9f}'))
}

struct Tokenizer {
    tokens: Vec<Token>,
    previous: CharClass,
}

impl Tokenizer {
    fn add(&mut self, character: char, range: &Range<usize>) {
        let current = class(character);
        let continues = current == std::mem::replace(&mut self.previous, current);
        match (current, self.tokens.last_mut()) {
            (CharClass::Separator, _) => {}
            (CharClass::Spaced, Some(token)) if continues => {
                token.word.push(character);
                token.range.end = range.end;
            }
            _ => {
                let word = character.to_string();
                self.tokens.push(Token { word, range: range.clone(), joins_previous: continues });
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    fn words_and_sources(text: &str) -> Vec<(String, &str)> {
        tokens(text).into_iter().map(|token| (token.word, &text[token.range])).collect()
    }

    #[test]
    fn a_token_is_folded_and_knows_what_was_written() {
        let expected = [
            ("cafe", "Cafe\u{301}"),
            ("strasse", "STRAßE"),
            ("acme", "Acme"),
            ("lc", "LC"),
            ("10610", "10610"),
            ("api", "ＡＰＩ"),
            ("バ", "ﾊﾞ"),
            ("한", "\u{1112}\u{1161}\u{11ab}"),
        ];
        assert_eq!(
            words_and_sources("Cafe\u{301} STRAßE, Acme™ LC-10610 ＡＰＩﾊﾞ \u{1112}\u{1161}\u{11ab}"),
            expected.map(|(word, source)| (word.to_owned(), source))
        );
    }

    #[test]
    fn only_adjacent_characters_of_a_script_without_spaces_are_joined() {
        let joined: Vec<_> = tokens("田中、さんa b").iter().map(|token| token.joins_previous).collect();
        assert_eq!(joined, [false, true, false, true, false, false]);
    }

    proptest! {
        /// Stored terms are separated by spaces, and snippets are cut at the ranges.
        #[test]
        fn words_have_no_spaces_and_ranges_are_in_order(text in "\\PC{0,60}") {
            let tokens = tokens(&text);
            prop_assert!(tokens.is_sorted_by_key(|token| token.range.start));
            for token in tokens {
                prop_assert!(!token.word.is_empty() && !token.word.contains(char::is_whitespace));
                prop_assert!(text.get(token.range).is_some_and(|source| !source.is_empty()));
            }
        }
    }
}

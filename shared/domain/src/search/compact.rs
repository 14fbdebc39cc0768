//! The *compact form* of a reference or a phone number: its letters and digits with nothing between them.
//!
//! People write such things in several ways. `LC-10610` and `LC10610` have the same compact form, and so do
//! `(555) 123-4567` and `5551234567`.

use std::ops::RangeInclusive;

use super::tokens::Token;

/// Something shorter, such as `3.1`, would match numbers that have nothing to do with it.
const REFERENCE_BYTES: RangeInclusive<usize> = 5..=24;
const PHONE_DIGITS: RangeInclusive<usize> = 7..=15;

/// A token for each reference and phone number in `text` that is written in several parts.
pub(super) fn compact_tokens(text: &str, tokens: &[Token]) -> Vec<Token> {
    let gap = |left: &Token, right: &Token| text.get(left.range.end..right.range.start).unwrap_or_default();
    let in_reference =
        |left: &Token, right: &Token| ["-", "–", ".", ",", "/", "_"].contains(&gap(left, right));
    let in_phone = |left: &Token, right: &Token| {
        is_number(left)
            && is_number(right)
            && [" ", "-", ".", "/", " (", ") ", ")", " / "].contains(&gap(left, right))
    };
    let references = tokens.chunk_by(in_reference).filter_map(|run| join(run, REFERENCE_BYTES));
    let phones = tokens.chunk_by(in_phone).filter_map(|run| join(run, PHONE_DIGITS));
    references.chain(phones).collect()
}

/// The compact form of `text`, if all of it is one reference or phone number in several parts.
pub(super) fn compact_form(text: &str, tokens: &[Token]) -> Option<String> {
    let whole = tokens.first()?.range.start..tokens.last()?.range.end;
    compact_tokens(text, tokens).into_iter().find(|token| token.range == whole).map(|token| token.word)
}

fn is_number(token: &Token) -> bool {
    token.word.bytes().all(|byte| byte.is_ascii_digit())
}

fn join(run: &[Token], lengths: RangeInclusive<usize>) -> Option<Token> {
    let [first, .., last] = run else { return None };
    let word: String = run.iter().map(|token| token.word.as_str()).collect();
    let is_wanted = lengths.contains(&word.len()) && word.contains(char::is_numeric);
    is_wanted.then_some(Token { word, range: first.range.start..last.range.end, joins_previous: false })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::search::tokens;

    #[test]
    fn only_references_and_phone_numbers_in_several_parts_have_one() {
        let text = "LC-10610 2 e-bikes, v3.1, LC10777 or call +49 (171) 555-0123";
        let words: Vec<_> = compact_tokens(text, &tokens(text)).into_iter().map(|token| token.word).collect();
        assert_eq!(words, ["lc10610", "5550123", "491715550123"]);
    }
}

//! Finding a person's name and addresses in text, given only their digests. An erased person's record keeps
//! no plain text.

use std::ops::Range;

use deskless_auth::keyring::fingerprint;
use deskless_domain::handle::Email;
use deskless_domain::identity::erasure::{ErasureHints, NameDigest};

/// The text that replaces an erased name or address.
pub(crate) const ERASED: &str = "[erased]";

/// The longest that the two parts of an address can be, in characters.
const MAX_LOCAL_PART: usize = 64;
const MAX_DOMAIN: usize = 254;
/// These characters are allowed in an address, but more often come just before one: in `mailfrom=`, as a
/// quote or in a path.
const AMBIGUOUS: &str = "!#$%&'*/=?^`{|}~";

pub(crate) fn address_digest(address: &str) -> String {
    fingerprint(&address.to_lowercase())
}

/// The digest ignores letter case and the separators between words.
pub(crate) fn name_digest(name: &str) -> Option<NameDigest> {
    let words = words(name);
    (!words.is_empty()).then(|| NameDigest { word_count: words.len(), digest: digest_of_words(name, &words) })
}

/// One person's name and addresses.
#[derive(Debug, Clone)]
pub(crate) struct Identifiers {
    addresses: Vec<String>,
    name: Option<NameDigest>,
    /// Many people share a name. Unless this is set, the name matches only in a text that also has the
    /// address.
    matches_name_alone: bool,
}

impl Identifiers {
    pub fn new(hints: &ErasureHints) -> Self {
        Self { addresses: hints.addresses.clone(), name: hints.name.clone(), matches_name_alone: false }
    }

    /// For text on one of the person's own tickets.
    pub fn with_name_alone(&self) -> Self {
        Self { matches_name_alone: true, ..self.clone() }
    }

    /// Stops matching `address`. It is for a company's own address, which occurs in all of the company's
    /// email.
    pub fn without_address(mut self, address: &Email) -> Self {
        self.addresses.retain(|digest| *digest != address_digest(address.as_str()));
        self
    }

    pub fn address_digests(&self) -> &[String] {
        &self.addresses
    }

    pub fn occur_in(&self, text: &str) -> bool {
        !self.find(text).is_empty()
    }

    /// `text` with [`ERASED`] in place of each occurrence.
    pub fn redact(&self, text: &str) -> String {
        let mut redacted = String::new();
        let mut done = 0;
        for found in self.find(text) {
            // A name can be part of an address.
            if found.start >= done {
                redacted.extend([&text[done..found.start], ERASED]);
            }
            done = done.max(found.end);
        }
        redacted + &text[done..]
    }

    /// The ranges of `text` that match, ordered by their start.
    fn find(&self, text: &str) -> Vec<Range<usize>> {
        let is_theirs = |found: &Range<usize>| self.addresses.contains(&address_digest(&text[found.clone()]));
        let mut found: Vec<_> = possible_addresses(text).filter(is_theirs).collect();
        if let Some(name) = self.name.as_ref().filter(|_| self.matches_name_alone || !found.is_empty()) {
            let words = words(text);
            let runs = words.windows(name.word_count).filter(|run| digest_of_words(text, run) == name.digest);
            found.extend(runs.map(|run| run[0].start..run[run.len() - 1].end));
        }
        found.sort_by_key(|found| found.start);
        found
    }
}

/// Every range around an `@` that could be an address.
fn possible_addresses(text: &str) -> impl Iterator<Item = Range<usize>> {
    text.match_indices('@').flat_map(move |(at, _)| {
        let is_in_domain = |c: &char| c.is_alphanumeric() || ".-".contains(*c);
        let domain: String = text[at + 1..].chars().take(MAX_DOMAIN).take_while(is_in_domain).collect();
        let end = at + 1 + domain.trim_end_matches(['.', '-']).len();

        let is_in_local_part = |c: char| c.is_alphanumeric() || ".-_+".contains(c) || AMBIGUOUS.contains(c);
        let before = text[..at].char_indices().rev().take(MAX_LOCAL_PART);
        let local_part: Vec<_> = before.take_while(|(_, c)| is_in_local_part(*c)).collect();
        let longest = local_part.last().map(|(start, _)| *start);
        let shorter =
            local_part.into_iter().filter(|(_, c)| AMBIGUOUS.contains(*c)).map(|(index, _)| index + 1);
        shorter.chain(longest).map(move |start| start..end)
    })
}

fn words(text: &str) -> Vec<Range<usize>> {
    let mut words = Vec::new();
    let mut start = 0;
    for piece in text.split_inclusive(|c: char| !c.is_alphanumeric()) {
        let word = piece.trim_end_matches(|c: char| !c.is_alphanumeric());
        words.extend((!word.is_empty()).then_some(start..start + word.len()));
        start += piece.len();
    }
    words
}

fn digest_of_words(text: &str, words: &[Range<usize>]) -> String {
    let words: Vec<_> = words.iter().map(|word| &text[word.clone()]).collect();
    // In upper case, `ß` and `ss` are the same.
    fingerprint(&words.join(" ").to_uppercase())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_name_or_address_is_found_however_it_is_set_off_and_not_inside_another() {
        let addresses = ["zoë.o'neil@bücher.example", "zoe@example.com"].map(address_digest).into();
        let hints = ErasureHints { addresses, name: name_digest("Zoë O'Neil"), ..ErasureHints::default() };
        let elsewhere = Identifiers::new(&hints);
        let own = Identifiers::new(&hints).with_name_alone();
        for (text, expected) in [
            ("\"ZOË O’NEIL\" <Zoe@Example.com>", "\"[erased]\" <[erased]>"),
            ("rfc822;zoe@example.com. mailfrom=zoe@example.com", "rfc822;[erased]. mailfrom=[erased]"),
            ("to 'zoë.o'neil@bücher.example'", "to '[erased]'"),
            ("Zoë_O_Neil.pdf, Zoë\r\n O'Neil", "[erased].pdf, [erased]"),
        ] {
            assert_eq!(own.redact(text), expected);
        }
        for text in ["mary.zoe@example.com", "zoe@example.com.au", "Zoë O'Neill", "@ @@ 田中@", ""] {
            assert!(!own.occur_in(text), "{text}");
        }
        assert_eq!(name_digest("Weiß"), name_digest("WEISS"));
        assert_eq!(elsewhere.redact("Zoë O'Neil"), "Zoë O'Neil");
        assert_eq!(elsewhere.redact("Zoë O'Neil <zoe@example.com>"), "[erased] <[erased]>");
    }
}

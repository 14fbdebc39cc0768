//! Builds messages and random input for the tests.

use proptest::prelude::*;
use proptest::sample::Index;
use proptest::test_runner::{Config, RngSeed};

use crate::ParsedMail;

/// Makes every run of a property test try the same cases.
pub fn seeded() -> Config {
    Config { rng_seed: RngSeed::Fixed(2822), failure_persistence: None, ..Config::default() }
}

pub fn any_bytes() -> impl Strategy<Value = Vec<u8>> {
    prop::collection::vec(any::<u8>(), 0..300)
}

/// Arbitrary bytes, or `original` with a few bytes replaced, or the start of that.
pub fn damaged(original: Vec<u8>) -> impl Strategy<Value = Vec<u8>> {
    let edits = prop::collection::vec(any::<(Index, u8)>(), 0..6);
    let mutated = (edits, any::<Option<Index>>()).prop_map(move |(edits, end)| {
        let mut bytes = original.clone();
        for (at, byte) in edits {
            *at.get_mut(&mut bytes) = byte;
        }
        bytes.truncate(end.map_or(usize::MAX, |end| end.index(original.len())));
        bytes
    });
    prop_oneof![1 => any_bytes(), 4 => mutated]
}

/// Text made of `pieces` in any order.
pub fn shuffled(pieces: &'static [&'static str]) -> impl Strategy<Value = String> {
    prop::collection::vec(prop::sample::select(pieces), 0..60).prop_map(|pieces| pieces.concat())
}

/// Parses a message from Ada. `rest` is its other headers, an empty line and its body.
pub fn from_ada(rest: &str) -> ParsedMail {
    crate::parse(format!("From: Ada Reed <ada@customer.example.com>\n{rest}").as_bytes())
}

pub fn multipart(subtype: &str, parts: &[&str]) -> String {
    let body: String = parts.iter().map(|part| format!("--{subtype}\n{part}\n")).collect();
    format!("Content-Type: multipart/{subtype}; boundary={subtype}\n\n{body}--{subtype}--\n")
}

pub fn base64_part(headers: &str, bytes: &[u8]) -> String {
    format!("{headers}\nContent-Transfer-Encoding: base64\n\n{}", data_encoding::BASE64_MIME.encode(bytes))
}

pub fn file_names(mail: &ParsedMail) -> Vec<&str> {
    mail.files.iter().map(|file| file.name.as_str()).collect()
}

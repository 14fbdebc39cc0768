//! Limits the memory that parsing a message can take, so that a crafted one costs little more than a normal
//! one.

/// The total cost allowed, where one line costs 1. The largest normal message uses about a quarter of it.
const BUDGET: usize = 2_000_000;
const PART_COST: usize = 400;
const NESTING_COST: usize = 10_000;

/// Leaves out a byte-order mark, blank lines, and the line that a mailbox file or pipe puts first.
pub fn without_preamble(raw: &[u8]) -> &[u8] {
    let raw = raw.strip_prefix("\u{feff}".as_bytes()).unwrap_or(raw).trim_ascii_start();
    let is_mbox_separator =
        raw.strip_prefix(b"From ").is_some_and(|rest| !rest.trim_ascii_start().starts_with(b":"));
    raw.iter()
        .position(|byte| *byte == b'\n')
        .filter(|_| is_mbox_separator)
        .map_or(raw, |end| &raw[end + 1..])
}

/// The start of `raw`, up to where its lines, list items, parts and nested messages would take too much memory.
pub fn truncate_to_budget(raw: &[u8]) -> &[u8] {
    let mut left = BUDGET;
    for (at, byte) in raw.iter().enumerate() {
        let rest = &raw[at + 1..];
        let starts =
            |word: &[u8]| rest.get(..word.len()).is_some_and(|start| start.eq_ignore_ascii_case(word));
        let cost = match byte {
            b'\n' if starts(b"--") => PART_COST,
            b'\n' | b',' | b';' | b'<' => 1,
            b'/' if starts(b"rfc822") || starts(b"global") => NESTING_COST,
            _ => continue,
        };
        match left.checked_sub(cost) {
            Some(less) => left = less,
            None => return &raw[..at],
        }
    }
    raw
}

//! Reads the rows of a JSON or JSON Lines file.
//!
//! A *wrapper* is an object that only holds rows, as an API's page does: `{"tickets": […], "count": 2}`. Wrappers
//! and lists may be nested and repeated in any way. Each row is parsed by itself, so a broken row does not
//! affect the others.

mod scanner;

use std::io::{BufRead, Read};

use deskless_domain::text::shorten;
use serde_json::{Map, Value};

use super::name_limits::{self, MAX_NAME_BYTES};
use super::{ColumnNames, MAX_ROW_BYTES, Row, TextFile, Visitor};
use crate::cells::{is_among, normalize};
use crate::error::Result;
use scanner::Scanner;

/// An object that has one of these is a row, unless it has no text and holds a list of rows.
const ID_KEYS: &str = "id key number sysid displayid ticketid issuekey";
/// These make an object a wrapper even if it has a title, as a report may.
const TICKET_LISTS: &str = "tickets issues";
/// These make it a wrapper unless it has a title. Any other list of objects does so only if it has no text at all.
const WRAPPER_KEYS: &str = "ticket helpdeskticket issue conversation user group item items data result results \
    records values value rows embedded repository search nodes edges node response";
/// What a wrapper says about its page.
const METADATA_KEYS: &str =
    "meta metadata links page pageinfo pagination paging names schema facets errors expands";
/// A ticket's own parts, when they stand beside it: `{"ticket": {…}, "comments": […]}`.
const TICKET_PARTS: &str = "comments conversations threads";

pub fn is_json(head: &str) -> bool {
    head.starts_with('{')
        || head.strip_prefix('[').is_some_and(|rest| rest.trim_start().starts_with(['{', '[', ']']))
}

/// Whether JSON follows a code fence or a comment, as in text that was copied from a web page.
pub fn is_json_after_remark(head: &str) -> bool {
    let is_remark = ["```", "//", "/*", "#"].iter().any(|start| head.starts_with(start));
    is_remark && head.split_once('\n').is_some_and(|(_, rest)| is_json(rest.trim_start()))
}

pub fn read(file: &TextFile, names: &dyn ColumnNames, visit: Visitor) -> Result<()> {
    let mut reader = JsonReader { names, visit };
    if is_json_lines(&file.head()?) {
        reader.read_lines(file.reader()?)
    } else {
        reader.read_values(&mut Scanner::new(file.reader()?, 1))
    }
}

/// Allows for a first line that is broken.
fn is_json_lines(head: &str) -> bool {
    let is_object =
        |line: &str| serde_json::from_str::<Map<String, Value>>(line.trim_end_matches(',')).is_ok();
    let mut lines = head.lines().map(str::trim).filter(|line| !line.is_empty());
    let first = lines.next().unwrap_or_default();
    let may_be_broken_row = first.starts_with("{\"") && !first.ends_with(['[', ':']);
    is_object(first) || (may_be_broken_row && lines.next().is_some_and(is_object))
}

/// The name of an object's member, and what its value is.
struct Member {
    name: String,
    shape: Shape,
}

#[derive(Clone, Copy, PartialEq)]
enum Shape {
    Object,
    /// A list that is empty or starts with an object.
    ObjectList,
    Other,
}

impl Shape {
    fn of(value: &Value) -> Self {
        match value {
            Value::Object(_) => Self::Object,
            Value::Array(items) if items.first().is_none_or(Value::is_object) => Self::ObjectList,
            _ => Self::Other,
        }
    }
}

struct JsonReader<'r> {
    names: &'r dyn ColumnNames,
    visit: Visitor<'r>,
}

impl JsonReader<'_> {
    fn read_lines(&mut self, mut text: impl BufRead) -> Result<()> {
        let mut bytes = Vec::new();
        for line in 1.. {
            bytes.clear();
            if text.by_ref().take(MAX_ROW_BYTES as u64).read_until(b'\n', &mut bytes)? == 0 {
                break;
            }
            if bytes.len() == MAX_ROW_BYTES && !bytes.ends_with(b"\n") {
                text.skip_until(b'\n')?;
                (self.visit)(Row::new(line, Err(format!("it is larger than {MAX_ROW_BYTES} bytes"))))?;
                continue;
            }
            let trimmed = bytes.trim_ascii();
            match parse_object(trimmed.strip_suffix(b",").unwrap_or(trimmed)) {
                _ if trimmed.is_empty() => {}
                Ok(object) if self.is_wrapper(&members_of(&object)) => {
                    self.read_values(&mut Scanner::new(trimmed, line))?
                }
                object => self.emit(line, "", object)?,
            }
        }
        Ok(())
    }

    fn read_values(&mut self, scanner: &mut Scanner<impl Read>) -> Result<()> {
        while scanner.skip_separators()?.is_some() {
            self.read_value(scanner, "", 0)?;
        }
        Ok(())
    }

    /// `list` is the name of the member that the value is in.
    fn read_value(&mut self, scanner: &mut Scanner<impl Read>, list: &str, depth: usize) -> Result<()> {
        const MAX_DEPTH: usize = 12;
        let line = scanner.line;
        match scanner.skip_separators()? {
            Some(b'[') if depth < MAX_DEPTH => {
                self.read_container(scanner, |reader, scanner| reader.read_value(scanner, list, depth + 1))
            }
            Some(b'{') if depth < MAX_DEPTH && self.is_wrapper(&self.peek_members(scanner)?) => {
                self.read_container(scanner, |reader, scanner| reader.read_member(scanner, depth + 1))
            }
            _ => self.emit(line, list, parse_object(scanner.take_value()?)),
        }
    }

    /// Calls `read_entry` for each item of a list, or each member of an object.
    fn read_container<R: Read>(
        &mut self,
        scanner: &mut Scanner<R>,
        read_entry: impl Fn(&mut Self, &mut Scanner<R>) -> Result<()>,
    ) -> Result<()> {
        scanner.advance(1);
        loop {
            match scanner.skip_separators()? {
                Some(b']' | b'}') => break,
                Some(_) => read_entry(self, scanner)?,
                None if scanner.notice_early_end() => {
                    return (self.visit)(Row::new(scanner.line, Err("the file is cut off here".to_owned())));
                }
                None => return Ok(()),
            }
        }
        scanner.advance(1);
        Ok(())
    }

    fn read_member(&mut self, scanner: &mut Scanner<impl Read>, depth: usize) -> Result<()> {
        let name = normalize(&String::from_utf8_lossy(scanner.take_value()?));
        scanner.skip_separators()?;
        let holds_rows = match scanner.peek_shape(0)? {
            Shape::Object => is_among(&name, WRAPPER_KEYS) || is_among(&name, TICKET_LISTS),
            Shape::ObjectList => !is_among(&name, METADATA_KEYS),
            Shape::Other => false,
        };
        if holds_rows {
            // Each row gets a copy of its list's name.
            self.read_value(scanner, &shorten(&name, MAX_NAME_BYTES), depth)
        } else {
            Ok(scanner.take_value().map(drop)?)
        }
    }

    /// Most rows start with an id and a text, and the rest of them need not be looked at.
    fn peek_members(&self, scanner: &mut Scanner<impl Read>) -> std::io::Result<Vec<Member>> {
        let (mut has_id, mut has_text) = (false, false);
        scanner.peek_members(|name| {
            has_id |= is_id(name);
            has_text |= self.names.is_text(name);
            has_id && has_text
        })
    }

    fn is_wrapper(&self, members: &[Member]) -> bool {
        let has = |test: &dyn Fn(&str) -> bool| members.iter().any(|member| test(&member.name));
        let holds = |keys: &str| {
            members
                .iter()
                .any(|member| member.shape != Shape::Other && is_among(&normalize(&member.name), keys))
        };
        if holds("ticket") && holds(TICKET_PARTS) {
            return false;
        }
        let has_list = members.iter().any(|member| member.shape == Shape::ObjectList);
        let holds_row_list = members.iter().any(|member| {
            member.shape == Shape::ObjectList && is_among(&normalize(&member.name), WRAPPER_KEYS)
        });
        let has_title = has(&|name| self.names.is_title(name));
        let has_text = has(&|name| self.names.is_text(name));
        if has(&is_id) {
            return !has_text && (holds(TICKET_LISTS) || holds_row_list);
        }
        holds(TICKET_LISTS)
            || (!has_title && holds_row_list)
            || (!has_text && (holds(WRAPPER_KEYS) || has_list))
    }

    fn emit(&mut self, line: u64, list: &str, object: Result<Map<String, Value>, String>) -> Result<()> {
        let members =
            object.and_then(|object| name_limits::check(with_ticket_unwrapped(object).into_iter().collect()));
        (self.visit)(Row { list: list.to_owned(), ..Row::new(line, members) })
    }
}

fn is_id(name: &str) -> bool {
    is_among(&normalize(name), ID_KEYS)
}

fn members_of(object: &Map<String, Value>) -> Vec<Member> {
    object.iter().map(|(name, value)| Member { name: name.clone(), shape: Shape::of(value) }).collect()
}

/// Makes the members of `ticket` those of the row, if the ticket's parts stand beside it.
fn with_ticket_unwrapped(mut object: Map<String, Value>) -> Map<String, Value> {
    let has_parts = TICKET_PARTS.split(' ').any(|name| object.contains_key(name));
    if has_parts
        && object.get("ticket").is_some_and(Value::is_object)
        && let Some(Value::Object(ticket)) = object.remove("ticket")
    {
        object.extend(ticket);
    }
    object
}

fn parse_object(bytes: &[u8]) -> Result<Map<String, Value>, String> {
    match serde_json::from_slice(bytes).or_else(|_| serde_json::from_slice(&without_lone_surrogates(bytes))) {
        Ok(Value::Object(object)) => Ok(object),
        Ok(_) => Err("it is no JSON object".to_owned()),
        Err(error) => {
            let error = error.to_string();
            Err(format!("it is not valid JSON: {}", error.split(" at line").next().unwrap_or_default()))
        }
    }
}

/// Text that was cut inside an emoji ends in half an escaped pair, such as `\ud83d`. That becomes U+FFFD.
fn without_lone_surrogates(json: &[u8]) -> Vec<u8> {
    const ESCAPE_BYTES: usize = 6;
    let code_unit = |at: usize| {
        let digits = json.get(at..at + ESCAPE_BYTES)?.strip_prefix(b"\\u")?;
        u16::from_str_radix(std::str::from_utf8(digits).ok()?, 16).ok()
    };
    let mut repaired = json.to_vec();
    let mut at = 0;
    while at < json.len() {
        match (code_unit(at), code_unit(at + ESCAPE_BYTES)) {
            (Some(0xd800..=0xdbff), Some(0xdc00..=0xdfff)) => at += ESCAPE_BYTES,
            (Some(0xd800..=0xdfff), _) => repaired[at..at + ESCAPE_BYTES].copy_from_slice(b"\\ufffd"),
            _ => {}
        }
        at += if json[at] == b'\\' { 2 } else { 1 };
    }
    repaired
}

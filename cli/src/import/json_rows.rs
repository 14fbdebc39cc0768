//! Rows of a JSON or JSON Lines file, one object at a time.

use std::io::{BufRead, Read};

use anyhow::Result;
use serde_json::Value;

use super::{Row, Rows, Source};

/// The keys under which an API response may hold its list of tickets.
const WRAPPERS: [&str; 5] = ["tickets", "data", "results", "items", "records"];

#[derive(Clone, Copy)]
pub enum Layout {
    /// JSON Lines. A broken line does not affect the others.
    Lines,
    /// A sequence of objects that starts at this byte offset and ends with its array.
    Objects(usize),
}

impl Layout {
    pub fn of(head: &str) -> Option<Self> {
        let start = head.len() - head.trim_start().len();
        if let Some(rest) = head[start..].strip_prefix('[') {
            return rest.trim_start().starts_with(['{', ']']).then_some(Self::Objects(start + 1));
        }
        head[start..].strip_prefix('{')?;
        let mut lines = head[start..].lines().filter(|line| !line.trim().is_empty());
        if lines.next().is_some_and(|line| serde_json::from_str::<Value>(line).is_ok())
            && lines.next().is_some()
        {
            return Some(Self::Lines);
        }
        let list_start = |name: &&str| {
            let (before, rest) = head.split_once(&format!("\"{name}\""))?;
            let is_outermost = before.matches(['{', '[']).count() == before.matches(['}', ']']).count() + 1;
            let rest = rest.trim_start().strip_prefix(':')?.trim_start().strip_prefix('[')?;
            is_outermost.then_some(Self::Objects(head.len() - rest.len()))
        };
        let is_spread = head[start..].lines().next().is_some_and(|line| line.trim() == "{");
        WRAPPERS.iter().find_map(list_start).or(Some(if is_spread { Self::Objects(0) } else { Self::Lines }))
    }
}

pub fn rows<'a>(source: &Source, layout: Layout) -> Result<Rows<'a>> {
    let Layout::Objects(start) = layout else {
        let lines = (1..)
            .zip(source.reader()?.lines())
            .filter(|(_, text)| !text.as_ref().is_ok_and(|text| text.trim().is_empty()));
        return Ok(Box::new(
            lines.map(|(line, text)| Ok(row(line, text?.trim().trim_end_matches(',').as_bytes()))),
        ));
    };
    let (mut bytes, mut line, mut is_over) = (source.reader()?.bytes().enumerate(), 1, false);
    Ok(Box::new(std::iter::from_fn(move || {
        let (mut element, mut first_line, mut depth, mut in_string, mut is_escaped) =
            (Vec::new(), line, 0_usize, false, false);
        while !is_over && let Some((at, byte)) = bytes.next() {
            let byte = match byte {
                Ok(byte) => byte,
                Err(error) => return Some(Err(error.into())),
            };
            line += u64::from(byte == b'\n');
            if at < start || (element.is_empty() && (byte == b',' || byte.is_ascii_whitespace())) {
                first_line = line;
                continue;
            }
            match byte {
                _ if in_string => {
                    (in_string, is_escaped) = (is_escaped || byte != b'"', !is_escaped && byte == b'\\')
                }
                b'"' => in_string = true,
                b'{' | b'[' => depth += 1,
                b']' | b',' if depth == 0 => {
                    is_over = byte == b']';
                    break;
                }
                b'}' | b']' => depth = depth.saturating_sub(1),
                _ => {}
            }
            element.push(byte);
            if depth == 0 && !in_string && byte == b'}' {
                break;
            }
        }
        (!element.is_empty()).then(|| Ok(row(first_line, &element)))
    })))
}

fn row(line: u64, text: &[u8]) -> Row {
    let cells = match serde_json::from_slice(text) {
        Ok(Value::Object(object)) => Ok(flatten(object)),
        Ok(_) => Err("it is no JSON object".to_owned()),
        Err(error) => Err(format!(
            "it is not valid JSON: {}",
            error.to_string().split(" at line").next().unwrap_or_default()
        )),
    };
    Row { line, cells }
}

/// `{"requester": {"email": …}}` has the column `requester.email`.
pub fn flatten(object: serde_json::Map<String, Value>) -> Vec<(String, Value)> {
    let cells = |(name, value): (String, Value)| match value {
        Value::Object(inner) => {
            inner.into_iter().map(|(key, value)| (format!("{name}.{key}"), value)).collect()
        }
        value => vec![(name, value)],
    };
    object.into_iter().flat_map(cells).collect()
}

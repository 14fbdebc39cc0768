//! Finds where JSON values begin and end, without parsing them. Only one value is in memory at a time.

use std::io::{self, Read};

use super::{Member, Shape};
use crate::formats::MAX_ROW_BYTES;

const READ_BYTES: u64 = 64 * 1024;
/// How far into an object its members are looked at, to tell a wrapper from a row.
const LOOKAHEAD_BYTES: usize = 2 * 1024 * 1024;

/// Offsets count from the first byte that has not been consumed.
pub struct Scanner<R> {
    reader: R,
    buffer: Vec<u8>,
    consumed: usize,
    pub line: u64,
    has_ended_early: bool,
}

impl<R: Read> Scanner<R> {
    pub fn new(reader: R, line: u64) -> Self {
        Self { reader, buffer: Vec::new(), consumed: 0, line, has_ended_early: false }
    }

    pub fn advance(&mut self, length: usize) {
        let passed = &self.buffer[self.consumed..self.consumed + length];
        self.line += passed.iter().filter(|byte| **byte == b'\n').count() as u64;
        self.consumed += length;
    }

    /// Consumes white space, commas and colons. Returns the next byte.
    pub fn skip_separators(&mut self) -> io::Result<Option<u8>> {
        while self.byte_at(0)?.is_some_and(is_separator) {
            self.advance(1);
        }
        self.byte_at(0)
    }

    /// Consumes the next value and returns its bytes.
    pub fn take_value(&mut self) -> io::Result<&[u8]> {
        let too_large =
            || io::Error::other("a value is too large; perhaps a bracket or a quote is not closed");
        let length = self.value_end(0, MAX_ROW_BYTES)?.ok_or_else(too_large)?;
        self.advance(length);
        Ok(&self.buffer[self.consumed - length..self.consumed])
    }

    /// Returns true only the first time, so that a file that is cut off is reported once.
    pub fn notice_early_end(&mut self) -> bool {
        !std::mem::replace(&mut self.has_ended_early, true)
    }

    /// The first members of the object that comes next, up to one whose name `is_enough`.
    pub fn peek_members(&mut self, mut is_enough: impl FnMut(&str) -> bool) -> io::Result<Vec<Member>> {
        let mut members = Vec::new();
        let mut offset = self.after_separators(1)?;
        while self.byte_at(offset)? == Some(b'"') {
            let Some(name_end) = self.value_end(offset, LOOKAHEAD_BYTES)? else { break };
            let quoted = &self.buffer[self.consumed + offset..self.consumed + name_end];
            let name = String::from_utf8_lossy(quoted).trim_matches('"').to_owned();
            let value = self.after_separators(name_end)?;
            // A bracket in place of a value ends the object. To look past it would scan the rows that follow.
            let is_last = is_enough(&name) || matches!(self.byte_at(value)?, Some(b'}' | b']'));
            members.push(Member { name, shape: self.peek_shape(value)? });
            let Some(value_end) = self.value_end(value, LOOKAHEAD_BYTES)?.filter(|_| !is_last) else { break };
            offset = self.after_separators(value_end)?;
        }
        Ok(members)
    }

    pub fn peek_shape(&mut self, offset: usize) -> io::Result<Shape> {
        match self.byte_at(offset)? {
            Some(b'{') => Ok(Shape::Object),
            Some(b'[') => {
                let first = self.after_separators(offset + 1)?;
                Ok(if matches!(self.byte_at(first)?, Some(b'{' | b']')) {
                    Shape::ObjectList
                } else {
                    Shape::Other
                })
            }
            _ => Ok(Shape::Other),
        }
    }

    fn after_separators(&mut self, mut offset: usize) -> io::Result<usize> {
        while offset < LOOKAHEAD_BYTES && self.byte_at(offset)?.is_some_and(is_separator) {
            offset += 1;
        }
        Ok(offset)
    }

    /// The offset after the value at `start`, or of the end of the file. `None` if that is beyond `limit`.
    fn value_end(&mut self, start: usize, limit: usize) -> io::Result<Option<usize>> {
        let (mut depth, mut in_string, mut is_escaped) = (0_usize, false, false);
        for offset in start..limit {
            let Some(byte) = self.byte_at(offset)? else { return Ok(Some(offset)) };
            match byte {
                _ if is_escaped => is_escaped = false,
                b'\\' if in_string => is_escaped = true,
                b'"' => in_string = !in_string,
                _ if in_string => {}
                b'{' | b'[' => depth += 1,
                b',' | b'}' | b']' if depth == 0 && offset > start => return Ok(Some(offset)),
                b'}' | b']' => depth = depth.saturating_sub(1),
                _ => {}
            }
            if depth == 0 && !in_string && matches!(byte, b'"' | b'}' | b']') {
                return Ok(Some(offset + 1));
            }
        }
        Ok(None)
    }

    fn byte_at(&mut self, offset: usize) -> io::Result<Option<u8>> {
        while self.consumed + offset >= self.buffer.len() {
            self.buffer.drain(..std::mem::take(&mut self.consumed));
            if self.reader.by_ref().take(READ_BYTES).read_to_end(&mut self.buffer)? == 0 {
                return Ok(None);
            }
        }
        Ok(Some(self.buffer[self.consumed + offset]))
    }
}

fn is_separator(byte: u8) -> bool {
    byte.is_ascii_whitespace() || byte == b',' || byte == b':'
}

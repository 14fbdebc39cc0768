//! Reads the rows of a CSV file. It detects the separator and the position of the header.

use std::cell::RefCell;
use std::collections::VecDeque;
use std::io::{self, BufRead, Read};
use std::rc::Rc;

use csv::{ReaderBuilder, StringRecord};

use super::table::Header;
use super::{ColumnNames, MAX_ROW_BYTES, Row, TextFile, Visitor};
use crate::error::{Result, Stop};

/// Of two that fit equally well, the later one is taken.
const SEPARATORS: [u8; 4] = *b"|\t;,";

pub fn read(file: &TextFile, known: &dyn ColumnNames, visit: Visitor) -> Result<()> {
    let head = file.head()?;
    let header_with = |separator| {
        let rows = records(head.as_bytes(), separator).map_while(io::Result::ok);
        let rows = rows.map(|(_, record)| record.iter().map(str::to_owned).collect());
        Some((separator, Header::find(rows, known)?))
    };
    let best = SEPARATORS.into_iter().filter_map(header_with).max_by_key(|(_, header)| header.score);
    let (separator, header) = best.ok_or_else(|| Stop::failed("it is empty"))?;
    for record in records(file.reader()?, separator).skip(header.index + 1) {
        let (RowStart { line, is_misquoted }, record) = record?;
        if is_misquoted {
            let last_line = line + record.as_slice().trim_end().matches('\n').count() as u64;
            let cause = format!("a quote is not closed, so lines {line} to {last_line} are not imported");
            visit(Row::new(line, Err(cause)))?;
        } else if let Some(row) = header.row(line, &record) {
            visit(row)?;
        }
    }
    Ok(())
}

#[derive(Default)]
struct RowStart {
    line: u64,
    /// Whether a quoted cell spans several lines and does not end at a separator. That suggests an unclosed
    /// quote.
    is_misquoted: bool,
}

fn records(text: impl BufRead, separator: u8) -> impl Iterator<Item = io::Result<(RowStart, StringRecord)>> {
    let starts = Rc::new(RefCell::new(VecDeque::new()));
    let normalizer = CsvNormalizer {
        text,
        separator,
        state: ParseState::CellStart,
        after_cr: false,
        line: 1,
        starts: starts.clone(),
        is_new_row: true,
        cell_line: 1,
        row_bytes: 0,
    };
    let records = ReaderBuilder::new()
        .delimiter(separator)
        .has_headers(false)
        .flexible(true)
        .from_reader(normalizer)
        .into_records();
    records.map(move |record| Ok((starts.borrow_mut().pop_front().unwrap_or_default(), record?)))
}

#[derive(Clone, Copy, PartialEq)]
enum ParseState {
    CellStart,
    Plain,
    Quoted,
    /// After a quote that ends the quoted text, unless another follows.
    QuoteSeen,
}

/// Cleans up CSV text for the parser. It turns every line ending into a line feed. It drops spaces before a
/// cell, because the parser would ignore a quote after them. It also records the line on which each row
/// starts.
struct CsvNormalizer<R> {
    text: R,
    separator: u8,
    state: ParseState,
    after_cr: bool,
    line: u64,
    is_new_row: bool,
    /// The line on which the current cell began.
    cell_line: u64,
    row_bytes: usize,
    starts: Rc<RefCell<VecDeque<RowStart>>>,
}

impl<R> CsvNormalizer<R> {
    fn flag_misquoted(&self) {
        if let Some(row) = self.starts.borrow_mut().back_mut() {
            row.is_misquoted |= self.line > self.cell_line;
        }
    }
}

impl<R: BufRead> Read for CsvNormalizer<R> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        let mut length = 0;
        while length < out.len()
            && let Some(&given) = self.text.fill_buf()?.first()
        {
            self.text.consume(1);
            let after_cr = std::mem::replace(&mut self.after_cr, given == b'\r');
            let byte = if given == b'\r' { b'\n' } else { given };
            if (after_cr && given == b'\n') || (byte == b' ' && self.state == ParseState::CellStart) {
                continue;
            }
            if self.is_new_row && byte != b'\n' {
                self.starts.borrow_mut().push_back(RowStart { line: self.line, is_misquoted: false });
            }
            match self.state {
                ParseState::CellStart => self.cell_line = self.line,
                ParseState::QuoteSeen if ![b'"', b'\n', b' ', self.separator].contains(&byte) => {
                    self.flag_misquoted()
                }
                _ => {}
            }
            self.state = match (self.state, byte) {
                (ParseState::Quoted, b'"') => ParseState::QuoteSeen,
                (ParseState::Quoted, _) | (ParseState::CellStart | ParseState::QuoteSeen, b'"') => {
                    ParseState::Quoted
                }
                (_, end) if end == b'\n' || end == self.separator => ParseState::CellStart,
                _ => ParseState::Plain,
            };
            self.is_new_row = byte == b'\n' && self.state == ParseState::CellStart;
            self.row_bytes = if self.is_new_row { 0 } else { self.row_bytes + 1 };
            if self.row_bytes > MAX_ROW_BYTES {
                let line = self.cell_line;
                return Err(io::Error::other(format!(
                    "the cell on line {line} is too large; perhaps a quote is not closed"
                )));
            }
            self.line += u64::from(byte == b'\n');
            out[length] = byte;
            length += 1;
        }
        if length == 0 && self.state == ParseState::Quoted {
            self.flag_misquoted();
        }
        Ok(length)
    }
}

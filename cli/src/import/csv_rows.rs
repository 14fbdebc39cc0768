//! Reads the rows of a CSV file. It detects the separator and the position of the header.

use std::cell::RefCell;
use std::collections::VecDeque;
use std::io::{BufRead, Read};
use std::rc::Rc;

use anyhow::{Result, bail};
use csv::{ReaderBuilder, StringRecord};
use deskless_domain::spreadsheet;
use unicode_normalization::UnicodeNormalization;

use super::{Columns, Row, Rows, Source};

const SEPARATORS: [u8; 4] = *b",;\t|";
/// The header must be within this many rows of the top.
const PREAMBLE_ROWS: usize = 30;

pub fn rows<'a>(source: &Source, columns: &Columns) -> Result<Rows<'a>> {
    let head = source.head()?;
    let mut best: Option<(_, u8, usize, Vec<String>)> = None;
    for separator in SEPARATORS {
        for (index, (_, record)) in
            records(head.as_bytes(), separator).map_while(Result::ok).take(PREAMBLE_ROWS).enumerate()
        {
            let names: Vec<_> = record.iter().map(|name| name.trim().to_owned()).collect();
            let fields: Vec<_> =
                names.iter().filter_map(|name| columns.field_of(name)).map(|(field, _)| field).collect();
            let score = (fields.len(), std::cmp::Reverse(index));
            if fields.iter().any(|field| field == "title" || field == "description")
                && best.as_ref().is_none_or(|(best, ..)| score > *best)
            {
                best = Some((score, separator, index, names));
            }
        }
    }
    let Some((_, separator, index, names)) = best else {
        match head.lines().find(|line| !line.trim().is_empty()) {
            Some(first) => bail!(
                "no column is known as a title or description; name one with --map description=COLUMN. The file starts: {first:.200}"
            ),
            None => bail!("it is empty"),
        }
    };
    let row = move |(RowStart { line, is_misquoted }, record): (RowStart, StringRecord)| {
        let cells: Vec<_> = record.iter().map(str::trim).collect();
        let is_filler = cells.iter().all(|cell| cell.is_empty()) || cells == ["```"] || cells == names;
        let cells = if is_misquoted {
            Err("a quote is not closed, and takes in the lines after it".to_owned())
        } else if cells.iter().skip(names.len()).any(|cell| !cell.is_empty()) {
            Err(format!(
                "it has {} cells and the header {}; a cell that holds a separator needs quotes",
                cells.len(),
                names.len()
            ))
        } else {
            let value = |cell: &str| {
                spreadsheet::unescape_formula(cell).nfc().filter(|c| *c != '\0').collect::<String>().into()
            };
            Ok(names
                .iter()
                .zip(cells)
                .filter(|(name, _)| !name.is_empty())
                .map(|(name, cell)| (name.clone(), value(cell)))
                .collect())
        };
        (!is_filler).then_some(Row { line, cells })
    };
    Ok(Box::new(
        records(source.reader()?, separator)
            .skip(index + 1)
            .filter_map(move |record| record.map(&row).transpose()),
    ))
}

#[derive(Default)]
struct RowStart {
    line: u64,
    /// Whether a quoted cell spans several lines and does not end at a separator. That suggests an unclosed
    /// quote.
    is_misquoted: bool,
}

fn records(text: impl BufRead, separator: u8) -> impl Iterator<Item = Result<(RowStart, StringRecord)>> {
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
    fn read(&mut self, out: &mut [u8]) -> std::io::Result<usize> {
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

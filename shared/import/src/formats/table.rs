//! What CSV files and workbooks share: finding the header, and naming the cells of a row.

use std::cmp::Reverse;

use deskless_domain::spreadsheet;
use deskless_domain::text::shorten;
use unicode_normalization::UnicodeNormalization;

use super::name_limits::{self, MAX_NAME_BYTES};
use super::{ColumnNames, Row};

/// The header must be within this many rows of the top.
pub const PREAMBLE_ROWS: usize = 30;

#[derive(Clone)]
pub struct Header {
    pub names: Vec<String>,
    /// Counts the rows from 0.
    pub index: usize,
    pub score: HeaderScore,
}

/// How much a row looks like a header. The fields are compared in their order.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct HeaderScore {
    pub has_text_column: bool,
    known_names: usize,
    /// This decides only between rows in which nothing is known.
    filled_cells: usize,
    index: Reverse<usize>,
}

impl Header {
    /// The best of a table's first rows.
    pub fn find(rows: impl IntoIterator<Item = Vec<String>>, known: &dyn ColumnNames) -> Option<Self> {
        let candidate = |(index, cells): (usize, Vec<String>)| {
            let names: Vec<_> = cells.iter().map(|cell| column_name(cell)).collect();
            let known_names = names.iter().filter(|name| known.is_known(name)).count();
            let filled_cells = names.iter().filter(|name| known_names == 0 && !name.is_empty()).count();
            let has_text_column = names.iter().any(|name| known.is_text(name));
            Self {
                names,
                index,
                score: HeaderScore { has_text_column, known_names, filled_cells, index: Reverse(index) },
            }
        };
        rows.into_iter().take(PREAMBLE_ROWS).enumerate().map(candidate).max_by_key(|header| header.score)
    }

    /// `None` for a blank row, and for the header when it is repeated.
    pub fn row<'c>(&self, line: u64, cells: impl IntoIterator<Item = &'c str>) -> Option<Row> {
        let cells: Vec<_> = cells.into_iter().map(str::trim).collect();
        if cells.iter().all(|cell| cell.is_empty()) || cells == ["```"] || cells == self.names {
            return None;
        }
        if cells.iter().skip(self.names.len()).any(|cell| !cell.is_empty()) {
            let counts = format!("it has {} cells and the header {}", cells.len(), self.names.len());
            return Some(Row::new(
                line,
                Err(format!("{counts}; a cell that holds a separator needs quotes")),
            ));
        }
        let named = self.names.iter().zip(cells).filter(|(name, _)| !name.is_empty());
        let members = named.map(|(name, cell)| (name.clone(), clean(cell).into())).collect();
        Some(Row::new(line, name_limits::check(members)))
    }
}

/// Only so much of a name that is too long is kept that its rows are still refused.
fn column_name(cell: &str) -> String {
    shorten(cell.trim(), MAX_NAME_BYTES + 1).into_owned()
}

fn clean(cell: &str) -> String {
    let cell = spreadsheet::unescape_formula(cell);
    if cell.is_ascii() { cell.replace('\0', "") } else { cell.nfc().filter(|c| *c != '\0').collect() }
}

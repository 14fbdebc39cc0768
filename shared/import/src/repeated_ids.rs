//! Which row is imported if several have the same id.

use std::collections::HashMap;

use deskless_domain::integrations::import::options::{ColumnField, Source};

use crate::columns::Fields;
use crate::ids::hash;

#[derive(Default)]
pub struct RowsById {
    rows: HashMap<u64, ImportedRow>,
    /// What the rows' places start with, such as `sheet 2025, line`.
    place_starts: Vec<String>,
}

/// There is one for every ticket, so it is kept small.
struct ImportedRow {
    number: u32,
    line: u32,
    place_start: u16,
    short_hashes: [u16; 2],
}

/// The row that is imported in place of another.
pub struct RowWithSameId {
    pub place: String,
    /// False if both its title and its time of creation differ.
    pub is_same_ticket: bool,
}

impl RowsById {
    /// A known system repeats an id for a later state of the same ticket, so the last row counts. In any other
    /// file the first one does.
    pub fn add(&mut self, id: &str, number: u64, place: &str, fields: &Fields, source: Source) {
        if source == Source::Other && self.rows.contains_key(&hash(id)) {
            return;
        }
        let (start, line) = place.rsplit_once(' ').unwrap_or_default();
        let known = self.place_starts.iter().position(|known| known == start);
        let place_start = known.unwrap_or_else(|| {
            self.place_starts.push(start.to_owned());
            self.place_starts.len() - 1
        });
        let row = ImportedRow {
            number: number as u32,
            line: line.parse().unwrap_or_default(),
            place_start: place_start as u16,
            short_hashes: short_hashes(fields),
        };
        self.rows.insert(hash(id), row);
    }

    pub fn other_row(&self, id: &str, number: u64, fields: &Fields) -> Option<RowWithSameId> {
        let taken = self.rows.get(&hash(id)).filter(|taken| taken.number != number as u32)?;
        Some(RowWithSameId {
            place: format!("{} {}", self.place_starts[usize::from(taken.place_start)], taken.line),
            is_same_ticket: taken
                .short_hashes
                .into_iter()
                .zip(short_hashes(fields))
                .any(|(one, other)| one == other),
        })
    }
}

/// The hashes of the title and of the time of creation.
fn short_hashes(fields: &Fields) -> [u16; 2] {
    [ColumnField::Title, ColumnField::CreatedAt]
        .map(|field| hash(&fields.text(field).unwrap_or_default()) as u16)
}

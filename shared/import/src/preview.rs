//! Collects what the preview says of columns and values.

use std::collections::{HashMap, HashSet};

use deskless_domain::integrations::import::options::{Mappings, Target};
use deskless_domain::integrations::import::preview::{PreviewColumn, UnknownValue, ValueField};
use deskless_domain::text::{one_line, shorten};
use serde_json::Value;

use crate::cells::{Cell, Cells, is_blank, item_name, to_text};
use crate::columns::Fields;
use crate::ticket::comment_text;

const SAMPLE_CHARS: usize = 60;
/// The preview is stored in one item, so it lists only so much of the columns that are left out.
const MAX_LEFT_OUT_BYTES: usize = 40_000;
const MAX_COLUMNS: usize = 1000;
const MAX_USED_COLUMNS: usize = 150;
const MAX_UNKNOWN_VALUES: usize = 40;

#[derive(Default)]
pub struct ColumnSamples {
    columns: Vec<PreviewColumn>,
    positions: HashMap<String, usize>,
    /// The normalized names of all columns, also of empty ones.
    keys: HashSet<String>,
}

impl ColumnSamples {
    pub fn add(&mut self, cells: &Cells, fields: &Fields) {
        for cell in &cells.0 {
            if self.keys.len() < MAX_COLUMNS && !self.keys.contains(&cell.key) {
                self.keys.insert(cell.key.clone());
            }
            if !is_blank(&cell.value) && self.columns.len() < MAX_COLUMNS {
                self.add_column(cell);
            }
        }
        for (target, cell) in
            fields.0.iter().flat_map(|(target, cells)| cells.iter().map(move |cell| (target, cell)))
        {
            let Some(column) = self.positions.get(&cell.name).map(|position| &mut self.columns[*position])
            else {
                continue;
            };
            if column.field.is_none() {
                column.field = Some(target.clone());
                column.sample = sample(&cell.value);
            }
        }
    }

    fn add_column(&mut self, cell: &Cell) {
        if !self.positions.contains_key(&cell.name) {
            self.positions.insert(cell.name.clone(), self.columns.len());
            let name = shorten(&cell.name, Mappings::<Target>::MAX_NAME_CHARS).into();
            self.columns.push(PreviewColumn { name, field: None, sample: sample(&cell.value) });
        }
    }

    pub fn is_empty(&self) -> bool {
        self.keys.is_empty()
    }

    pub fn lacks(&self, key: &str) -> bool {
        self.keys.len() < MAX_COLUMNS && !self.keys.contains(key)
    }

    /// The columns that are used come first.
    pub fn into_columns(self) -> Vec<PreviewColumn> {
        let (used, left_out): (Vec<_>, Vec<_>) =
            self.columns.into_iter().partition(|column| column.field.is_some());
        let mut bytes = 0;
        let fits = |column: &PreviewColumn| {
            bytes += column.name.len() + column.sample.len() + 30;
            bytes < MAX_LEFT_OUT_BYTES
        };
        used.into_iter().take(MAX_USED_COLUMNS).chain(left_out.into_iter().take_while(fits)).collect()
    }
}

fn sample(value: &Value) -> String {
    let item = |item: &Value| comment_text(item).or_else(|| item_name(item)).unwrap_or_else(|| to_text(item));
    let text = match value {
        Value::Array(items) => items.iter().take(5).map(item).collect::<Vec<_>>().join(", "),
        value => to_text(value),
    };
    shorten(&one_line(&shorten(&text, 4 * SAMPLE_CHARS)), SAMPLE_CHARS).into()
}

#[derive(Default)]
pub struct UnknownValues(pub Vec<UnknownValue>);

impl UnknownValues {
    pub fn add(&mut self, field: ValueField, value: &str, default: &str) {
        let value = shorten(value, Mappings::<Target>::MAX_NAME_CHARS);
        let is_same =
            |known: &&mut UnknownValue| known.field == field && known.value.eq_ignore_ascii_case(&value);
        if let Some(known) = self.0.iter_mut().find(is_same) {
            known.count += 1;
        } else if self.0.len() < MAX_UNKNOWN_VALUES {
            self.0.push(UnknownValue { field, value: value.into(), count: 1, default: default.to_owned() });
        }
    }
}

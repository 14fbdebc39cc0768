//! Which of a workbook's sheets hold its tickets.

use std::collections::HashSet;

use super::ColumnNames;
use super::table::Header;
use crate::cells::{is_among, normalize};

/// Sheets with such a word in their name often have a subject and a text too.
const OTHER_CONTENT: &str =
    "note notes comment comments replies conversations internal private templates macros";

#[derive(Clone)]
pub struct Sheet {
    pub name: String,
    pub is_visible: bool,
    pub header: Header,
    /// The position of each of the header's columns. Column A is 0.
    pub positions: Vec<usize>,
}

/// Returns the sheet with the best header and those that are like it, and then the rest.
pub fn choose(all: Vec<Sheet>, known: &dyn ColumnNames) -> (Vec<Sheet>, Vec<Sheet>) {
    let best = all.iter().rev().max_by_key(|sheet| (sheet.rank(), sheet.header.score));
    let Some(best) = best.cloned() else { return Default::default() };
    all.into_iter().partition(|sheet| sheet.is_like(&best, known))
}

impl Sheet {
    fn rank(&self) -> (bool, bool, bool) {
        let mut words = self.name.split(|c: char| !c.is_alphanumeric());
        let names_other_content = words.any(|word| is_among(&normalize(word), OTHER_CONTENT));
        (self.is_visible, self.header.score.has_text_column, !names_other_content)
    }

    /// It must have half of the columns that are known in `best`, and no column of text but those.
    fn is_like(&self, best: &Self, known: &dyn ColumnNames) -> bool {
        let own_text = self.columns(known, |name| known.is_text(name));
        let has_same_text = !own_text.is_empty() && own_text.is_subset(&best.columns(known, |_| true));
        let wanted = best.columns(known, |name| known.is_known(name));
        let shared = self.columns(known, |_| true).intersection(&wanted).count();
        let has_like_columns = has_same_text && 2 * shared >= wanted.len();
        self.rank() == best.rank() && (has_like_columns || self.header.names == best.header.names)
    }

    /// The normalized names of the columns that `is_wanted` accepts. Every name of the title counts as one.
    fn columns(&self, known: &dyn ColumnNames, is_wanted: impl Fn(&str) -> bool) -> HashSet<String> {
        let key = |name: &String| if known.is_title(name) { "title".to_owned() } else { normalize(name) };
        self.header.names.iter().filter(|name| is_wanted(name)).map(key).collect()
    }
}

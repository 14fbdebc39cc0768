//! Tells a table of data from one that only lays out a page, and writes its rows as lines.

use deskless_domain::text::one_line;

use super::tree::{Element, Node, Tag};

/// In a table without headers or borders, a cell that holds more than this is a column of a page.
const MAX_CELL_CHARS: usize = 200;
const MAX_CELL_LINES: usize = 3;
const MAX_SPAN: usize = 20;
/// A span adds cells that the document does not have, so their number needs a limit of its own.
const MAX_ROWS_WITH_SPANS: usize = 1000;
const SENDER_LABELS: [&str; 8] = ["From:", "Von:", "De:", "De :", "Van:", "Da:", "Från:", "Fra:"];

pub struct Cell {
    text: String,
    columns: usize,
    rows: usize,
}

impl Cell {
    pub fn new(node: &Node, text: String) -> Self {
        let span = |name| match node {
            Node::Element(element) => element.attribute(name).parse().unwrap_or(1).clamp(1, MAX_SPAN),
            Node::Text(_) => 1,
        };
        Self { text, columns: span("colspan"), rows: span("rowspan") }
    }

    fn has_words(&self) -> bool {
        !self.text.is_empty() && !self.text.starts_with("[image: ")
    }

    fn is_short(&self) -> bool {
        let lines = self.text.lines().filter(|line| !line.is_empty());
        self.text.chars().count() <= MAX_CELL_CHARS && lines.count() <= MAX_CELL_LINES
    }
}

/// Whether the table's markup allows that it holds data.
pub fn may_hold_data(table: &Element) -> bool {
    !["presentation", "none"].contains(&table.attribute("role")) && !table.contains(&[Tag::Table, Tag::Quote])
}

/// The table's rows, each as the nodes of its cells. A caption or other content outside a cell is a row of
/// its own.
pub fn rows(parent: &Element) -> Vec<Vec<&Node>> {
    let is_cell = |node: &Node| matches!(node, Node::Element(element) if element.tag.is_cell());
    let is_blank = |node: &&Node| matches!(node, Node::Text(text) if text.trim().is_empty());
    let children: Vec<_> = parent.children.iter().filter(|node| !is_blank(node)).collect();
    let groups = children.chunk_by(|a, b| is_cell(a) && is_cell(b));
    let rows = groups.flat_map(|group| match group {
        [Node::Element(element)] if element.contains(&[Tag::Cell, Tag::HeaderCell]) => rows(element),
        _ => vec![group.to_vec()],
    });
    rows.collect()
}

/// One line for each row that is not empty, or `None` if the cells show that the table is for layout.
pub fn lines(table: &Element, mut rows: Vec<Vec<Cell>>) -> Option<Vec<String>> {
    fill_row_spans(&mut rows);
    rows.retain(|row| row.iter().any(|cell| !cell.text.is_empty()));
    if is_mail_header_block(table, &rows) {
        return Some(rows.iter().map(|row| join(row, " ")).collect());
    }
    holds_data(table, &rows).then(|| rows.iter().map(|row| join(row, " | ")).collect())
}

/// Puts an empty cell below each that spans rows, so that the cells beside it stay in their columns.
fn fill_row_spans(rows: &mut [Vec<Cell>]) {
    for below in 1..rows.len().min(MAX_ROWS_WITH_SPANS) {
        let mut fillers = Vec::new();
        let mut column = 0;
        for cell in rows[below - 1].iter().take(MAX_SPAN) {
            if cell.rows > 1 {
                fillers.push((column, Cell { text: String::new(), rows: cell.rows - 1, ..*cell }));
            }
            column += cell.columns;
        }
        for (column, filler) in fillers {
            let index = index_of_column(&rows[below], column);
            rows[below].insert(index, filler);
        }
    }
}

fn index_of_column(row: &[Cell], column: usize) -> usize {
    let mut end = 0;
    let before = row.iter().take_while(|cell| {
        end += cell.columns;
        end <= column
    });
    before.count()
}

/// Some mail programs put a quoted message's `From:` and `Subject:` in a table.
fn is_mail_header_block(table: &Element, rows: &[Vec<Cell>]) -> bool {
    let labels = || rows.iter().map(|row| &*row[0].text);
    table.attribute("class").contains("moz-email-headers-table")
        || (labels().all(|label| label.ends_with(':'))
            && labels().any(|label| SENDER_LABELS.contains(&label)))
}

fn holds_data(table: &Element, rows: &[Vec<Cell>]) -> bool {
    let has_columns = rows.iter().any(|row| row.iter().filter(|cell| cell.has_words()).count() > 1);
    let has_border = table.attribute("border").parse::<u8>().is_ok_and(|width| width > 0);
    let is_grid = rows.iter().filter(|row| row.len() > 1).count() > 1;
    let cell_count = rows.iter().flatten().count();
    let long_cells = rows.iter().flatten().filter(|cell| !cell.is_short()).count();
    let is_mostly_short = long_cells * 5 < cell_count;
    let is_marked_as_data = has_border || (is_grid && table.contains(&[Tag::HeaderCell]));
    has_columns && (is_marked_as_data || (is_grid && is_mostly_short))
}

/// A cell that spans columns is followed by empty ones, so that the next stays in its column.
fn join(row: &[Cell], separator: &str) -> String {
    let mut line = String::new();
    let mut previous_columns = 0;
    for cell in row {
        line += &separator.repeat(previous_columns);
        line += &one_line(&cell.text);
        previous_columns = cell.columns;
    }
    line
}

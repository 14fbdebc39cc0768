//! Writes CSV that is safe to open in a spreadsheet. It treats a cell that starts with an apostrophe as text, and
//! never as a formula.

/// The first row of a file. Without a byte order mark, Excel reads UTF-8 in its own code page.
pub fn header(names: impl IntoIterator<Item = impl AsRef<str>>) -> String {
    format!("\u{feff}{}", row(names))
}

/// Every cell is quoted. Otherwise a program that splits at semicolons would find new cells inside ours.
pub fn row(cells: impl IntoIterator<Item = impl AsRef<str>>) -> String {
    let quoted = cells.into_iter().map(|cell| format!("\"{}\"", cell.as_ref().replace('"', "\"\"")));
    quoted.collect::<Vec<_>>().join(",") + "\r\n"
}

fn looks_like_formula(cell: &str) -> bool {
    let cell = cell.trim_start_matches('\'');
    cell.starts_with(['\t', '\r'])
        || cell.trim_start().starts_with(['=', '+', '-', '@', '＝', '＋', '－', '＠'])
}

pub fn escape_formula(cell: &str) -> String {
    format!("{}{cell}", if looks_like_formula(cell) { "'" } else { "" })
}

pub fn unescape_formula(cell: &str) -> &str {
    cell.strip_prefix('\'').filter(|rest| looks_like_formula(rest)).unwrap_or(cell)
}

//! Prevents CSV formula injection. A spreadsheet treats a cell that starts with an apostrophe as text.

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

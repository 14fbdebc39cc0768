//! Reads the rows of an Excel workbook (.xlsx), cell by cell.

use std::fs::File;
use std::io::{self, BufReader, Read};
use std::path::Path;

use calamine::{DataRef, Reader, SheetType, SheetVisible, Xlsx};
use deskless_domain::integrations::import::preview::ImportError;
use zip::ZipArchive;

use super::table::{Header, PREAMBLE_ROWS};
use super::{ColumnNames, MAX_ROW_BYTES, Visitor};
use crate::error::{Result, Stop};

/// A workbook's text is held in memory whole, so its size is limited both packed and unpacked.
const MAX_MIB: u64 = 25;
const MAX_UNPACKED_MIB: u64 = 200;
const MIB: u64 = 1024 * 1024;
/// Excel's own limit.
const MAX_COLUMNS: usize = 16_384;

type Workbook = Xlsx<BufReader<File>>;

/// Refuses an archive that is no workbook, or is too large.
pub fn check(path: &Path) -> Result<(), ImportError> {
    let too_large = |limit| ImportError::new(format!("the workbook is larger than {limit}; save it as CSV"));
    let mut archive = ZipArchive::new(BufReader::new(File::open(path)?)).map_err(damaged)?;
    if archive.index_for_name("xl/workbook.xml").is_none() {
        return Err(ImportError::new(
            "it is an archive and no .xlsx workbook; unpack it, or save it as .xlsx or CSV",
        ));
    }
    if path.metadata()?.len() > MAX_MIB * MIB {
        return Err(too_large(format!("{MAX_MIB} MiB")));
    }
    // An archive can understate its sizes, so what it holds is counted too.
    let mut room = MAX_UNPACKED_MIB * MIB;
    for index in 0..archive.len() {
        let entry = archive.by_index(index).map_err(damaged)?;
        let stated = entry.size();
        let size = if stated > room {
            stated
        } else {
            io::copy(&mut entry.take(room + 1), &mut io::sink()).map_err(damaged)?
        };
        room = room
            .checked_sub(size)
            .ok_or_else(|| too_large(format!("{MAX_UNPACKED_MIB} MiB when unpacked")))?;
    }
    Ok(())
}

fn damaged(error: impl ToString) -> ImportError {
    ImportError::new(format!("the workbook is damaged: {}", error.to_string()))
}

/// Reads the visible sheet with the best header, and any other that has the same header.
pub fn read(path: &Path, known: &dyn ColumnNames, visit: Visitor) -> Result<()> {
    let mut workbook = Workbook::new(BufReader::new(File::open(path)?)).map_err(damaged)?;
    let sheets = workbook.sheets_metadata().iter();
    let visible =
        sheets.filter(|sheet| sheet.typ == SheetType::WorkSheet && sheet.visible == SheetVisible::Visible);
    let mut headers = Vec::new();
    for sheet in visible.map(|sheet| sheet.name.clone()).collect::<Vec<_>>() {
        headers.extend(find_header(&mut workbook, &sheet, known)?.map(|header| (sheet, header)));
    }
    let best = headers.iter().rev().max_by_key(|(_, header)| header.score);
    let (_, best) = best.ok_or_else(|| Stop::failed("it is empty"))?;
    for (sheet, header) in headers.iter().filter(|(_, header)| header.names == best.names) {
        let mut rows_read = 0;
        read_sheet(&mut workbook, sheet, &mut |line, mut cells| {
            rows_read += 1;
            // Remarks beside the table belong to no column.
            cells.resize(header.names.len(), String::new());
            let row = header.row(line, cells.iter().map(String::as_str));
            row.filter(|_| rows_read > header.index + 1).map_or(Ok(()), &mut *visit)
        })?;
    }
    Ok(())
}

fn find_header(workbook: &mut Workbook, sheet: &str, known: &dyn ColumnNames) -> Result<Option<Header>> {
    let mut rows = Vec::new();
    Stop::into_outcome(read_sheet(workbook, sheet, &mut |_, cells| {
        rows.push(cells);
        if rows.len() < PREAMBLE_ROWS { Ok(()) } else { Err(Stop::Enough) }
    }))?;
    Ok(Header::find(rows, known))
}

/// Passes each row that holds anything to `visit`, with its number.
fn read_sheet(
    workbook: &mut Workbook,
    sheet: &str,
    visit: &mut dyn FnMut(u64, Vec<String>) -> Result<()>,
) -> Result<()> {
    let mut reader = workbook.worksheet_cells_reader(sheet).map_err(damaged)?;
    let (mut line, mut cells, mut bytes) = (0, Vec::new(), 0);
    while let Some(cell) = reader.next_cell().map_err(damaged)? {
        let (row, column) = cell.get_position();
        let (row, column) = (u64::from(row) + 1, column as usize);
        let text = to_text(cell.get_value());
        if text.is_empty() || column >= MAX_COLUMNS {
            continue;
        }
        if row != line && !cells.is_empty() {
            visit(line, std::mem::take(&mut cells))?;
            bytes = 0;
        }
        line = row;
        bytes += text.len();
        if bytes > MAX_ROW_BYTES {
            return Err(Stop::failed(format!("row {line} is larger than {MAX_ROW_BYTES} bytes")));
        }
        cells.resize(cells.len().max(column + 1), String::new());
        cells[column] = text;
    }
    if cells.is_empty() { Ok(()) } else { visit(line, cells) }
}

fn to_text(value: &DataRef) -> String {
    match value {
        DataRef::Int(number) => number.to_string(),
        DataRef::Float(number) => number.to_string(),
        DataRef::Bool(flag) => flag.to_string(),
        DataRef::SharedString(text) => text.replace("\r\n", "\n"),
        DataRef::String(text) | DataRef::DateTimeIso(text) | DataRef::DurationIso(text) => {
            text.replace("\r\n", "\n")
        }
        DataRef::DateTime(time) if time.is_duration() || !(1.0..3e6).contains(&time.as_f64()) => {
            time.as_f64().to_string()
        }
        DataRef::DateTime(time) => match time.to_ymd_hms_milli() {
            (year, month, day, 0, 0, 0, _) => format!("{year:04}-{month:02}-{day:02}"),
            (year, month, day, hour, minute, second, _) => {
                format!("{year:04}-{month:02}-{day:02} {hour:02}:{minute:02}:{second:02}")
            }
        },
        DataRef::Error(_) | DataRef::Empty => String::new(),
    }
}

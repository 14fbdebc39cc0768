//! Reads the rows of an Excel workbook (.xlsx), cell by cell.

use std::collections::{BTreeMap, HashMap};
use std::fs::File;
use std::hash::{BuildHasher, RandomState};
use std::io::{self, BufReader, Read};
use std::path::{Path, PathBuf};

use calamine::{DataRef, Reader, SheetType, SheetVisible, Xlsx};
use deskless_domain::integrations::import::preview::ImportError;
use deskless_domain::text::shorten;
use zip::ZipArchive;

use super::name_limits::MAX_NAME_BYTES;
use super::sheets::{self, Sheet};
use super::table::{Header, PREAMBLE_ROWS};
use super::{ColumnNames, MAX_ROW_BYTES, Row, Visitor};
use crate::error::{Result, Stop};

/// A workbook's text is held in memory whole, so its size is limited both packed and unpacked.
const MAX_MIB: u64 = 25;
const MAX_UNPACKED_MIB: u64 = 200;
const MIB: u64 = 1024 * 1024;
/// Excel's own limit.
const MAX_COLUMNS: usize = 16_384;
/// Any number of cells can refer to one shared text, and each of them makes a copy of it.
const MAX_TEXT_MIB: u64 = 200;
/// The header of every sheet is held in memory.
const MAX_SHEETS: usize = 1000;
/// The header's names are copied for every row.
const MAX_HEADER_KIB: usize = 256;

/// The cells of a row that hold anything, by the position of their column.
type FilledCells = BTreeMap<usize, String>;

/// One pass over a workbook.
struct OpenWorkbook {
    xlsx: Xlsx<BufReader<File>>,
    /// How much text the cells have held so far.
    text_bytes: u64,
}

pub struct Workbook {
    path: PathBuf,
    sheets: Vec<Sheet>,
    /// The other sheets that hold anything.
    left_out: Vec<Sheet>,
}

impl Workbook {
    pub fn open(path: &Path, known: &dyn ColumnNames) -> Result<Self, ImportError> {
        check(path)?;
        let (sheets, left_out) = sheets::choose(filled_sheets(&mut open(path)?, known)?, known);
        if sheets.is_empty() {
            return Err(ImportError::new("it is empty"));
        }
        sheets.iter().try_for_each(|sheet| check_header(&sheet.header))?;
        Ok(Self { path: path.to_owned(), sheets, left_out })
    }

    pub fn note(&self) -> Option<String> {
        let names = |sheets: &[Sheet]| sheets.iter().map(|sheet| &*sheet.name).collect::<Vec<_>>().join(", ");
        let read = format!("has several sheets. Tickets are read from: {}.", names(&self.sheets));
        if self.left_out.is_empty() {
            return (self.sheets.len() > 1).then_some(read);
        }
        Some(format!(
            "{read} These are hidden or hold other things, and are left out: {}.",
            names(&self.left_out)
        ))
    }

    /// A sheet may be a selection from another, so a row that an earlier sheet has too is passed over.
    pub fn read(&self, visit: Visitor) -> Result<()> {
        let mut workbook = open(&self.path)?;
        let hasher = RandomState::new();
        let mut first_sheets = HashMap::new();
        for (index, Sheet { name, header, positions, .. }) in self.sheets.iter().enumerate() {
            let section = (self.sheets.len() > 1).then(|| format!("sheet {}", shorten(name, MAX_NAME_BYTES)));
            let width = positions.last().map_or(0, |last| last + 1);
            let mut rows_read = 0;
            read_sheet(&mut workbook, name, &mut |line, mut cells| {
                rows_read += 1;
                // Remarks beside the table belong to no column.
                cells.retain(|position, _| *position < width);
                let first_sheet = *first_sheets.entry(hasher.hash_one((width, &cells))).or_insert(index);
                let texts = positions.iter().map(|position| cells.get(position).map_or("", String::as_str));
                let row =
                    header.row(line, texts).filter(|_| rows_read > header.index + 1 && first_sheet == index);
                row.map_or(Ok(()), |row| visit(Row { section: section.clone(), ..row }))
            })?;
        }
        Ok(())
    }
}

fn open(path: &Path) -> Result<OpenWorkbook, ImportError> {
    let xlsx = Xlsx::new(BufReader::new(File::open(path)?)).map_err(damaged)?;
    Ok(OpenWorkbook { xlsx, text_bytes: 0 })
}

fn filled_sheets(workbook: &mut OpenWorkbook, known: &dyn ColumnNames) -> Result<Vec<Sheet>, ImportError> {
    let all = workbook.xlsx.sheets_metadata().to_vec();
    if all.len() > MAX_SHEETS {
        let message = format!("the workbook has more than {MAX_SHEETS} sheets; save the tickets as CSV");
        return Err(ImportError::new(message));
    }
    let mut sheets = Vec::new();
    for sheet in all.into_iter().filter(|sheet| sheet.typ == SheetType::WorkSheet) {
        let Some((header, positions)) = find_header(workbook, &sheet.name, known)? else { continue };
        let is_visible = sheet.visible == SheetVisible::Visible;
        sheets.push(Sheet { name: sheet.name, is_visible, header, positions });
    }
    Ok(sheets)
}

/// Refuses an archive that is no workbook, or is too large.
fn check(path: &Path) -> Result<(), ImportError> {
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

fn check_header(header: &Header) -> Result<(), ImportError> {
    let bytes: usize = header.names.iter().map(String::len).sum();
    if bytes > MAX_HEADER_KIB * 1024 {
        return Err(ImportError::new(format!("a sheet's header is larger than {MAX_HEADER_KIB} KiB")));
    }
    Ok(())
}

fn damaged(error: impl ToString) -> ImportError {
    ImportError::new(format!("the workbook is damaged: {}", error.to_string()))
}

/// Returns the header, and the position of each of its columns.
fn find_header(
    workbook: &mut OpenWorkbook,
    sheet: &str,
    known: &dyn ColumnNames,
) -> Result<Option<(Header, Vec<usize>)>, ImportError> {
    let mut rows: Vec<FilledCells> = Vec::new();
    Stop::into_result(read_sheet(workbook, sheet, &mut |_, cells| {
        rows.push(cells);
        if rows.len() < PREAMBLE_ROWS { Ok(()) } else { Err(Stop::Requested) }
    }))?;
    let texts = rows.iter().map(|cells| cells.values().cloned().collect::<Vec<_>>());
    let Some(header) = Header::find(texts, known) else { return Ok(None) };
    let positions = rows[header.index].keys().copied().collect();
    Ok(Some((header, positions)))
}

/// Passes each row that holds anything to `visit`, with its number.
fn read_sheet(
    workbook: &mut OpenWorkbook,
    sheet: &str,
    visit: &mut dyn FnMut(u64, FilledCells) -> Result<()>,
) -> Result<()> {
    let mut reader = workbook.xlsx.worksheet_cells_reader(sheet).map_err(damaged)?;
    let (mut line, mut cells, mut bytes) = (0, FilledCells::new(), 0);
    while let Some(cell) = reader.next_cell().map_err(damaged)? {
        let (row, column) = cell.get_position();
        let (row, column) = (u64::from(row) + 1, column as usize);
        let text = to_text(cell.get_value());
        workbook.text_bytes += text.len() as u64;
        if workbook.text_bytes > MAX_TEXT_MIB * MIB {
            let message = format!("its cells hold more than {MAX_TEXT_MIB} MiB of text; save it as CSV");
            return Err(Stop::failed(message));
        }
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
        cells.insert(column, text);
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

//! `deskless import`: loads tickets from a file.
//!
//! The file is streamed twice. The first pass counts the rows and detects the date order. The second sends
//! the tickets.

mod columns;
mod csv_rows;
mod dates;
mod encoding;
mod json_rows;
mod send;
mod ticket;

use std::collections::{BTreeSet, HashMap};
use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::PathBuf;

use anyhow::{Context, Result, bail, ensure};
use columns::{Columns, Mapping};
use dates::{DateOrder, DateParser};
use deskless_app::runtime::environment::Environment;
use deskless_auth::keyring::fingerprint;
use encoding::Source;
use jiff::tz::TimeZone;
use send::Sender;
use serde_json::Value;

use crate::client::Remote;

#[derive(clap::Args)]
pub struct Arguments {
    /// CSV, JSON or JSON Lines
    file: PathBuf,
    #[command(flatten)]
    remote: Remote,
    /// Judge every row and store nothing
    #[arg(long)]
    dry_run: bool,
    /// Take a field from a column that is not recognised, as in title=Summary
    #[arg(long, value_name = "FIELD=COLUMN", value_parser = Mapping::parse)]
    map: Vec<Mapping>,
    /// How to read a date such as 03/04/2026
    #[arg(long, value_enum)]
    date_order: Option<DateOrder>,
    /// For times that name no zone
    #[arg(long, value_name = "ZONE", default_value = "UTC", value_parser = TimeZone::get)]
    time_zone: TimeZone,
    /// The file's encoding, such as windows-1251, if it is detected wrongly
    #[arg(long)]
    encoding: Option<String>,
    /// Put before each id, to keep apart two systems that number their tickets alike
    #[arg(long, default_value = "")]
    id_prefix: String,
    /// The folder that an export saved its attachments in
    #[arg(long, value_name = "DIR")]
    files: Option<PathBuf>,
}

/// One row of the file. It holds each value with its column's name, or the reason why the row is unreadable.
pub struct Row {
    line: u64,
    cells: Result<Vec<(String, Value)>, String>,
}

type Rows<'a> = Box<dyn Iterator<Item = Result<Row>> + 'a>;

fn rows<'a>(source: &Source, columns: &Columns) -> Result<Rows<'a>> {
    match json_rows::Layout::of(&source.head()?) {
        Some(layout) => json_rows::rows(source, layout),
        None => csv_rows::rows(source, columns),
    }
}

pub async fn run(arguments: Arguments, environment: &Environment) -> Result<()> {
    let (client, name) = (arguments.remote.client(environment)?, arguments.file.display());
    let source = Source::open(&arguments.file, arguments.encoding.as_deref())
        .with_context(|| format!("cannot read {name}"))?;
    let columns = Columns::new(&arguments.map, &client.list("/api/v1/field-definitions").await?);
    let (total, date_parser) = scan_file(&source, &columns, &arguments)
        .with_context(|| format!("nothing was imported from {name}"))?;
    let mut sender = Sender::new(client, total, arguments.dry_run, arguments.files.clone());
    // Ids are remembered by their hash, so that each row costs a few bytes of memory however long it is.
    let mut seen = HashMap::<u64, u64>::new();
    for row in rows(&source, &columns)? {
        let Row { line, cells } = row?;
        let ticket = cells.and_then(|cells| ticket::read(&cells, &columns, &date_parser));
        match ticket.and_then(|ticket| assign_external_id(ticket, line, &arguments.id_prefix, &mut seen)) {
            Ok(ticket) => sender.add(line, ticket).await?,
            Err(reason) => sender.reject_row(line, &reason),
        }
    }
    sender.finish().await
}

/// The first pass. It counts the rows, and fails on any problem that would affect all of them.
fn scan_file(source: &Source, columns: &Columns, arguments: &Arguments) -> Result<(u64, DateParser)> {
    let (mut total, mut names, mut detector) = (0, BTreeSet::new(), dates::DateOrderDetector::default());
    for row in rows(source, columns)? {
        let row = row?;
        total += 1;
        for (name, value) in row.cells.into_iter().flatten() {
            match columns.field_of(&name) {
                Some((field, _)) if field.ends_with("_at") => detector.observe(&value, row.line),
                Some((field, _)) if field == "comments" => {
                    ticket::comment_dates(&value).for_each(|date| detector.observe(date, row.line))
                }
                _ => {}
            }
            if names.len() < 500 {
                names.insert(name);
            }
        }
    }
    ensure!(total > 0, "it holds no tickets");
    if let Some(lost) = arguments
        .map
        .iter()
        .find(|mapping| !names.is_empty() && !names.iter().any(|name| mapping.matches_column(name)))
    {
        bail!(
            "--map names the column {:?}, which it does not have. It has: {}",
            lost.column,
            Vec::from_iter(names).join(", ")
        );
    }
    let unused: Vec<_> = names.iter().filter(|name| !columns.is_known(name)).map(String::as_str).collect();
    if !unused.is_empty() {
        eprintln!("Left out: {}. Use --map FIELD=COLUMN to take one in.", unused.join(", "));
    }
    Ok((
        total,
        DateParser { order: detector.order(arguments.date_order)?, zone: arguments.time_zone.clone() },
    ))
}

/// Sets the ticket's `external_id`, which makes a repeated import safe. A row with no id gets one from a hash
/// of its content and the number of identical rows before it.
fn assign_external_id(
    mut ticket: Value,
    line: u64,
    prefix: &str,
    seen: &mut HashMap<u64, u64>,
) -> Result<Value, String> {
    ticket.sort_all_objects();
    let given = ticket["external_id"].as_str().map(str::to_owned);
    let (name, mut hasher) =
        (given.clone().unwrap_or_else(|| fingerprint(&ticket.to_string())), DefaultHasher::new());
    name.hash(&mut hasher);
    let earlier = seen.entry(hasher.finish()).or_default();
    let id = match given {
        Some(id) if *earlier > 0 => return Err(format!("line {earlier} has the id {id} too")),
        Some(id) => {
            *earlier = line;
            id
        }
        None => {
            *earlier += 1;
            format!("row-{}-{earlier}", &name[..22])
        }
    };
    ticket["external_id"] = format!("{prefix}{id}").into();
    Ok(ticket)
}

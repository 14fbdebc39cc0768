//! The flags of `deskless import`.

use std::path::PathBuf;

use clap::builder::{PossibleValuesParser, TypedValueParser};
use deskless_domain::input::Input;
use deskless_domain::integrations::import::options::{
    ColumnField, DateOrder, MappedStatus, Mappings, OptionText, ReadOptions, Source, Target,
};
use deskless_domain::tickets::Priority;
use deskless_domain::time_zone::TimeZoneName;
use deskless_import::{CustomField, InputFile, Settings};

use crate::client::ServerArguments;

const EXAMPLES: &str = "\
Examples:
  See how a file would be read, and store nothing:
    deskless import tickets.csv --url https://desk.example.com --dry-run

  Join Zendesk's ids to its users and groups:
    deskless import tickets.json users.json groups.json --url https://desk.example.com

  Correct a first run with a better mapping:
    deskless import tickets.xlsx --url https://desk.example.com --update \\
      --map title=Topic --map-status 'With supplier=waiting_on_third_party'

  Load an old mailbox as closed tickets:
    deskless import support.mbox --url https://desk.example.com --map-status '*=closed'";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    /// CSV, JSON, JSON Lines, .xlsx or mbox. Further files may hold more tickets, or the users and groups
    #[arg(value_name = "FILE", required = true)]
    inputs: Vec<PathBuf>,
    #[command(flatten)]
    pub server: ServerArguments,
    /// Judge every row and store nothing
    #[arg(long)]
    pub dry_run: bool,
    /// Correct the tickets that were imported before and differ, unless someone has worked on them since
    #[arg(long)]
    pub update: bool,
    /// The system that wrote the file, if it is not recognised
    #[arg(long, ignore_case = true, value_parser = choice(Source::ALL, Source::as_str))]
    source: Option<Source>,
    /// Take a field from a column, as in title=Summary
    #[arg(long, value_name = "FIELD=COLUMN", value_parser = column_mapping)]
    map: Vec<(String, Target)>,
    /// Leave a column out
    #[arg(long, value_name = "COLUMN")]
    ignore: Vec<String>,
    /// Say what a status means: open, in_progress, waiting_on_customer, waiting_on_third_party, resolved or closed. The value * stands for any that is unknown or missing
    #[arg(long, value_name = "VALUE=STATUS", value_parser = value_mapping::<MappedStatus>)]
    map_status: Vec<(String, MappedStatus)>,
    /// The same for a priority: low, medium, high or urgent
    #[arg(long, value_name = "VALUE=PRIORITY", value_parser = value_mapping::<Priority>)]
    map_priority: Vec<(String, Priority)>,
    /// Whether a date such as 03/04/2026 has its day or its month first
    #[arg(long, value_parser = choice(DateOrder::ALL, DateOrder::as_str))]
    date_order: Option<DateOrder>,
    /// For times that name no zone
    #[arg(long, value_name = "ZONE", default_value = "UTC", value_parser = TimeZoneName::parse)]
    time_zone: TimeZoneName,
    /// The file's encoding, such as windows-1251, if it is detected wrongly
    #[arg(long, value_parser = OptionText::parse)]
    encoding: Option<OptionText>,
    /// Put before each id, to keep apart two systems that number their tickets alike
    #[arg(long, value_parser = OptionText::parse)]
    id_prefix: Option<OptionText>,
    /// The folder that an export saved its attachments in
    #[arg(long, value_name = "DIR")]
    files: Option<PathBuf>,
    /// Write every problem to this file, as CSV
    #[arg(long, value_name = "FILE")]
    pub problems: Option<PathBuf>,
}

impl Arguments {
    pub fn input_files(&self) -> Vec<InputFile> {
        self.inputs
            .iter()
            .map(|path| InputFile { path: path.clone(), name: path.display().to_string() })
            .collect()
    }

    pub fn settings(&self, custom_fields: Vec<CustomField>) -> Settings {
        // If a column is mapped twice, the first mapping counts.
        let mapped = self.map.iter().rev().map(|(column, target)| (column.clone(), Some(target.clone())));
        let ignored = self.ignore.iter().map(|column| (column.clone(), None));
        let options = ReadOptions {
            source: self.source,
            columns: Mappings(ignored.chain(mapped).collect()),
            statuses: Mappings(self.map_status.iter().cloned().collect()),
            priorities: Mappings(self.map_priority.iter().cloned().collect()),
            date_order: self.date_order,
            time_zone: self.time_zone.clone(),
            encoding: self.encoding.clone().unwrap_or_default(),
            id_prefix: self.id_prefix.clone().unwrap_or_default(),
        };
        Settings { options, custom_fields, attachments: self.files.clone(), creates_staff_fields: false }
    }
}

fn choice<T: Input + Copy + Send + Sync + 'static>(
    all: &[T],
    word: fn(T) -> &'static str,
) -> impl TypedValueParser<Value = T> {
    PossibleValuesParser::new(all.iter().copied().map(word)).try_map(|given| T::parse(&given.to_lowercase()))
}

fn column_mapping(given: &str) -> Result<(String, Target), String> {
    let (field, column) = given.split_once('=').ok_or("write it as FIELD=COLUMN")?;
    let fields = || ColumnField::common().map(ColumnField::as_str).collect::<Vec<_>>().join(", ");
    let unknown = || format!("the field must be one of {}, or custom_fields.KEY", fields());
    Ok((column.to_owned(), deskless_import::target_named(field).ok_or_else(unknown)?))
}

fn value_mapping<T: Input>(given: &str) -> Result<(String, T), String> {
    let (value, meaning) = given.rsplit_once('=').ok_or("write it as VALUE=MEANING")?;
    Ok((value.to_owned(), T::parse(meaning.trim()).map_err(|error| error.to_string())?))
}

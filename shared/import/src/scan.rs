//! The first pass over the files. It finds all that affects every row, and fails before anything is written.

use deskless_domain::integrations::import::options::{ColumnField, Source};
use deskless_domain::integrations::import::preview::{ImportError, OptionName, Preview, ValueField};

use crate::cells::{Cells, normalize, to_text};
use crate::columns::{Columns, Fields};
use crate::dates::{DateOrderDetector, DateParser};
use crate::directory::Directory;
use crate::ids::given_id;
use crate::input::{Input, InputFile, InputRow, Settings};
use crate::preview::{ColumnSamples, UnknownValues};
use crate::repeated_ids::RowsById;
use crate::row_kind::{RowKind, holds_sums};
use crate::ticket::{comment_times, read_priority, read_status};
use crate::values::is_number;

pub struct Scan {
    /// `None` if the files cannot be read at all.
    pub preview: Option<Preview>,
    pub plan: Result<Plan, ImportError>,
}

/// All that is needed to convert the rows.
pub struct Plan {
    pub(crate) input: Input,
    pub(crate) columns: Columns,
    pub(crate) dates: DateParser,
    pub(crate) directory: Directory,
    pub(crate) rows_by_id: RowsById,
}

pub fn scan(files: &[InputFile], settings: Settings) -> Scan {
    let scanned = Input::open(files, settings).and_then(|input| {
        let columns = Columns::new(input.profile, &input.settings.options, &input.settings.custom_fields);
        let mut findings = Findings::default();
        input.read(&mut |row| {
            findings.add(&input, &columns, row);
            Ok(())
        })?;
        Ok(findings.into_scan(input, columns))
    });
    scanned.unwrap_or_else(|error| Scan { preview: None, plan: Err(error) })
}

#[derive(Default)]
struct Findings {
    /// The rows that are tickets, or unreadable.
    rows: u64,
    has_text_column: bool,
    people_and_groups: u64,
    comments: u64,
    others: u64,
    samples: ColumnSamples,
    /// The columns of rows that are no tickets. They are shown if there is nothing else, so that they can be mapped.
    other_samples: ColumnSamples,
    unknown_values: UnknownValues,
    /// The first status or priority that is a number without a known meaning.
    unknown_number: Option<String>,
    date_order: DateOrderDetector,
    directory: Directory,
    rows_by_id: RowsById,
}

impl Findings {
    fn add(&mut self, input: &Input, columns: &Columns, InputRow { place, content }: InputRow) {
        let Ok(content) = content else { return self.rows += 1 };
        let fields = columns.pick(&content.cells);
        match content.kind {
            RowKind::Ticket => return self.add_ticket(input, columns, &content.cells, &fields, &place),
            RowKind::Comment => self.comments += 1,
            RowKind::Other => self.others += 1,
            RowKind::Person | RowKind::Group | RowKind::PersonOrGroup => {
                self.people_and_groups += 1;
                self.directory.add_row(content.kind, &content.cells);
            }
        }
        self.other_samples.add(&content.cells, &fields);
    }

    fn add_ticket(&mut self, input: &Input, columns: &Columns, cells: &Cells, fields: &Fields, place: &str) {
        self.rows += 1;
        self.has_text_column = self.has_text_column
            || columns.has_column(cells, &[ColumnField::Title, ColumnField::Description]);
        self.samples.add(cells, fields);
        if holds_sums(cells, fields) {
            return;
        }
        if let Some(id) = given_id(fields) {
            self.rows_by_id.add(&id, self.rows, place, fields, input.profile.source);
        }
        if (input.profile.skip_reason)(cells).is_some() {
            return;
        }
        self.directory.add_people_of_ticket(cells, input.profile);
        let own_times =
            ColumnField::ALL.iter().filter(|field| field.is_time()).filter_map(|field| fields.get(*field));
        for time in own_times.map(to_text).chain(comment_times(fields)) {
            self.date_order.observe(&time, || place.to_owned());
        }
        self.add_unknown_values(input, fields, place);
    }

    /// Notes a status or priority that has no known meaning.
    fn add_unknown_values(&mut self, input: &Input, fields: &Fields, place: &str) {
        let values = input.value_mapper();
        let (status, priority) = (read_status(&values, fields), read_priority(&values, fields));
        for (field, unknown, default, is_default_chosen) in [
            (ValueField::Status, status.unknown, status.value.as_str(), values.default_status().is_some()),
            (
                ValueField::Priority,
                priority.unknown,
                priority.value.as_str(),
                values.default_priority().is_some(),
            ),
        ] {
            let Some(value) = unknown else { continue };
            self.unknown_values.add(field, &value, default);
            if is_number(&value) && !is_default_chosen && input.profile.source == Source::Other {
                self.unknown_number.get_or_insert_with(|| format!("the {field} {value} on {place}"));
            }
        }
    }

    fn into_scan(mut self, input: Input, columns: Columns) -> Scan {
        if self.samples.is_empty() {
            std::mem::swap(&mut self.samples, &mut self.other_samples);
        }
        let options = &input.settings.options;
        let checked = self.check(&input);
        let preview = Preview {
            source: input.profile.source,
            rows: self.rows,
            notes: input.notes().chain(self.notes().filter(|_| self.has_text_column)).collect(),
            columns: self.samples.into_columns(),
            unknown_values: self.unknown_values.0,
        };
        let zone = options.time_zone.zone();
        let plan = checked.and(self.date_order.order(options.date_order)).map(|order| Plan {
            dates: DateParser { order, zone },
            directory: self.directory,
            rows_by_id: self.rows_by_id,
            input,
            columns,
        });
        Scan { preview: Some(preview), plan }
    }

    fn notes(&self) -> impl Iterator<Item = String> {
        let counts = [
            (self.people_and_groups, "People and groups that ids are joined to"),
            (self.comments, "Comments that are listed apart from their tickets, and are left out"),
            (self.others, "Other records, which are left out"),
        ];
        counts.into_iter().filter(|(count, _)| *count > 0).map(|(count, what)| format!("{what}: {count}."))
    }

    fn check(&self, input: &Input) -> Result<(), ImportError> {
        let about_columns = |message: &str| Err(ImportError::settled_by(OptionName::Columns, message));
        let mut mapped = input.settings.options.columns.0.keys();
        if self.rows + self.comments + self.people_and_groups + self.others == 0 {
            Err(ImportError::new("it holds no tickets"))
        } else if let Some(column) = mapped.find(|column| self.samples.lacks(&normalize(column))) {
            Err(ImportError::new(format!("the mapping names the column {column:?}, which it does not have")))
        } else if !self.has_text_column && self.comments > 0 {
            Err(ImportError::new(
                "it holds comments and no tickets; export the tickets with their comments inside them",
            ))
        } else if !self.has_text_column && (self.rows == 0 || !self.samples.is_empty()) {
            about_columns("no column is known as a title or description")
        } else if let Some(number) = &self.unknown_number {
            let message = format!("{number} is a number, whose meaning depends on the system that wrote it");
            Err(ImportError::settled_by(OptionName::Source, message))
        } else {
            Ok(())
        }
    }
}

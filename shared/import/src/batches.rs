//! The second pass over the files. It converts each row, and packs the tickets into requests.

use std::sync::Arc;

use deskless_domain::integrations::import::options::{ColumnField, Source, Target};
use deskless_domain::integrations::import::preview::ImportError;
use deskless_domain::integrations::import::report::Severity;
use deskless_domain::integrations::import::{
    COMMENTS_PER_TICKET, FILES_PER_BATCH, FILES_PER_TICKET, TICKETS_PER_BATCH,
};
use serde_json::{Value, json};
use tokio::sync::mpsc;

use crate::columns::Fields;
use crate::error::{Result, Stop};
use crate::ids::{IdAssigner, Ids, given_id};
use crate::input::{InputRow, RowContent};
use crate::problems::RowProblems;
use crate::repeated_ids::RowWithSameId;
use crate::row_kind::{RowKind, holds_sums};
use crate::scan::Plan;
use crate::ticket::{Comment, FileContent, Ticket, TicketReader};

/// This is below the API's limit on the size of a body.
const BATCH_BYTES: usize = 900_000;
/// Rows that are not imported take no room in a request, but their problems take memory.
const ROWS_PER_BATCH: usize = 1000;
/// Each part of a ticket repeats its fields, and all of its parts are in memory at once.
const MAX_REPEATED_BYTES: usize = 16 * 1024 * 1024;

/// A ticket with as many of its comments as fit in one request.
pub struct Part {
    pub ticket: Value,
    /// In the order in which the API numbers them.
    pub files: Vec<FileContent>,
}

pub(crate) struct BatchRow {
    pub problems: RowProblems,
    /// Whether the row has a part in this batch.
    pub has_part: bool,
    /// False if the ticket's comments go on in the next batch.
    pub is_complete: bool,
}

/// The tickets of one request, and the rows between them that are not imported. It may have no tickets.
#[derive(Default)]
pub struct Batch {
    pub parts: Vec<Part>,
    pub(crate) rows: Vec<BatchRow>,
    bytes: usize,
}

impl Batch {
    pub fn tickets(&self) -> Value {
        self.parts.iter().map(|part| part.ticket.clone()).collect()
    }

    /// An import can resume only after a batch that leaves no ticket half done.
    pub fn ends_a_row(&self) -> bool {
        self.rows.last().is_none_or(|row| row.is_complete)
    }
}

impl Plan {
    /// Reads the files on a thread of its own, which ends when the receiver is dropped. The first `rows_done` rows
    /// are passed over.
    pub fn batches(self: Arc<Self>, rows_done: u64) -> mpsc::Receiver<Result<Batch, ImportError>> {
        let (sender, receiver) = mpsc::channel(1);
        std::thread::spawn(move || {
            let send = &mut |batch| sender.blocking_send(Ok(batch)).map_err(|_| Stop::Requested);
            // A closed channel would look like the end of the files.
            let pass = std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| {
                self.for_each_batch(rows_done, send)
            }));
            if let Err(error) =
                pass.unwrap_or_else(|_| Err(ImportError::new("reading it failed unexpectedly")))
            {
                drop(sender.blocking_send(Err(error)));
            }
        });
        receiver
    }

    pub(crate) fn for_each_batch(
        &self,
        rows_done: u64,
        send: &mut dyn FnMut(Batch) -> Result<()>,
    ) -> Result<(), ImportError> {
        let mut ids = IdAssigner::new(&self.input.settings, &self.dates);
        let mut packer = Packer { batch: Batch::default(), send };
        let mut number = 0;
        self.input.read(&mut |InputRow { place, content }| {
            if content.as_ref().is_ok_and(|content| content.kind != RowKind::Ticket) {
                return Ok(());
            }
            number += 1;
            let mut problems = RowProblems::at(&place);
            let content =
                content.inspect_err(|cause| problems.add(Severity::Error, "The row cannot be read.", cause));
            let parts = content.map(|content| self.convert(number, content, &mut ids, &mut problems));
            if number <= rows_done { Ok(()) } else { packer.add(parts.unwrap_or_default(), problems) }
        })?;
        Stop::into_result(packer.flush())
    }

    /// Returns no parts for a row that is not imported.
    fn convert(
        &self,
        number: u64,
        mut content: RowContent,
        ids: &mut IdAssigner,
        problems: &mut RowProblems,
    ) -> Vec<Part> {
        let files = std::mem::take(&mut content.files);
        let fields = self.columns.pick(&content.cells);
        let given = given_id(&fields);
        let ids = ids.assign(given.as_deref(), &content);
        problems.set_ticket(given.as_deref());
        if let Some((severity, message, detail)) = self.reason_to_leave_out(number, &content, &fields) {
            problems.add(severity, message, &detail);
            return Vec::new();
        }
        let ticket =
            TicketReader { plan: self, cells: &content.cells, fields: &fields, files, problems }.read();
        let parts = split(ticket, ids).inspect_err(|message| problems.add(Severity::Error, message, ""));
        if problems.has(Severity::Error) { Vec::new() } else { parts.unwrap_or_default() }
    }

    fn reason_to_leave_out(
        &self,
        number: u64,
        content: &RowContent,
        fields: &Fields,
    ) -> Option<(Severity, &'static str, String)> {
        if holds_sums(&content.cells, fields) {
            return Some((Severity::Skipped, "It holds the sums of a table.", String::new()));
        }
        let profile = self.input.profile;
        let id = given_id(fields).unwrap_or_default();
        let has_text = fields.get(ColumnField::Title).or(fields.get(ColumnField::Description)).is_some();
        let has_details = fields.0.keys().any(|target| *target != Target::Field(ColumnField::ExternalId));
        match ((profile.skip_reason)(&content.cells), self.rows_by_id.other_row(&id, number, fields)) {
            (_, Some(other)) if profile.source == Source::Other => Some((
                Severity::Error,
                "An earlier row has the same id.",
                format!("{} has the id {id} too", other.place),
            )),
            (_, Some(RowWithSameId { place, is_same_ticket: false })) => Some((
                Severity::Error,
                "A later row has the same id, but is another ticket.",
                format!("{place} is taken"),
            )),
            (_, Some(other)) => Some((
                Severity::Skipped,
                "A later row has the same ticket.",
                format!("{} is taken", other.place),
            )),
            (Some(reason), _) => Some((Severity::Skipped, reason, String::new())),
            _ if !has_text && (id.is_empty() || !has_details) => {
                Some((Severity::Error, "The row has no title and no description.", String::new()))
            }
            _ => None,
        }
    }
}

/// Returns one copy of the ticket for each chunk of comments that fits in a request, or the reason why the ticket
/// cannot be sent.
fn split(ticket: Ticket, ids: Ids) -> Result<Vec<Part>, &'static str> {
    let mut fields = json!(ticket);
    fields["external_id"] = ids.external_id.into();
    fields["row_id"] = ids.row_id.into();
    fields["former_ids"] = ids.former_ids.into();
    fields["comment_count"] = ticket.comments.len().into();
    let field_bytes = fields.to_string().len();
    let room = BATCH_BYTES.saturating_sub(field_bytes + json!(ticket.attachments).to_string().len() + 100);

    let mut parts = Vec::new();
    let mut offset = 0;
    while parts.is_empty() || offset < ticket.comments.len() {
        if parts.len() * field_bytes > MAX_REPEATED_BYTES {
            return Err("The ticket's fields are too large to be sent with so many comments.");
        }
        let own_files = if offset == 0 { &ticket.attachments[..] } else { &[] };
        let comments = first_chunk(&ticket.comments[offset..], room);
        let files = own_files.iter().chain(comments.iter().flat_map(|comment| &comment.attachments));
        let mut part =
            Part { ticket: fields.clone(), files: files.map(|file| file.content.clone()).collect() };
        part.ticket["comment_offset"] = offset.into();
        part.ticket["attachments"] = json!(own_files);
        part.ticket["comments"] = json!(comments);
        if part.ticket.to_string().len() > BATCH_BYTES {
            return Err("The ticket is larger than a request may be.");
        }
        parts.push(part);
        offset += comments.len();
    }
    Ok(parts)
}

fn first_chunk(comments: &[Comment], room: usize) -> &[Comment] {
    let (mut bytes, mut files) = (0, 0);
    let fits = |comment: &&Comment| {
        bytes += json!(comment).to_string().len() + 1;
        files += comment.attachments.len();
        bytes <= room && files <= FILES_PER_BATCH - FILES_PER_TICKET
    };
    let count = comments.iter().take(COMMENTS_PER_TICKET).take_while(fits).count();
    &comments[..count.max(1).min(comments.len())]
}

struct Packer<'p> {
    batch: Batch,
    send: &'p mut dyn FnMut(Batch) -> Result<()>,
}

impl Packer<'_> {
    fn add(&mut self, parts: Vec<Part>, problems: RowProblems) -> Result<()> {
        if parts.is_empty() {
            self.batch.rows.push(BatchRow { problems, has_part: false, is_complete: true });
            return if self.batch.rows.len() < ROWS_PER_BATCH { Ok(()) } else { self.flush() };
        }
        let last = parts.len() - 1;
        for (index, part) in parts.into_iter().enumerate() {
            let bytes = part.ticket.to_string().len();
            if self.batch.bytes + bytes > BATCH_BYTES {
                self.flush()?;
            }
            // Upload URLs expire soon, so a part with files ends its batch.
            let ends_batch =
                index < last || !part.files.is_empty() || self.batch.parts.len() + 1 == TICKETS_PER_BATCH;
            self.batch.rows.push(BatchRow {
                problems: problems.clone(),
                has_part: true,
                is_complete: index == last,
            });
            self.batch.parts.push(part);
            self.batch.bytes += bytes;
            if ends_batch {
                self.flush()?;
            }
        }
        Ok(())
    }

    fn flush(&mut self) -> Result<()> {
        let batch = std::mem::take(&mut self.batch);
        if batch.rows.is_empty() { Ok(()) } else { (self.send)(batch) }
    }
}

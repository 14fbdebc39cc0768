//! Reads other help desks' export files as tickets for `POST /api/v1/imports`. The `deskless import` command and
//! the console's import job both run on it. It knows neither the store nor the network.
//!
//! Files are streamed, and so are read more than once:
//!
//! 1. [`scan`] recognises the source, and collects all that affects every row: the people and groups that ids refer
//!    to, and the order of day and month. It returns the preview and a [`Plan`].
//! 2. [`Plan::batches`] converts the rows, and yields a [`Batch`] for each request.
//! 3. A [`Tally`] adds each batch's results to the report.

mod batches;
mod cells;
mod columns;
mod dates;
mod directory;
mod error;
mod formats;
mod html;
mod ids;
mod input;
mod legacy_id;
mod preview;
mod problems;
mod repeated_ids;
mod row_kind;
mod scan;
mod sources;
mod tally;
#[cfg(test)]
mod tests;
mod ticket;
mod values;

pub use batches::{Batch, Part};
pub use columns::{CustomField, target_named};
pub use input::{InputFile, Settings};
pub use scan::{Plan, Scan, scan};
pub use tally::{PartResult, Tally};
pub use ticket::FileContent;

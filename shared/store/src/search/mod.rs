//! The search index of tickets. docs/search.md gives the reasons for this design, and
//! `deskless_domain::search` defines terms, documents and lookups.
//!
//! - Each ticket has a *document*, which is one item with all of its terms.
//! - A change to a document also writes one *pending row*, which names the terms that came or went.
//! - A *merge* turns a company's pending rows into a *segment*, together with its newest segments. A segment
//!   has the *postings* of each term, which are the numbers of the tickets that have it. It is stored in
//!   *pages*, in the order of the terms.
//! - The *manifest* lists a company's segments.
//!
//! So a message costs a few writes, however many words it has. A search for "printer" reads the pending rows
//! and the manifest in one query, and then one page of each segment. That gives candidates, and each of those
//! is checked against its document or its own text.

mod candidates;
mod document;
mod legacy;
mod lookup;
mod manifest;
mod merge;
mod pending;
mod postings;
mod segment;

use deskless_domain::id::CompanyId;

use crate::records::tenant;

pub(crate) use candidates::TermFilter;
pub use candidates::TicketSet;
pub use document::{IndexUpdate, StoredDocument, search_document};
pub(crate) use legacy::rows_of as legacy_rows_of;
pub use legacy::{LegacyTerms, legacy_terms};
pub use merge::{MergeLimits, MergeOutcome};

/// The partition of a company's pending rows and its manifest.
fn pending_partition(company_number: u64) -> String {
    format!("{}#SEARCH", tenant(company_number))
}

/// The partition of the pages of all of a company's segments.
fn segment_partition(company_number: u64) -> String {
    format!("{}#SEGMENTS", tenant(company_number))
}

pub(crate) fn partitions(company: CompanyId) -> [String; 2] {
    [pending_partition(company.number()), segment_partition(company.number())]
}

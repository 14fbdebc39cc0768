//! Keeping the search index of tickets up to date. `deskless_store::search` describes the index.
//!
//! The stream updates a ticket's document, so a change becomes searchable a moment after it commits. Now and then
//! it also merges the company's pending rows. Searching is part of listing tickets, in `tickets::search`.

pub(crate) mod contents;
pub(crate) mod indexing;
pub(crate) mod merging;

//! The search index of tickets.
//!
//! A *term* is a word, a tag or a custom field's value by which a ticket can be found. The index has a row
//! for each term of each ticket. Each ticket also has an item that lists its terms, so that an update writes
//! only the difference.
//!
//! The stream updates the index, so a change becomes searchable a moment after it commits. Searching is part
//! of listing tickets, in `tickets::company_page`.

pub(crate) mod indexing;

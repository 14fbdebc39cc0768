//! The search index.
//!
//! - A *term* is a normalized word, tag or field value. `deskless_domain::search` extracts terms from a
//!   ticket.
//! - A *term partition* has one row for each ticket of a company that has the term.
//! - [`TicketTerms`] is one item for each ticket, which lists all of its terms.
//!
//! Term partitions only supply candidates, and a ticket's `TicketTerms` decides whether it matches. So a
//! search pages through just one partition, however many words it has. For example, a search for "printer
//! error" reads the partition of the rarer word, and checks each of those tickets for both words.

use std::collections::BTreeSet;

use aws_sdk_dynamodb::types::{PutRequest, WriteRequest};
use deskless_auth::policy::SystemAccess;
use deskless_domain::SourceItem;
use deskless_domain::id::{CompanyId, TicketId};
use deskless_domain::search::Terms;
use deskless_domain::tickets::Ticket;
use futures::future::try_join_all;
use serde::{Deserialize, Serialize};

use crate::encoding::{base_item, decode};
use crate::item::{Item, PrimaryKey};
use crate::list::{Candidates, Partition, Row};
use crate::records::ticket::{partition_of, position, term_partition};
use crate::transaction::Condition;
use crate::{Error, Key, ListQuery, Pagination, Record, Result, Table};

/// To find the most selective partition, a search reads this many rows of at most this many terms.
const PROBE_ROWS: usize = 100;
const PROBED_TERMS: usize = 6;

/// All the indexed terms of one ticket.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct TicketTerms {
    ticket: TicketId,
    version: u64,
    #[serde(skip)]
    source: SourceItem,
    /// The ticket's version when its terms last changed.
    ticket_version: u64,
    #[serde(flatten)]
    terms: Terms,
    /// The terms whose rows are being written or removed. If an update is interrupted, the next one finishes
    /// them.
    #[serde(rename = "unsettled", default, skip_serializing_if = "BTreeSet::is_empty")]
    pending: BTreeSet<String>,
}

impl Record for TicketTerms {
    record!("terms", open, version);

    fn key(&self) -> Key<Self> {
        ticket_terms(self.ticket)
    }

    fn tenant(&self) -> Option<CompanyId> {
        None
    }
}

pub fn ticket_terms(ticket: TicketId) -> Key<TicketTerms> {
    Key::at(terms_key(&partition_of(ticket)))
}

fn terms_key(ticket_partition: &str) -> PrimaryKey {
    PrimaryKey { pk: ticket_partition.to_owned(), sk: "TERMS".to_owned() }
}

impl TicketTerms {
    pub fn matches(&self, words: &[String], with_notes: bool) -> bool {
        self.terms.contain_all(words, with_notes)
    }

    fn row(&self, term: &str) -> PrimaryKey {
        PrimaryKey { pk: term_partition(self.ticket.company_number(), term), sk: position(self.ticket) }
    }
}

/// The keys of the ticket's rows in term partitions, if `item` is a [`TicketTerms`].
pub(crate) fn rows_of(item: &Item) -> Result<Vec<PrimaryKey>> {
    let Some(stored) = decode::<TicketTerms>(item.clone())? else {
        return Ok(Vec::new());
    };
    let terms: BTreeSet<_> = stored.terms.iter().chain(&stored.pending).collect();
    Ok(terms.into_iter().map(|term| stored.row(term)).collect())
}

/// The index of the probe that got furthest. The lists are newest first, so that is the one that stopped at
/// the lowest position, or that reached its end. A tie goes to the first probe, and otherwise to the fewest
/// rows.
fn best_probe(probes: &[Candidates]) -> usize {
    let cost = |index: &usize| {
        let (rows, stopped_at) = &probes[*index];
        let row_count = if *index == 0 { 0 } else { rows.len() };
        (stopped_at.as_deref(), row_count)
    };
    (0..probes.len()).min_by_key(cost).unwrap_or(0)
}

/// Keeps only the tickets that have all of `words`.
pub(crate) struct TermFilter {
    words: Vec<String>,
    with_notes: bool,
}

impl ListQuery<Ticket> {
    /// Only the tickets that have all of `words`.
    pub fn containing(mut self, words: Vec<String>, with_notes: bool) -> Self {
        self.term_filter = Some(TermFilter { words, with_notes });
        self
    }
}

impl Table {
    /// Chooses the cheapest list to page through: `query`, or the partition of one of `terms`. Every wanted
    /// ticket must be in all of them.
    ///
    /// The same number of rows is read from each, and the list that gets furthest wins. If that reads all of
    /// `query`, it always wins, because it does not wait for the stream as term partitions do.
    pub async fn most_selective(
        &self,
        query: ListQuery<Ticket>,
        company: CompanyId,
        mut terms: Vec<String>,
        pagination: &Pagination,
    ) -> Result<ListQuery<Ticket>> {
        if terms.is_empty() {
            return Ok(query);
        }
        // Longer words tend to be rarer.
        terms.sort_by_key(|term| std::cmp::Reverse(term.len()));
        let partition = |term: &String| Partition::Pointers {
            pk: term_partition(company.number(), term),
            company_number: company.number(),
        };
        let mut queries = vec![query];
        for term in terms.iter().take(PROBED_TERMS) {
            queries.push(ListQuery::new([partition(term)]).newest_first());
        }
        let after = pagination.after.as_deref();
        let depth = pagination.single_pass_rows.unwrap_or(PROBE_ROWS);
        let mut probes =
            try_join_all(queries.iter().map(|query| self.candidates(query, after, depth))).await?;
        let best = best_probe(&probes);
        let mut query = queries.swap_remove(best);
        query.prefetched = Some(probes.swap_remove(best));
        Ok(query)
    }

    /// Clears the key of each row whose ticket does not match, so that the row is dropped.
    pub(crate) async fn filter_by_terms(&self, term_filter: &TermFilter, rows: &mut [Row]) -> Result<()> {
        let terms_key_of = |row: &Row| row.key.as_ref().map(|ticket| terms_key(&ticket.pk));
        let mut items = self.fetch(&rows.iter().filter_map(terms_key_of).collect::<Vec<_>>()).await?;
        for row in rows {
            let item = terms_key_of(row).and_then(|key| items.remove(&key));
            let stored = item.map(decode::<TicketTerms>).transpose()?.flatten();
            let matches =
                stored.is_some_and(|stored| stored.matches(&term_filter.words, term_filter.with_notes));
            if !matches {
                row.key = None;
            }
        }
        Ok(())
    }

    /// Updates a ticket's part of the index from `stored` to `terms`.
    ///
    /// Fails with [`Error::Stale`] if another update ran at the same time. The rows that this update touched
    /// may then be wrong, so their terms are left in `uncertain` for the next attempt to write again.
    pub async fn update_search_index(
        &self,
        _: SystemAccess,
        ticket: &Ticket,
        stored: Option<TicketTerms>,
        terms: Terms,
        uncertain: &mut BTreeSet<String>,
    ) -> Result<()> {
        let condition = stored.as_ref().map_or(Condition::Absent, Condition::unchanged);
        let mut record = stored.unwrap_or(TicketTerms {
            ticket: ticket.id,
            version: 0,
            source: SourceItem::default(),
            ticket_version: 0,
            terms: Terms::default(),
            pending: BTreeSet::new(),
        });
        if record.ticket_version > ticket.version {
            return Err(Error::Stale);
        }
        record.ticket_version = ticket.version;
        let old_terms: BTreeSet<_> = record.terms.iter().cloned().collect();
        let new_terms: BTreeSet<_> = terms.iter().cloned().collect();
        uncertain.extend(old_terms.symmetric_difference(&new_terms).chain(&record.pending).cloned());
        if uncertain.is_empty() && record.terms == terms {
            return Ok(());
        }

        // Store the pending terms before their rows are touched, so that an interrupted update can be
        // finished.
        record.version += 1;
        record.terms = terms;
        record.pending = uncertain.clone();
        self.put(&record, condition).await?;

        self.write_pending_rows(&record, &new_terms).await?;

        let condition = Condition::unchanged(&record);
        record.version += 1;
        record.pending.clear();
        self.put(&record, condition).await
    }

    /// Writes the row of each pending term that is in `terms`, and deletes the rows of the others.
    async fn write_pending_rows(&self, record: &TicketTerms, terms: &BTreeSet<String>) -> Result<()> {
        let put = |term: &String| {
            let item = base_item(&record.row(term), "term", Terms::default())?;
            let request = PutRequest::builder().set_item(Some(item)).build()?;
            Ok(WriteRequest::builder().put_request(request).build())
        };
        let puts = record.pending.intersection(terms).map(put).collect::<Result<_>>()?;
        self.write_all(puts).await?;
        let removed: Vec<_> = record.pending.difference(terms).map(|term| record.row(term)).collect();
        self.remove(&removed).await
    }
}

//! The search index of version 0.1. It is only read and deleted.
//!
//! It has a *term partition* for each term, with a row for each ticket that has the term. Each ticket also has
//! an item that lists its terms. Searches read it beside the new index, until the backfill has given every
//! ticket of the company a document.

use std::collections::BTreeSet;

use deskless_auth::policy::SystemAccess;
use deskless_domain::id::{CompanyId, TicketId};
use deskless_domain::search::{AnyTerm, SearchDocument, TermLookup, TermSet, Terms};
use deskless_domain::tickets::Ticket;
use futures::future::try_join_all;
use serde::{Deserialize, Serialize};

use super::TicketSet;
use super::lookup::likely_rarest;
use crate::encoding::decode;
use crate::item::{Item, PrimaryKey};
use crate::list::{Candidates, Partition};
use crate::records::tenant;
use crate::records::ticket::{partition_of, position};
use crate::{Key, ListQuery, Record, Result, Table};

/// To find the most selective partition, a search reads this many rows of each.
const PROBE_ROWS: usize = 100;

#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct LegacyTerms {
    pub(super) ticket: TicketId,
    #[serde(default)]
    public: BTreeSet<String>,
    #[serde(default)]
    notes: BTreeSet<String>,
    /// The terms whose rows an interrupted update may have left.
    #[serde(default)]
    unsettled: BTreeSet<String>,
}

impl Record for LegacyTerms {
    record!("terms", open);

    fn key(&self) -> Key<Self> {
        legacy_terms(self.ticket)
    }

    fn tenant(&self) -> Option<CompanyId> {
        None
    }
}

pub fn legacy_terms(ticket: TicketId) -> Key<LegacyTerms> {
    legacy_terms_in(partition_of(ticket))
}

pub(super) fn legacy_terms_in(ticket_partition: String) -> Key<LegacyTerms> {
    Key::new(ticket_partition, "TERMS")
}

fn term_partition(company_number: u64, term: &str) -> String {
    format!("{}#TERM#{term}", tenant(company_number))
}

impl LegacyTerms {
    pub(super) fn into_document(self) -> SearchDocument {
        SearchDocument::from_exact_terms(Terms { public: TermSet(self.public), notes: TermSet(self.notes) })
    }

    fn rows(&self) -> Vec<PrimaryKey> {
        let terms: BTreeSet<_> = self.public.iter().chain(&self.notes).chain(&self.unsettled).collect();
        let row = |term: &String| PrimaryKey {
            pk: term_partition(self.ticket.company_number(), term),
            sk: position(self.ticket),
        };
        terms.into_iter().map(row).collect()
    }
}

/// The keys of the ticket's rows in term partitions, if `item` is a [`LegacyTerms`].
pub(crate) fn rows_of(item: &Item) -> Result<Vec<PrimaryKey>> {
    Ok(decode::<LegacyTerms>(item.clone())?.map(|terms| terms.rows()).unwrap_or_default())
}

impl Table {
    /// The cheapest list that has every ticket of `list` which either index finds. `found` is what the new index
    /// finds for `lookups`. The old one knows no stems and no prefixes, and finds only the words as they are.
    ///
    /// The same number of rows is read from `list` and from each word's partitions. The list that gets
    /// furthest is returned.
    pub async fn list_with_legacy_index(
        &self,
        list: ListQuery<Ticket>,
        found: TicketSet,
        lookups: &[AnyTerm],
        after: Option<&str>,
    ) -> Result<ListQuery<Ticket>> {
        let company_number = found.company.number();
        let partition = |lookup: &TermLookup| Partition::Pointers {
            pk: term_partition(company_number, lookup.text()),
            company_number,
        };
        let list_of = |any: &AnyTerm| {
            ListQuery::new(any.iter().map(partition).chain([Partition::Tickets(found.clone())]))
                .newest_first()
        };
        let mut lists: Vec<_> =
            [list].into_iter().chain(likely_rarest(lookups).into_iter().map(list_of)).collect();
        let probes =
            try_join_all(lists.iter().map(|list| self.candidates(&list.plan, after, PROBE_ROWS))).await?;
        Ok(lists.swap_remove(best_probe(&probes)))
    }

    pub async fn delete_legacy_terms(&self, _: SystemAccess, terms: &LegacyTerms) -> Result<()> {
        self.remove(&terms.rows()).await?;
        self.remove(&[terms.key().0]).await
    }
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

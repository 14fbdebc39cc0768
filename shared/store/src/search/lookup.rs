//! Finding the tickets that have some terms.

use deskless_domain::id::CompanyId;
use deskless_domain::search::{AnyTerm, TermLookup};
use fixedbitset::FixedBitSet;
use futures::future::try_join_all;

use super::TicketSet;
use super::pending::PendingRow;
use super::segment::SegmentStore;
use crate::{Result, Table};

/// Each word costs a read of every segment. The words past this many are checked on the candidates alone.
const MAX_WORDS_LOOKED_UP: usize = 8;

impl Table {
    /// The tickets that have a term for each of `lookups`. It may include a few that have just lost one.
    pub async fn tickets_with_terms(&self, company: CompanyId, lookups: &[AnyTerm]) -> Result<TicketSet> {
        let (rows, manifest) = self.pending_and_manifest(company).await?;
        let segments =
            manifest.segments.iter().map(|segment| SegmentStore::new(self, company.number(), segment.id));
        let segments: Vec<_> = segments.collect();
        let sets = likely_rarest(lookups).into_iter().map(|any| tickets_with_any(any, &rows, &segments));
        let in_all = try_join_all(sets).await?.into_iter().reduce(|left, right| &left & &right);
        Ok(TicketSet { company, numbers: in_all.unwrap_or_default() })
    }
}

/// Longer words tend to be rarer.
pub(super) fn likely_rarest(lookups: &[AnyTerm]) -> Vec<&AnyTerm> {
    let mut lookups: Vec<_> = lookups.iter().collect();
    lookups
        .sort_by_key(|any| any.first().map(|lookup| (std::cmp::Reverse(lookup.text().len()), lookup.text())));
    lookups.dedup();
    lookups.truncate(MAX_WORDS_LOOKED_UP);
    lookups
}

async fn tickets_with_any(
    lookups: &AnyTerm,
    rows: &[PendingRow],
    segments: &[SegmentStore<'_>],
) -> Result<FixedBitSet> {
    let mut reads = Vec::new();
    let mut tickets = FixedBitSet::new();
    for lookup in lookups {
        let range = lookup.range();
        let has_term =
            |row: &&PendingRow| !row.is_removal && row.terms.0.range(range.clone()).next().is_some();
        tickets.extend(rows.iter().filter(has_term).map(|row| row.ticket.number() as usize));
        reads.extend(segments.iter().map(|segment| tickets_in_segment(*segment, lookup)));
    }
    for in_segment in try_join_all(reads).await? {
        tickets.union_with(&in_segment);
    }
    Ok(tickets)
}

async fn tickets_in_segment(segment: SegmentStore<'_>, lookup: &TermLookup) -> Result<FixedBitSet> {
    let range = lookup.range();
    let mut tickets = FixedBitSet::new();
    for page in segment.pages_for(lookup).await? {
        page.collect_postings(&range, &mut tickets)?;
    }
    Ok(tickets)
}

//! Merging pending rows into segments, and deleting the segments that are no longer used.
//!
//! A worker may die after any step, and two may merge at once. So a merge goes in this order:
//!
//! 1. Lock the manifest, and list the new segment as unused. If the merge never ends, that gets it deleted.
//! 2. Write the new segment. Take removed postings out of the segments that stay.
//! 3. Save the manifest, with the new segment in place of the merged ones. Only this changes what searches read,
//!    and it fails if another worker has taken the lock.
//! 4. Delete the pending rows, and unlock.

use std::collections::{BTreeMap, BTreeSet};
use std::time::Duration;

use deskless_auth::policy::SystemAccess;
use deskless_domain::id::{CompanyId, TicketId};
use deskless_domain::time::{Clock, Time};

use super::manifest::{self, Manifest, Segment, UnusedSegment};
use super::pending::PendingRow;
use super::postings::{self, Removals, TermPostings};
use super::search_document;
use super::segment::SegmentStore;
use crate::{Record, Result, Table};

const LOCK: Duration = Duration::from_mins(2);
/// Longer than a request can take, since a search may still be reading a segment that was just merged away.
const KEEP_MERGED: Duration = Duration::from_secs(45);
/// Longer than a function can run, since a worker that has lost its lock may still be writing.
const KEEP_UNFINISHED: Duration = Duration::from_secs(330);
/// These bound the memory of a merge.
const MAX_PENDING_BYTES: usize = 2_000_000;
const DOCUMENTS_AT_ONCE: usize = 50;

#[derive(Debug, Clone, Copy)]
pub struct MergeLimits {
    /// Pending rows are merged once they are this large.
    pub pending_bytes: usize,
    /// No merge makes a segment larger than this.
    pub segment_bytes: usize,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum MergeOutcome {
    NothingToDo,
    Merged,
    /// Another worker is merging.
    Busy,
}

/// What some pending rows change, by the present state of their documents.
#[derive(Default)]
struct Changes {
    additions: BTreeMap<String, Vec<u64>>,
    removals: Removals,
}

impl Table {
    /// Whether enough rows are pending for a merge, and nobody is merging.
    pub async fn is_search_merge_due(
        &self,
        company: CompanyId,
        limits: MergeLimits,
        now: Time,
    ) -> Result<bool> {
        // Rows pile up during a long merge. Reading the manifest alone saves reading them again and again.
        if self.loader().get(manifest::key(company)).await?.is_some_and(|manifest| manifest.is_locked(now)) {
            return Ok(false);
        }
        let (rows, manifest) = self.pending_and_manifest(company).await?;
        Ok(!manifest.is_locked(now) && bytes_of(&rows) >= limits.pending_bytes)
    }

    /// Merges if enough rows are pending, if any of them removes terms, or if segments are left to merge. Fails
    /// with `Error::Stale` if another worker changes the index meanwhile.
    pub async fn merge_search_index(
        &self,
        _: SystemAccess,
        company: CompanyId,
        limits: MergeLimits,
        clock: &Clock,
    ) -> Result<MergeOutcome> {
        let (rows, mut manifest) = self.pending_and_manifest(company).await?;
        let now = clock.now();
        if manifest.is_locked(now) {
            return Ok(MergeOutcome::Busy);
        }
        let is_due = bytes_of(&rows) >= limits.pending_bytes
            || rows.iter().any(|row| row.is_removal)
            || manifest.segments_to_merge(0, limits.segment_bytes) > 0;
        if !is_due {
            return Ok(MergeOutcome::NothingToDo);
        }

        let id = manifest.version;
        manifest.locked_until = Some(now + LOCK);
        manifest.unused.push(UnusedSegment { id, delete_at: now + KEEP_UNFINISHED });
        manifest.save(self).await?;

        let rows = oldest(rows);
        let changes = self.changes_of(&rows).await?;
        let merged_away = self.write_segment(company, &mut manifest, id, changes, limits).await?;

        let delete_at = clock.now() + KEEP_MERGED;
        manifest.unused.retain(|unused| unused.id != id);
        manifest.unused.extend(merged_away.iter().map(|segment| UnusedSegment { id: segment.id, delete_at }));
        manifest.save(self).await?;

        self.remove(&rows.iter().map(|row| row.key().0).collect::<Vec<_>>()).await?;
        manifest.locked_until = None;
        manifest.save(self).await?;
        Ok(MergeOutcome::Merged)
    }

    /// Deletes the unused segments whose `delete_at` has passed. Returns whether any others are left.
    pub async fn delete_unused_segments(
        &self,
        _: SystemAccess,
        company: CompanyId,
        now: Time,
    ) -> Result<bool> {
        let Some(mut manifest) = self.loader().get(manifest::key(company)).await? else { return Ok(false) };
        let expired = manifest.unused.iter().filter(|unused| unused.delete_at <= now);
        let expired: Vec<_> = expired.map(|unused| unused.id).collect();
        if expired.is_empty() || manifest.is_locked(now) {
            return Ok(!manifest.unused.is_empty());
        }
        // The worker whose lock has expired may still be running. This save makes its own next save fail, so it
        // cannot add a deleted segment to the manifest.
        if manifest.locked_until.take().is_some() {
            manifest.save(self).await?;
        }
        for id in &expired {
            SegmentStore::new(self, company.number(), *id).delete().await?;
        }
        // A merge may have run meanwhile. One that is still running would fail if the manifest were saved.
        let Some(mut manifest) = self.loader().get(manifest::key(company)).await? else { return Ok(false) };
        if !manifest.is_locked(now) {
            manifest.unused.retain(|unused| !expired.contains(&unused.id));
            manifest.save(self).await?;
        }
        Ok(!manifest.unused.is_empty())
    }

    async fn changes_of(&self, rows: &[PendingRow]) -> Result<Changes> {
        let mut changed_terms = BTreeMap::<TicketId, BTreeSet<&String>>::new();
        for row in rows {
            changed_terms.entry(row.ticket).or_default().extend(&row.terms.0);
        }
        let mut changes = Changes::default();
        for chunk in Vec::from_iter(changed_terms).chunks(DOCUMENTS_AT_ONCE) {
            let mut loader = self.loader();
            chunk.iter().for_each(|(ticket, _)| loader.prefetch(search_document(*ticket)));
            for (ticket, terms) in chunk {
                let stored = loader.get(search_document(*ticket)).await?;
                let present = stored.map(|stored| stored.document.index_terms()).unwrap_or_default();
                for term in terms {
                    changes.record(term, ticket.number(), present.contains(*term));
                }
            }
        }
        Ok(changes)
    }

    /// Writes the segment `id`, and puts it in `manifest` in place of the segments that it merges. Returns those.
    async fn write_segment(
        &self,
        company: CompanyId,
        manifest: &mut Manifest,
        id: u64,
        Changes { additions, removals }: Changes,
        limits: MergeLimits,
    ) -> Result<Vec<Segment>> {
        let store = |id| SegmentStore::new(self, company.number(), id);
        let additions: Vec<TermPostings> = additions.into_iter().collect();
        let new_bytes = additions.iter().map(postings::entry_bytes).sum();
        let kept = manifest.segments.len() - manifest.segments_to_merge(new_bytes, limits.segment_bytes);
        let merged_away = manifest.segments.split_off(kept);
        for segment in &manifest.segments {
            store(segment.id).remove_postings(segment, &removals).await?;
        }

        let mut inputs = Vec::new();
        for segment in &merged_away {
            inputs.push(store(segment.id).read().await?);
        }
        let new = postings::merge(inputs, additions, &removals)?;
        if let Some((first_ticket, last_ticket)) = new.tickets {
            let segment = Segment { id, bytes: new.bytes, pages: new.pages.len(), first_ticket, last_ticket };
            store(id).write(new.pages).await?;
            manifest.segments.push(segment);
        }
        Ok(merged_away)
    }
}

impl Changes {
    fn record(&mut self, term: &str, ticket_number: u64, is_present: bool) {
        if is_present {
            self.additions.entry(term.to_owned()).or_default().push(ticket_number);
        } else {
            self.removals.entry(term.to_owned()).or_default().insert(ticket_number);
        }
    }
}

fn bytes_of(rows: &[PendingRow]) -> usize {
    rows.iter().map(PendingRow::bytes).sum()
}

/// As many of the first rows as one merge takes.
fn oldest(rows: Vec<PendingRow>) -> Vec<PendingRow> {
    let mut bytes = 0;
    let fits = |row: &PendingRow| {
        bytes += row.bytes();
        bytes <= MAX_PENDING_BYTES
    };
    rows.into_iter().take_while(fits).collect()
}

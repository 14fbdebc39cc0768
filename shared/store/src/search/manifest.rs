//! The list of a company's segments, and the choice of which to merge.

use deskless_domain::SourceItem;
use deskless_domain::id::CompanyId;
use deskless_domain::time::Time;
use serde::{Deserialize, Serialize};

use super::pending_partition;
use crate::condition::Condition;
use crate::{Key, Record, Result, Table};

/// A segment is merged with the newer ones once it is at most this many times their size. A higher number means
/// fewer segments to search, and more rewriting.
const SIZE_RATIO: usize = 4;

#[derive(Debug, Clone, Serialize, Deserialize)]
pub(super) struct Manifest {
    company: CompanyId,
    /// Zero until it is stored.
    pub version: u64,
    #[serde(skip)]
    source: SourceItem,
    /// Oldest first.
    pub segments: Vec<Segment>,
    /// The segments that have been merged away, and those that are being written.
    pub unused: Vec<UnusedSegment>,
    /// Set while a worker merges. The lock only keeps other workers from repeating the work. The version check
    /// decides whose merge is committed.
    pub locked_until: Option<Time>,
}

#[derive(Debug, Clone, Serialize, Deserialize)]
pub(super) struct Segment {
    pub id: u64,
    /// Its size before compression, when it was written.
    pub bytes: usize,
    pub pages: usize,
    pub first_ticket: u64,
    pub last_ticket: u64,
}

#[derive(Debug, Clone, Serialize, Deserialize)]
pub(super) struct UnusedSegment {
    pub id: u64,
    /// By then nobody reads or writes it any more.
    pub delete_at: Time,
}

/// The manifest sorts after the pending rows, so a query reads it last. If the query misses a row because a merge
/// has deleted it, the query gets the manifest of that merge.
pub(super) fn key(company: CompanyId) -> Key<Manifest> {
    Key::new(pending_partition(company.number()), "SEGMENTS")
}

impl Record for Manifest {
    record!("search_manifest", open, version);

    fn key(&self) -> Key<Self> {
        key(self.company)
    }

    fn tenant(&self) -> Option<CompanyId> {
        Some(self.company)
    }
}

impl Segment {
    pub fn may_have(&self, ticket_number: u64) -> bool {
        (self.first_ticket..=self.last_ticket).contains(&ticket_number)
    }
}

impl Manifest {
    pub fn empty(company: CompanyId) -> Self {
        Self {
            company,
            version: 0,
            source: SourceItem::default(),
            segments: Vec::new(),
            unused: Vec::new(),
            locked_until: None,
        }
    }

    pub fn is_locked(&self, now: Time) -> bool {
        self.locked_until.is_some_and(|until| until > now)
    }

    /// How many of the newest segments to merge with `new_bytes` of postings, for a result of at most `max_bytes`.
    pub fn segments_to_merge(&self, new_bytes: usize, max_bytes: usize) -> usize {
        let mut count = 0;
        let mut newer_bytes = new_bytes;
        for (index, segment) in self.segments.iter().rev().enumerate() {
            if newer_bytes + segment.bytes > max_bytes {
                break;
            }
            if segment.bytes <= SIZE_RATIO * newer_bytes {
                count = index + 1;
            }
            newer_bytes += segment.bytes;
        }
        count
    }

    /// Fails with `Error::Stale` if another worker has written it since it was read.
    pub async fn save(&mut self, table: &Table) -> Result<()> {
        let condition = if self.version == 0 { Condition::Absent } else { Condition::unchanged(self) };
        self.version += 1;
        table.put(self, condition).await
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn segments_stay_few_and_each_byte_is_rewritten_a_few_times() {
        let (new_bytes, max_bytes, merges) = (5_000, 8_000_000, 1600);
        let mut manifest = Manifest::empty(CompanyId::generate());
        let mut written = 0;
        for _ in 0..merges {
            let kept = manifest.segments.len() - manifest.segments_to_merge(new_bytes, max_bytes);
            let bytes = new_bytes + manifest.segments.drain(kept..).map(|old| old.bytes).sum::<usize>();
            manifest.segments.push(Segment { id: 0, bytes, pages: 0, first_ticket: 0, last_ticket: 0 });
            written += bytes;
            assert!(manifest.segments.len() <= 5 && bytes <= max_bytes);
        }
        assert!(written <= 14 * merges * new_bytes, "{written}");
    }
}

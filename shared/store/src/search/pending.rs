//! Pending rows: the changes to documents that no segment has yet.
//!
//! A row only says which of a ticket's terms have changed. A merge takes their present state from the ticket's
//! document. So it does not matter in which order rows are merged, or if one is merged twice.

use deskless_domain::id::{CompanyId, TicketId};
use deskless_domain::search::TermSet;
use futures::FutureExt;
use serde::{Deserialize, Serialize};
use uuid::Uuid;

use super::manifest::Manifest;
use super::pending_partition;
use crate::encoding::{decode, decode_read_only, text};
use crate::{Key, Record, Result, Table};

/// More terms than this take several rows, which keeps a row far under DynamoDB's limit.
const MAX_ROW_TERMS: usize = 2000;
/// What a row's keys and other attributes take.
const ROW_OVERHEAD_BYTES: usize = 200;

#[derive(Debug, Clone, Serialize, Deserialize)]
pub(super) struct PendingRow {
    id: Uuid,
    pub ticket: TicketId,
    pub terms: TermSet,
    /// Whether the terms were removed from the document, and not added.
    pub is_removal: bool,
}

impl Record for PendingRow {
    record!("search_pending", open);

    fn key(&self) -> Key<Self> {
        Key::new(pending_partition(self.ticket.company_number()), format!("PENDING#{}", self.id))
    }

    fn tenant(&self) -> Option<CompanyId> {
        None
    }
}

impl PendingRow {
    pub fn for_terms(ticket: TicketId, terms: &[String], is_removal: bool) -> impl Iterator<Item = Self> {
        let terms = terms.chunks(MAX_ROW_TERMS).map(|chunk| TermSet(chunk.iter().cloned().collect()));
        terms.map(move |terms| Self { id: Uuid::now_v7(), ticket, terms, is_removal })
    }

    pub fn bytes(&self) -> usize {
        ROW_OVERHEAD_BYTES + self.terms.0.iter().map(|term| term.len() + 1).sum::<usize>()
    }
}

impl Table {
    /// A company's pending rows, oldest first, and its manifest. This is one query, unless merging is far behind.
    pub(super) async fn pending_and_manifest(
        &self,
        company: CompanyId,
    ) -> Result<(Vec<PendingRow>, Manifest)> {
        let mut rows = Vec::new();
        let mut manifest = None;
        let mut pages = self.query_partition(pending_partition(company.number()));
        while let Some(page) = pages.try_next().boxed().await? {
            for item in page.items.into_iter().flatten() {
                if text(&item, "type") == Manifest::TYPE {
                    manifest = decode(item)?;
                } else {
                    rows.extend(decode_read_only::<PendingRow>(item)?);
                }
            }
        }
        Ok((rows, manifest.unwrap_or_else(|| Manifest::empty(company))))
    }
}

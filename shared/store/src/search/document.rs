//! Storing a ticket's document, together with the pending rows for its changes.

use std::collections::{HashMap, HashSet};

use aws_sdk_dynamodb::types::TransactWriteItem;
use deskless_auth::policy::SystemAccess;
use deskless_domain::SourceItem;
use deskless_domain::id::{CompanyId, TicketId};
use deskless_domain::search::SearchDocument;
use deskless_domain::tickets::Ticket;
use serde::{Deserialize, Serialize};

use super::legacy::legacy_terms_in;
use super::pending::PendingRow;
use crate::condition::Condition;
use crate::encoding::encode;
use crate::records::ticket::partition_of;
use crate::{Error, Key, Record, Result, Table};

#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct StoredDocument {
    pub(super) ticket: TicketId,
    version: u64,
    #[serde(skip)]
    source: SourceItem,
    /// The ticket's version when the document last changed.
    ticket_version: u64,
    #[serde(flatten)]
    pub document: SearchDocument,
}

impl Record for StoredDocument {
    record!("search_document", open, version);

    fn key(&self) -> Key<Self> {
        search_document(self.ticket)
    }

    fn tenant(&self) -> Option<CompanyId> {
        None
    }
}

pub fn search_document(ticket: TicketId) -> Key<StoredDocument> {
    search_document_in(partition_of(ticket))
}

fn search_document_in(ticket_partition: String) -> Key<StoredDocument> {
    Key::new(ticket_partition, "SEARCH")
}

/// The writes that bring the index up to date for one ticket.
pub struct IndexUpdate {
    before: Option<StoredDocument>,
    after: Option<StoredDocument>,
    rows: Vec<PendingRow>,
}

impl IndexUpdate {
    /// With `list_all`, the terms that `stored` already has are listed again too. Fails with [`Error::Stale`] if
    /// `stored` is newer than `ticket`.
    pub fn new(
        ticket: &Ticket,
        stored: Option<StoredDocument>,
        document: SearchDocument,
        list_all: bool,
    ) -> Result<Self> {
        if stored.as_ref().is_some_and(|stored| stored.ticket_version > ticket.version) {
            return Err(Error::Stale);
        }
        let old_terms = stored.as_ref().map(|stored| stored.document.index_terms()).unwrap_or_default();
        let new_terms = document.index_terms();
        let removed: Vec<_> = old_terms.difference(&new_terms).cloned().collect();
        let added: Vec<_> =
            new_terms.into_iter().filter(|term| list_all || !old_terms.contains(term)).collect();
        let rows = PendingRow::for_terms(ticket.id, &added, false)
            .chain(PendingRow::for_terms(ticket.id, &removed, true));
        let after = StoredDocument {
            ticket: ticket.id,
            version: stored.as_ref().map_or(1, |stored| stored.version + 1),
            source: stored.as_ref().map(|stored| stored.source.clone()).unwrap_or_default(),
            ticket_version: ticket.version,
            document,
        };
        Ok(Self { before: stored, after: Some(after), rows: rows.collect() })
    }

    /// For a ticket that has been deleted.
    pub fn removal(stored: Option<StoredDocument>) -> Self {
        let mut rows = Vec::new();
        if let Some(stored) = &stored {
            rows.extend(PendingRow::for_terms(
                stored.ticket,
                &Vec::from_iter(stored.document.index_terms()),
                true,
            ));
        }
        Self { before: stored, after: None, rows }
    }

    pub fn removes_terms(&self) -> bool {
        self.rows.iter().any(|row| row.is_removal)
    }

    pub fn pending_bytes(&self) -> usize {
        self.rows.iter().map(PendingRow::bytes).sum()
    }
}

impl Table {
    /// Fails with [`Error::Stale`] if another worker has updated one of the documents since it was read. Some of the
    /// other updates may then have been written.
    pub async fn update_search_index(&self, _: SystemAccess, updates: &[IndexUpdate]) -> Result<()> {
        let actions_of = |group: &[IndexUpdate]| {
            let mut actions = Vec::new();
            for update in group {
                actions.extend(self.index_actions(update)?);
            }
            Ok(actions)
        };
        self.write_in_groups(updates, actions_of).await
    }

    fn index_actions(
        &self,
        IndexUpdate { before, after, rows }: &IndexUpdate,
    ) -> Result<Vec<TransactWriteItem>> {
        let condition = before.as_ref().map_or(Condition::Absent, Condition::unchanged);
        let document_action = match (before, after) {
            (None, None) => return Ok(Vec::new()),
            (Some(before), Some(after)) if rows.is_empty() && before.document == after.document => {
                return Ok(Vec::new());
            }
            (_, Some(after)) => self.put_action(encode(after)?, condition)?,
            (Some(before), None) => self.delete_action(before.key().0, condition)?,
        };
        let mut actions = vec![document_action];
        for row in rows {
            actions.push(self.put_action(encode(row)?, Condition::Any)?);
        }
        Ok(actions)
    }

    /// The documents of those tickets that have been indexed, by this version or by version 0.1.
    pub async fn search_documents(&self, tickets: &[TicketId]) -> Result<HashMap<TicketId, SearchDocument>> {
        self.search_documents_in(tickets.iter().copied().map(partition_of).collect()).await
    }

    pub(super) async fn search_documents_in(
        &self,
        mut ticket_partitions: Vec<String>,
    ) -> Result<HashMap<TicketId, SearchDocument>> {
        let mut loader = self.loader();
        let stored =
            loader.get_all(ticket_partitions.iter().cloned().map(search_document_in).collect()).await?;
        let mut documents: HashMap<_, _> =
            stored.into_iter().map(|stored| (stored.ticket, stored.document)).collect();
        let found: HashSet<_> = documents.keys().copied().map(partition_of).collect();
        ticket_partitions.retain(|partition| !found.contains(partition));
        let legacy = loader.get_all(ticket_partitions.into_iter().map(legacy_terms_in).collect()).await?;
        documents.extend(legacy.into_iter().map(|terms| (terms.ticket, terms.into_document())));
        Ok(documents)
    }
}

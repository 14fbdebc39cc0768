//! Forgiving search: filling a page with the candidates that really match.
//!
//! A *candidate* is a ticket that the caller may see and that passes the list's filters. For staff the index
//! proposes them. For a customer they are all of their own tickets. Either way, a candidate matches only by text
//! that is read now and that the policy shows to the caller. So neither a hit nor its snippet can reveal more.
//!
//! The cheapest texts are read first, and reading stops once all of the query is found. The order is the ticket
//! itself, its requester, and then its comments and files.

use std::collections::BTreeSet;

use deskless_auth::policy::{AuthorizedTicket, PersonSummary};
use deskless_domain::id::TicketId;
use deskless_domain::search::{Contents, Matcher, SearchDocument, SearchMatch, SearchQuery, TicketText};
use deskless_domain::tickets::conversation::Visibility;
use deskless_store::{Page, Pagination, Table, keys};
use futures::{StreamExt, TryStreamExt, stream, try_join};

use super::with_settings::TicketWithSettings;
use crate::Result;
use crate::identity::summaries::load_requester_summary;
use crate::search::contents::{merged_contents, searched_comments, searched_files};

/// The first pass examines as many candidates as the page holds. Up to this many passes follow.
const MAX_LATER_PASSES: usize = 10;
const LATER_PASS_SIZE: usize = 100;
/// A page ends once this much text of comments has been read for it.
const MAX_COMMENT_BYTES: usize = 20_000_000;
/// With the hit that takes it past this, a page is still under Lambda's 6 MB response limit.
const MAX_PAGE_BYTES: usize = 3_000_000;
const CONVERSATIONS_AT_ONCE: usize = 16;

pub(super) struct Hit {
    pub entry: TicketWithSettings,
    pub found: SearchMatch,
}

/// One page of hits, while it is being filled.
pub(super) struct SearchPage<'a> {
    table: &'a Table,
    query: &'a SearchQuery,
    limit: usize,
    /// Its `next` is where the next pass starts.
    page: Page<Hit>,
    response_bytes: usize,
    comment_bytes: usize,
    passes: usize,
    /// Whether there are no more candidates.
    is_at_end: bool,
}

/// A candidate, and how much of the query has been found in it.
struct Candidate<'q> {
    position: String,
    entry: TicketWithSettings,
    matcher: Matcher<'q>,
    /// Set if its comments and files may have the rest of the query.
    to_read: Option<Contents>,
    comment_bytes: usize,
}

impl<'a> SearchPage<'a> {
    pub fn new(table: &'a Table, query: &'a SearchQuery, pagination: Pagination) -> Self {
        let Pagination { after, limit, .. } = pagination;
        let page = Page { rows: Vec::new(), next: after };
        Self { table, query, limit, page, response_bytes: 0, comment_bytes: 0, passes: 0, is_at_end: false }
    }

    /// Which candidates to read next. `None` once the page is finished.
    pub fn next_pass(&mut self) -> Option<Pagination> {
        if self.is_at_end || self.is_full() || self.passes > MAX_LATER_PASSES {
            return None;
        }
        let size = if self.passes == 0 { self.limit } else { LATER_PASS_SIZE };
        self.passes += 1;
        Some(Pagination::new(self.page.next.clone(), size).single_pass(true))
    }

    /// Adds those of the candidates that match, until the page is full.
    pub async fn add(&mut self, candidates: Page<TicketWithSettings>) -> Result<()> {
        let Page { rows, next } = candidates;
        let mut candidates: Vec<_> = rows.into_iter().map(|row| Candidate::start(self.query, row)).collect();
        read_requesters_and_documents(self.table, &mut candidates).await?;

        let reads: Vec<_> =
            candidates.into_iter().map(|candidate| candidate.read_conversation(self.table)).collect();
        let mut candidates = stream::iter(reads).buffered(CONVERSATIONS_AT_ONCE);
        while let Some(Candidate { position, entry, matcher, comment_bytes, .. }) =
            candidates.try_next().await?
        {
            if self.is_full() {
                return Ok(());
            }
            if let Some(found) = matcher.finish() {
                self.push(position.clone(), Hit { entry, found });
            }
            self.comment_bytes += comment_bytes;
            self.page.next = Some(position);
        }
        self.is_at_end = next.is_none();
        self.page.next = next;
        Ok(())
    }

    fn push(&mut self, position: String, hit: Hit) {
        // A response is JSON inside a JSON string, which at most doubles its size.
        self.response_bytes += 2 * serde_json::to_vec(&*hit.entry.ticket).map_or(0, |json| json.len());
        self.page.rows.push((position, hit));
    }

    fn is_full(&self) -> bool {
        self.page.rows.len() == self.limit
            || self.response_bytes > MAX_PAGE_BYTES
            || self.comment_bytes > MAX_COMMENT_BYTES
    }

    pub fn into_page(self) -> Page<Hit> {
        self.page
    }
}

impl<'q> Candidate<'q> {
    fn start(query: &'q SearchQuery, (position, entry): (String, TicketWithSettings)) -> Self {
        let mut matcher = Matcher::new(query, entry.language, &entry.ticket);
        let texts = TicketText::of_ticket(&entry.ticket, |field| entry.config.field(field).is_some());
        texts.iter().for_each(|text| matcher.add(text));
        Self { position, entry, matcher, to_read: None, comment_bytes: 0 }
    }

    fn add_requester(&mut self, requester: &PersonSummary) {
        let name = requester.is_named.then_some(requester.name.as_str());
        self.matcher.add(&TicketText::of_requester(name, requester.email.as_ref()));
    }

    /// Uses the search document to decide whether the comments and files are worth reading.
    fn plan_reads(&mut self, document: Option<SearchDocument>) {
        let for_staff = self.entry.ticket.is_staff_view();
        let may_help = |document: &SearchDocument| self.matcher.may_complete_with(document, for_staff);
        let document = document.filter(|_| !self.matcher.is_complete()).filter(may_help);
        self.to_read = document.map(|document| document.contents);
    }

    async fn read_conversation(mut self, table: &Table) -> Result<Self> {
        let Some(Contents { comments, files }) = &self.to_read else { return Ok(self) };
        let ticket = &self.entry.ticket;
        if let Some(with_internal) = reads_internal(ticket, comments) {
            let comments = searched_comments(table, ticket.id, with_internal).await?;
            for comment in comments.into_iter().filter_map(|comment| ticket.open(Some(comment)).ok()) {
                self.comment_bytes += comment.body.as_str().len();
                if !self.matcher.is_complete() {
                    self.matcher.add(&TicketText::of_comment(&comment));
                }
            }
        }
        if let Some(with_internal) = reads_internal(ticket, files).filter(|_| !self.matcher.is_complete()) {
            let files = searched_files(table, ticket.id, with_internal).await?;
            for file in files.into_iter().filter_map(|file| ticket.open(Some(file)).ok()) {
                TicketText::of_file(&file).iter().for_each(|name| self.matcher.add(name));
            }
        }
        if !self.matcher.is_complete() {
            self.read_merged(table).await?;
        }
        Ok(self)
    }

    async fn read_merged(&mut self, table: &Table) -> Result<()> {
        let survivor = &self.entry.ticket;
        let contents = merged_contents(table, &survivor.merged).await?;
        for ticket in contents.tickets.into_iter().filter_map(|ticket| survivor.open_merged(ticket)) {
            TicketText::of_merged_ticket(&ticket).iter().for_each(|text| self.matcher.add(text));
        }
        for comment in contents.comments.into_iter().filter_map(|comment| survivor.open(Some(comment)).ok()) {
            self.comment_bytes += comment.body.as_str().len();
            self.matcher.add(&TicketText::of_comment(&comment));
        }
        for file in contents.files.into_iter().filter_map(|file| survivor.open(Some(file)).ok()) {
            TicketText::of_file(&file).iter().for_each(|name| self.matcher.add(name));
        }
        Ok(())
    }
}

/// Whether to read internal records too. `None` if the ticket has no record that the caller may read.
fn reads_internal(ticket: &AuthorizedTicket, present: &BTreeSet<Visibility>) -> Option<bool> {
    let shown: Vec<_> = present.iter().copied().filter(|visibility| ticket.shows(*visibility)).collect();
    (!shown.is_empty()).then(|| shown.contains(&Visibility::Internal))
}

/// Reads the requester and the search document of each candidate whose own texts lack part of the query. It takes
/// one round trip for all of them.
async fn read_requesters_and_documents(table: &Table, candidates: &mut [Candidate<'_>]) -> Result<()> {
    let mut incomplete: Vec<_> =
        candidates.iter_mut().filter(|candidate| !candidate.matcher.is_complete()).collect();
    let ids: Vec<TicketId> = incomplete.iter().map(|candidate| candidate.entry.ticket.id).collect();
    let mut loader = table.loader();
    for requester in incomplete.iter().filter_map(|candidate| candidate.entry.ticket.readable_requester()) {
        loader.prefetch(keys::person(requester));
    }
    let (mut documents, ()) = try_join!(table.search_documents(&ids), loader.flush())?;
    for (candidate, id) in incomplete.iter_mut().zip(ids) {
        if let Some(requester) = load_requester_summary(&mut loader, &candidate.entry.ticket).await? {
            candidate.add_requester(&requester);
        }
        candidate.plan_reads(documents.remove(&id));
    }
    Ok(())
}

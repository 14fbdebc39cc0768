//! Paging through the tickets that the index has found, within one of the company's lists.

use std::collections::HashSet;

use deskless_domain::id::CompanyId;
use deskless_domain::tickets::Ticket;
use fixedbitset::FixedBitSet;

use crate::list::{Candidates, ListPlan, Partition, Row, take_first};
use crate::records::ticket::{at_position, partition_of, position_of};
use crate::{ListQuery, Result, Table};

/// For each candidate that is wanted, this many keys of a list are read. A key costs far less than a ticket.
const KEYS_PER_CANDIDATE: usize = 10;

/// Some of one company's tickets.
#[derive(Debug, Clone)]
pub struct TicketSet {
    pub(super) company: CompanyId,
    /// Ticket numbers come from a counter, so a bit for each takes little room.
    pub(super) numbers: FixedBitSet,
}

/// Keeps only the tickets that exact search finds by all of `words`.
pub(crate) struct TermFilter {
    words: Vec<String>,
    with_notes: bool,
}

impl TicketSet {
    pub fn contains(&self, number: u64) -> bool {
        self.numbers.contains(number as usize)
    }

    /// The set as a list, highest number first.
    pub fn into_list(self) -> ListQuery<Ticket> {
        ListQuery::new([Partition::Tickets(self)]).newest_first()
    }

    /// Up to `limit` rows, starting after `after`.
    pub(crate) fn rows(&self, after: Option<&str>, limit: usize) -> Candidates {
        let rows = self.numbers_after(after).take(limit + 1).map(|number| self.row(number));
        take_first((rows.collect(), None), limit)
    }

    fn numbers_after(&self, after: Option<&str>) -> impl Iterator<Item = u64> {
        let after = after.and_then(|after| after.parse().ok()).unwrap_or(u64::MAX);
        self.numbers.ones().rev().map(|number| number as u64).skip_while(move |number| *number >= after)
    }

    fn row(&self, number: u64) -> Row {
        let position = position_of(number);
        Row::at(at_position(self.company.number(), &position), position)
    }
}

impl ListQuery<Ticket> {
    /// Leaves out most tickets that are not in `tickets`, without reading them. The list must be of the same
    /// company, highest number first.
    pub fn among(mut self, tickets: TicketSet) -> Self {
        self.plan.among = Some(tickets);
        self
    }

    /// Only the tickets that exact search finds by all of `words`.
    pub fn containing(mut self, words: Vec<String>, with_notes: bool) -> Self {
        self.plan.term_filter = Some(TermFilter { words, with_notes });
        self
    }
}

impl Table {
    /// Up to `count` tickets of the set that may be in `list`. The position that is returned is at least `count`
    /// tickets further on in the set.
    ///
    /// This reads one batch of the list's keys, which is cheap. In the range that the batch covers, only the tickets
    /// that are in both the list and the set are candidates. That range is long if the list is the shorter of the
    /// two. Past that range, the set's next tickets are all candidates.
    pub(crate) async fn candidates_among(
        &self,
        list: &ListPlan,
        tickets: &TicketSet,
        after: Option<&str>,
        count: usize,
    ) -> Result<Candidates> {
        let (next_rows, resume) = tickets.rows(after, count);
        let Some(last_next) = resume else { return Ok((next_rows, None)) };
        let start = tickets.numbers_after(after).next().map(|first| position_of(first + 1));
        let (listed, listed_until) =
            self.candidates(list, start.as_deref(), count * KEYS_PER_CANDIDATE).await?;

        let is_in_set = |row: &Row| row.position.parse().is_ok_and(|number| tickets.contains(number));
        let mut rows: Vec<_> = listed.into_iter().filter(is_in_set).collect();
        let Some(listed_until) = listed_until else { return Ok(take_first((rows, None), count)) };
        rows.extend(next_rows.into_iter().filter(|row| row.position < listed_until));
        Ok(take_first((rows, Some(listed_until.min(last_next))), count))
    }

    /// Clears the key of each row whose ticket does not match, so that the row is dropped.
    pub(crate) async fn filter_by_terms(&self, term_filter: &TermFilter, rows: &mut [Row]) -> Result<()> {
        let keys: Vec<_> = rows.iter().filter_map(|row| row.key.as_ref()).map(|key| key.pk.clone()).collect();
        let documents = self.search_documents_in(keys).await?;
        let TermFilter { words, with_notes } = term_filter;
        let matching =
            documents.into_iter().filter(|(_, document)| document.exact.contain_all(words, *with_notes));
        let matching: HashSet<_> = matching.map(|(ticket, _)| partition_of(ticket)).collect();
        for row in rows {
            row.key.take_if(|key| !matching.contains(&key.pk));
        }
        Ok(())
    }
}

//! The search index: for each term a partition of the tickets that have it, and for each ticket an
//! item with all of its terms.
//!
//! The partitions only propose. A ticket's own item decides whether it matches, so a search follows
//! just one lane, the sparsest, however many words it has.

use std::collections::BTreeSet;

use aws_sdk_dynamodb::types::{PutRequest, WriteRequest};
use deskless_auth::policy::SystemAccess;
use deskless_domain::id::{CompanyId, TicketId};
use deskless_domain::search::Terms;
use deskless_domain::ticket::Ticket;
use futures::future::try_join_all;
use serde::{Deserialize, Serialize};

use crate::change::Expect;
use crate::feed::{Lane, Proposal, Row};
use crate::item::{Item, Place, bare_item, decode};
use crate::records::ticket::{partition_of, position, postings};
use crate::{Error, Feed, Key, Record, Result, Table, Window};

/// How far each candidate lane is followed to see which is the sparsest, and how many are tried.
const PROBE_ROWS: usize = 100;
const PROBED_TERMS: usize = 6;

/// What the index holds for one ticket.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Indexed {
    ticket: TicketId,
    version: u64,
    /// Of the ticket, when its terms last changed.
    ticket_version: u64,
    #[serde(flatten)]
    terms: Terms,
    /// Terms whose rows are being written or removed, so that an update that dies can be finished.
    #[serde(default, skip_serializing_if = "BTreeSet::is_empty")]
    unsettled: BTreeSet<String>,
}

impl Record for Indexed {
    const TYPE: &'static str = "terms";
    type Read = Self;

    fn into_read(self) -> Self {
        self
    }

    fn key(&self) -> Key<Self> {
        indexed(self.ticket)
    }

    fn tenant(&self) -> Option<CompanyId> {
        None
    }

    fn version(&mut self) -> Option<&mut u64> {
        Some(&mut self.version)
    }
}

pub fn indexed(ticket: TicketId) -> Key<Indexed> {
    Key::at(beside(&partition_of(ticket)))
}

fn beside(ticket_partition: &str) -> Place {
    Place { pk: ticket_partition.to_owned(), sk: "TERMS".to_owned() }
}

impl Indexed {
    pub fn matches(&self, words: &[String], with_notes: bool) -> bool {
        self.terms.contain_all(words, with_notes)
    }

    fn row(&self, term: &str) -> Place {
        Place { pk: postings(self.ticket.company_number(), term), sk: position(self.ticket) }
    }
}

/// The rows that belong to `item`, if it is a ticket's terms.
pub(crate) fn rows_of(item: &Item) -> Result<Vec<Place>> {
    let Some(indexed) = decode::<Indexed>(Indexed::TYPE, item.clone())? else { return Ok(Vec::new()) };
    let terms: BTreeSet<_> = indexed.terms.iter().chain(&indexed.unsettled).collect();
    Ok(terms.into_iter().map(|term| indexed.row(term)).collect())
}

pub(crate) struct Sieve {
    words: Vec<String>,
    with_notes: bool,
}

impl Feed<Ticket> {
    /// Only the tickets that have all of `words`.
    pub fn containing(mut self, words: Vec<String>, with_notes: bool) -> Self {
        self.sieve = Some(Sieve { words, with_notes });
        self
    }
}

impl Table {
    /// `feed`, or the lane of one of `terms` if that gets further into `window` in as many rows. Every
    /// ticket wanted must be in all of them. A short `feed` always wins, as it does not wait for the stream.
    pub async fn sparsest(
        &self,
        feed: Feed<Ticket>,
        company: CompanyId,
        mut terms: Vec<String>,
        window: &Window,
    ) -> Result<Feed<Ticket>> {
        if terms.is_empty() {
            return Ok(feed);
        }
        // Longer words tend to be rarer.
        terms.sort_by_key(|term| std::cmp::Reverse(term.len()));
        let lane = |term: &String| Lane::Pointers {
            pk: postings(company.number(), term),
            company_number: company.number(),
        };
        let mut feeds: Vec<_> = [feed]
            .into_iter()
            .chain(terms.iter().take(PROBED_TERMS).map(|term| Feed::new([lane(term)]).newest_first()))
            .collect();
        let (after, depth) = (window.after.as_deref(), window.one_pass.unwrap_or(PROBE_ROWS));
        let mut probes = try_join_all(feeds.iter().map(|feed| self.propose(feed, after, depth))).await?;
        let reach = |(place, (rows, stop)): &(usize, &Proposal)| {
            (stop.clone(), if *place == 0 { 0 } else { rows.len() })
        };
        let best = probes.iter().enumerate().min_by_key(reach).map_or(0, |(place, _)| place);
        let mut feed = feeds.swap_remove(best);
        feed.head = Some(probes.swap_remove(best));
        Ok(feed)
    }

    pub(crate) async fn sift(&self, sieve: &Sieve, rows: &mut [Row]) -> Result<()> {
        let terms_place = |row: &Row| row.place.as_ref().map(|ticket| beside(&ticket.pk));
        let mut items = self.fetch(&rows.iter().filter_map(terms_place).collect::<Vec<_>>()).await?;
        for row in rows {
            let item = terms_place(row).and_then(|place| items.remove(&place));
            let indexed = item.map(|item| decode::<Indexed>(Indexed::TYPE, item)).transpose()?.flatten();
            row.place
                .take_if(|_| !indexed.is_some_and(|indexed| indexed.matches(&sieve.words, sieve.with_notes)));
        }
        Ok(())
    }

    /// Brings a ticket's part of the index from `stored` to `terms`.
    ///
    /// It fails as stale if another update crossed it. The rows that this one touched may then be
    /// wrong, so they are left in `doubtful` for the next attempt to write again.
    pub async fn index(
        &self,
        _: SystemAccess,
        ticket: &Ticket,
        stored: Option<Indexed>,
        terms: Terms,
        doubtful: &mut BTreeSet<String>,
    ) -> Result<()> {
        let expect = stored.as_ref().map_or(Expect::Absent, Expect::unchanged);
        let mut record = stored.unwrap_or(Indexed {
            ticket: ticket.id,
            version: 0,
            ticket_version: 0,
            terms: Terms::default(),
            unsettled: BTreeSet::new(),
        });
        if record.ticket_version > ticket.version {
            return Err(Error::Stale);
        }
        record.ticket_version = ticket.version;
        let (had, has): (BTreeSet<_>, BTreeSet<_>) =
            (record.terms.iter().cloned().collect(), terms.iter().cloned().collect());
        doubtful.extend(had.symmetric_difference(&has).chain(&record.unsettled).cloned());
        if doubtful.is_empty() && record.terms == terms {
            return Ok(());
        }
        (record.version, record.terms, record.unsettled) = (record.version + 1, terms, doubtful.clone());
        self.put(&record, expect).await?;

        let put = |term: &String| {
            let request = PutRequest::builder()
                .set_item(Some(bare_item(&record.row(term), "term", Terms::default())?))
                .build()?;
            Ok(WriteRequest::builder().put_request(request).build())
        };
        self.write_all(doubtful.intersection(&has).map(put).collect::<Result<_>>()?).await?;
        self.remove(&doubtful.difference(&has).map(|term| record.row(term)).collect::<Vec<_>>()).await?;

        let expect = Expect::unchanged(&record);
        self.put(&Indexed { version: record.version + 1, unsettled: BTreeSet::new(), ..record }, expect).await
    }
}

//! The index that finds people by the start of a term. `deskless_domain::identity::search` defines the terms.
//!
//! A person has one row for each term, whose sort key is the term and the person's number. The rows are
//! claims, so they change in the same transaction as the person. A search reads the range of rows that start
//! with one part of the query, and checks each of those people against the whole query.

use deskless_auth::policy::Protected;
use deskless_domain::id::{CompanyId, IdRef};
use deskless_domain::identity::person::Person;
use deskless_domain::identity::search::PersonQuery;
use futures::future::try_join_all;

use crate::encoding::decode;
use crate::item::PrimaryKey;
use crate::list::{Candidates, Partition};
use crate::records::person::{is_listed, search_partition};
use crate::table::BATCH_READ;
use crate::{ListQuery, Page, Pagination, Result, Table, keys};

/// A page ends after this many batches of rows, even if it is not full.
const MAX_BATCHES: usize = 5;

/// Staff have their own partition, so that finding a colleague never reads customers.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum PeopleGroup {
    Staff,
    Customers,
}

impl PeopleGroup {
    pub const ALL: &[Self] = &[Self::Staff, Self::Customers];
}

/// The keys of a person's rows. Guests, deleted people and accounts without a company have none.
pub(crate) fn rows_of(person: &Person) -> Vec<PrimaryKey> {
    let Some(company) = person.company.filter(|_| is_listed(person)) else { return Vec::new() };
    let group = if person.is_staff_of(company) { PeopleGroup::Staff } else { PeopleGroup::Customers };
    let row = |term| PrimaryKey {
        pk: search_partition(company, group),
        sk: format!("{term} {}", person.id.number()),
    };
    person.search_terms().into_iter().map(row).collect()
}

/// The rows that start with one prefix.
struct PrefixRange {
    prefix: String,
    list: ListQuery<Person>,
}

impl PrefixRange {
    fn new(company: CompanyId, groups: &[PeopleGroup], prefix: String) -> Self {
        let partition = |group: &PeopleGroup| Partition::Table {
            pk: search_partition(company, *group),
            prefix: String::new(),
        };
        let mut list = ListQuery::new(groups.iter().map(partition));
        list.plan.range = (prefix.clone(), format!("{prefix}{}", char::MAX));
        Self { prefix, list }
    }

    /// A person can have several rows in the range, and is listed only at the first.
    fn lists_at(&self, person: &Person, position: &str) -> bool {
        let positions = rows_of(person).into_iter().map(|row| row.sk);
        positions.filter(|own| own.starts_with(&self.prefix)).min().is_some_and(|first| first == position)
    }
}

impl Table {
    /// One page of the people who match `query`, in the order of their terms. `keep` converts each person, or
    /// drops them by returning `None`.
    pub async fn search_people<U>(
        &self,
        company: CompanyId,
        groups: &[PeopleGroup],
        query: &PersonQuery,
        pagination: Pagination,
        mut keep: impl FnMut(Protected<Person>) -> Option<U>,
    ) -> Result<Page<U>> {
        let mut page = Page::default();
        let ranges = query.prefixes().into_iter().map(|prefix| PrefixRange::new(company, groups, prefix));
        let Some((range, mut candidates)) = self.shortest_range(ranges.collect(), &pagination).await? else {
            return Ok(page);
        };
        for batch in 1..=MAX_BATCHES {
            let (rows, resume) = candidates;
            let positions: Vec<_> = rows.into_iter().map(|row| row.position).collect();
            let items =
                self.fetch(&positions.iter().filter_map(|at| person_at(at)).collect::<Vec<_>>()).await?;
            for position in positions {
                if page.rows.len() == pagination.limit {
                    return Ok(page);
                }
                let item = person_at(&position).and_then(|key| items.get(&key)).cloned();
                let person = item.map(decode::<Person>).transpose()?.flatten();
                let found =
                    person.filter(|person| range.lists_at(person, &position) && query.matches(person));
                page.rows.extend(
                    found.map(Protected::new).and_then(&mut keep).map(|kept| (position.clone(), kept)),
                );
                page.next = Some(position);
            }
            page.next = resume;
            if page.next.is_none() || page.rows.len() == pagination.limit || batch == MAX_BATCHES {
                break;
            }
            candidates = self.candidates(&range.list.plan, page.next.as_deref(), BATCH_READ).await?;
        }
        Ok(page)
    }

    /// Reads the start of each range, and returns the one with the fewest rows. A later page stays in the range
    /// that its position is in.
    async fn shortest_range(
        &self,
        mut ranges: Vec<PrefixRange>,
        pagination: &Pagination,
    ) -> Result<Option<(PrefixRange, Candidates)>> {
        let after = pagination.after.as_deref();
        ranges.retain(|range| after.is_none_or(|after| after.starts_with(&range.prefix)));
        let count = if ranges.len() == 1 { pagination.limit } else { BATCH_READ };
        let starts =
            try_join_all(ranges.iter().map(|range| self.candidates(&range.list.plan, after, count))).await?;
        let read = ranges.into_iter().zip(starts);
        Ok(read.min_by_key(|(range, (rows, _))| (rows.len(), std::cmp::Reverse(range.prefix.len()))))
    }
}

fn person_at(position: &str) -> Option<PrimaryKey> {
    Some(keys::person(IdRef::Number(position.rsplit(' ').next()?.parse().ok()?)).0)
}

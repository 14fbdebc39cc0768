//! Reading a list page after page.

use super::{ListQuery, Pagination};
use crate::{Record, Result, Table};

/// How many records [`Table::all_mapped`] reads at a time.
const ALL_PAGE_ROWS: usize = 1000;
/// How many records [`Table::find_map`] reads at a time.
const FIND_PAGE_ROWS: usize = 50;

/// Reads the pages of a list in turn.
pub struct Paginator<'a, T> {
    table: &'a Table,
    list: &'a ListQuery<T>,
    /// `None` after the last page.
    next: Option<Pagination>,
}

impl<T: Record> Paginator<'_, T> {
    /// What `keep` makes of the next page's records, which may be nothing. `None` after the last page.
    pub async fn next_page<U: Send>(
        &mut self,
        keep: impl FnMut(T::Read) -> Option<U> + Send,
    ) -> Result<Option<Vec<U>>> {
        let Some(pagination) = self.next.clone() else { return Ok(None) };
        let page = self.table.page(self.list, pagination.clone(), keep).await?;
        self.next = page.next.is_some().then(|| pagination.starting_after(page.next.clone()));
        Ok(Some(page.into_items().collect()))
    }

    pub fn has_more(&self) -> bool {
        self.next.is_some()
    }
}

impl Table {
    /// Starts at the page `first`. Later pages have the same limits.
    pub fn paginate<'a, T>(&'a self, list: &'a ListQuery<T>, first: Pagination) -> Paginator<'a, T> {
        Paginator { table: self, list, next: Some(first) }
    }

    /// Reads every record of a list. Use this only for lists that are known to be short.
    pub async fn all<T: Record>(&self, list: &ListQuery<T>) -> Result<Vec<T::Read>> {
        self.all_mapped(list, Some).await
    }

    /// Reads every record of a list, and keeps only what `keep` makes of each.
    pub async fn all_mapped<T: Record, U: Send>(
        &self,
        list: &ListQuery<T>,
        keep: impl Fn(T::Read) -> Option<U> + Sync,
    ) -> Result<Vec<U>> {
        let mut pages = self.paginate(list, Pagination::new(None, ALL_PAGE_ROWS));
        let mut records = Vec::new();
        while let Some(page) = pages.next_page(&keep).await? {
            records.extend(page);
        }
        Ok(records)
    }

    /// The first record of which `keep` makes something. It reads only as many pages as it needs.
    pub async fn find_map<T: Record, U: Send>(
        &self,
        list: &ListQuery<T>,
        keep: impl Fn(T::Read) -> Option<U> + Sync,
    ) -> Result<Option<U>> {
        let mut pages = self.paginate(list, Pagination::new(None, FIND_PAGE_ROWS));
        // Records that do not match stay in the page as `None`. If they were dropped, it would read on until it is full.
        while let Some(page) = pages.next_page(|record| Some(keep(record))).await? {
            if let Some(found) = page.into_iter().flatten().next() {
                return Ok(Some(found));
            }
        }
        Ok(None)
    }
}

//! Cursor pagination for lists.
//!
//! - A *position* is the store's own marker of where a page ends.
//! - A *cursor* is a signed position. The client sends it back to get the next page.
//!
//! The signature covers the caller and the query. For example, a cursor from the list of open tickets is
//! refused for the list of closed tickets, and for any other caller.

use deskless_domain::input::{Field, FieldError, ValidationErrors};
use deskless_store::{ListQuery, Page, Pagination, Record};
use uuid::Uuid;

use crate::{RequestContext, Result};

/// Which page of a list is wanted.
#[derive(Debug, Clone)]
pub struct PageRequest {
    pub limit: Field<usize>,
    pub cursor: Option<String>,
    /// Identifies the list that a cursor is valid for, such as by its path and filters.
    pub query: String,
}

#[derive(Debug)]
pub struct Paginated<T> {
    pub items: Vec<T>,
    pub next: Option<String>,
}

impl<T> Paginated<T> {
    pub(crate) fn single_page(items: impl IntoIterator<Item = T>) -> Self {
        Self { items: items.into_iter().collect(), next: None }
    }

    pub fn map<U>(self, convert: impl FnMut(T) -> U) -> Paginated<U> {
        Paginated { items: self.items.into_iter().map(convert).collect(), next: self.next }
    }
}

impl RequestContext {
    /// Reads one page of `list`. A row is left out if `keep` returns `None` for it.
    pub(crate) async fn list_page<T: Record, U: Send>(
        &self,
        list: &ListQuery<T>,
        page_request: &PageRequest,
        keep: impl FnMut(T::Read) -> Option<U> + Send,
    ) -> Result<Paginated<U>> {
        let page = self.app.table.page(list, self.pagination(page_request)?, keep).await?;
        Ok(self.paginated(page_request, page))
    }

    /// One page of a list that is already in memory, ordered by id.
    pub(crate) fn page_of<T>(
        &self,
        items: Vec<T>,
        id: impl Fn(&T) -> Uuid,
        page_request: &PageRequest,
    ) -> Result<Paginated<T>> {
        let page = self.pagination(page_request)?;
        let mut rows: Vec<_> = items.into_iter().map(|item| (id(&item).to_string(), item)).collect();
        rows.sort_by(|a, b| a.0.cmp(&b.0));
        rows.retain(|(position, _)| Some(position) > page.after.as_ref());
        let next = rows.get(page.limit).and(rows.get(page.limit - 1)).map(|(position, _)| position.clone());
        rows.truncate(page.limit);
        Ok(self.paginated(page_request, Page { rows, next }))
    }

    pub(crate) fn pagination(&self, page_request: &PageRequest) -> Result<Pagination> {
        self.finish_with_pagination(page_request, ValidationErrors::default())
    }

    /// Ends the validation of a list's query. Errors in the limit or cursor are reported together with
    /// `errors`.
    pub(crate) fn finish_with_pagination(
        &self,
        page_request: &PageRequest,
        mut errors: ValidationErrors,
    ) -> Result<Pagination> {
        let verify = |cursor: &String| {
            let position = self.app.keys.verify(&self.cursor_context(page_request), cursor);
            position.ok_or(FieldError::other("This cursor does not belong to this list."))
        };
        let after = errors.check("cursor", page_request.cursor.as_ref().map(verify).transpose());
        let given = after.zip(errors.required(&page_request.limit));
        let (after, limit) = errors.finish_with(given)?;
        Ok(Pagination::new(after, limit))
    }

    pub(crate) fn paginated<U>(&self, page_request: &PageRequest, page: Page<U>) -> Paginated<U> {
        let next = page
            .next
            .as_ref()
            .map(|position| self.app.keys.sign(&self.cursor_context(page_request), position));
        Paginated { items: page.into_items().collect(), next }
    }

    fn cursor_context(&self, page_request: &PageRequest) -> String {
        let caller = self.claims.as_ref().map(|claims| claims.person.to_string());
        format!("cursor {} {}", caller.unwrap_or_default(), page_request.query)
    }
}

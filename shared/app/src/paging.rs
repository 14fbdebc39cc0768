//! Cursors, which are good only for the caller and the query that they were made for.

use deskless_domain::input::{Field, FieldError, ValidationErrors};
use deskless_store::{ListQuery, Page, Pagination, Record};
use uuid::Uuid;

use crate::{Call, Result};

/// Which page of a list is wanted.
#[derive(Debug, Clone)]
pub struct Paging {
    pub limit: Field<usize>,
    pub cursor: Option<String>,
    /// Whatever tells this list from any other, such as its path and filters.
    pub query: String,
}

#[derive(Debug)]
pub struct Listed<T> {
    pub items: Vec<T>,
    pub next: Option<String>,
}

impl<T> Listed<T> {
    pub(crate) fn whole(items: impl IntoIterator<Item = T>) -> Self {
        Self { items: items.into_iter().collect(), next: None }
    }

    pub fn map<U>(self, convert: impl FnMut(T) -> U) -> Listed<U> {
        Listed { items: self.items.into_iter().map(convert).collect(), next: self.next }
    }
}

impl Call {
    /// One page of `feed`, holding what `keep` lets through.
    pub(crate) async fn list<T: Record, U>(
        &self,
        list: &ListQuery<T>,
        paging: &Paging,
        keep: impl FnMut(T::Read) -> Option<U>,
    ) -> Result<Listed<U>> {
        Ok(self.listed(paging, self.app.table.page(list, self.window(paging)?, keep).await?))
    }

    /// One page of a list that is already at hand, in the order of its ids.
    pub(crate) fn list_of<T>(
        &self,
        items: Vec<T>,
        id: impl Fn(&T) -> Uuid,
        paging: &Paging,
    ) -> Result<Listed<T>> {
        let page = self.window(paging)?;
        let mut rows: Vec<_> = items.into_iter().map(|item| (id(&item).to_string(), item)).collect();
        rows.sort_by(|a, b| a.0.cmp(&b.0));
        rows.retain(|(position, _)| Some(position) > page.after.as_ref());
        let next = rows.get(page.limit).and(rows.get(page.limit - 1)).map(|(position, _)| position.clone());
        rows.truncate(page.limit);
        Ok(self.listed(paging, Page { rows, next }))
    }

    pub(crate) fn window(&self, paging: &Paging) -> Result<Pagination> {
        self.window_unless(paging, ValidationErrors::default())
    }

    /// Ends the validation of a list's query, so that its paging's faults are reported with the others.
    pub(crate) fn window_unless(&self, paging: &Paging, mut errors: ValidationErrors) -> Result<Pagination> {
        let unseal = |cursor: &String| {
            let position = self.app.keys.verify(&self.cursor_context(paging), cursor);
            position.ok_or(FieldError::other("This cursor does not belong to this list."))
        };
        let after = errors.check("cursor", paging.cursor.as_ref().map(unseal).transpose());
        let given = after.zip(errors.required(&paging.limit));
        let (after, limit) = errors.finish_with(given)?;
        Ok(Pagination::new(after, limit))
    }

    pub(crate) fn listed<U>(&self, paging: &Paging, page: Page<U>) -> Listed<U> {
        let next =
            page.next.as_ref().map(|position| self.app.keys.sign(&self.cursor_context(paging), position));
        Listed { items: page.into_items().collect(), next }
    }

    fn cursor_context(&self, paging: &Paging) -> String {
        let caller = self.claims.as_ref().map(|claims| claims.person.to_string());
        format!("cursor {} {}", caller.unwrap_or_default(), paging.query)
    }
}

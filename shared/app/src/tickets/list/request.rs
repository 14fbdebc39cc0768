//! A request for one page of tickets, after its query has been parsed.

use deskless_domain::handle::Slug;
use deskless_domain::input::ValidationErrors;
use deskless_store::Pagination;

use crate::context::UnitOfWork;
use crate::tickets::TicketQuery;
use crate::tickets::query::ParsedQuery;
use crate::tickets::views::complete_from_view;
use crate::{PageRequest, Result};

#[derive(Clone, Copy, PartialEq)]
pub(super) enum ListMode {
    /// Keeps reading until the page is full, up to a bound.
    Api,
    /// Reads once unless it searches, and adds the queue, the assignees and the last messages.
    Inbox,
}

pub(super) struct ListRequest<'a> {
    /// With the filters of its saved view, if it names one.
    pub query: TicketQuery,
    pub parsed: ParsedQuery,
    pub company: Option<Slug>,
    pub page_request: &'a PageRequest,
    pub mode: ListMode,
    /// The errors so far. They are reported later, together with those that only the company's config
    /// reveals.
    pub errors: ValidationErrors,
    pagination: Pagination,
}

impl<'a> ListRequest<'a> {
    pub async fn parse(
        work: &mut UnitOfWork<'_>,
        query: &TicketQuery,
        page_request: &'a PageRequest,
        mode: ListMode,
    ) -> Result<Self> {
        let context = work.context;
        let me = context.claims()?.person;
        let mut errors = ValidationErrors::default();
        let query = complete_from_view(work, query, &mut errors).await?;
        let mut parsed = query.parse(me, work.now, &mut errors);
        parsed.filter.matches_nothing |= parsed.has_text_without_words();
        let company = errors.optional(&query.company);
        // An invalid limit or cursor fails the request at once, together with the errors found so far.
        let pagination = context
            .pagination(page_request)
            .or_else(|_| context.finish_with_pagination(page_request, errors.clone()))?;
        Ok(Self { query, parsed, company, page_request, mode, errors, pagination })
    }

    /// `is_exact` says that nearly every row that is read will match the filter.
    pub fn pagination(&self, is_exact: bool) -> Pagination {
        match self.mode {
            ListMode::Inbox if !self.parsed.has_text() => self.pagination.single_pass(is_exact),
            ListMode::Inbox | ListMode::Api => self.pagination.clone(),
        }
    }

    /// Whether the page comes from the queue. Otherwise it comes from an index, whose cost depends only on the size
    /// of the page. The inbox reads the queue in any case, and prefers it because an index may lag.
    pub fn lists_from_queue(&self) -> bool {
        let ParsedQuery { filter, sort, .. } = &self.parsed;
        let gains_from_queue = self.mode == ListMode::Inbox || filter.for_staff.is_some();
        sort.is_some() || (gains_from_queue && !self.parsed.has_text() && filter.is_within_queue())
    }
}

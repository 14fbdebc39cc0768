//! Reading the resolutions of closed tickets.

use deskless_auth::Caller;
use deskless_auth::policy::{AccessDenied, Action, AuthorizedTicket, CompanyAccess, Protected};
use deskless_domain::id::{PublicId, TicketRef};
use deskless_domain::tickets::filter::TicketFilter;
use deskless_domain::tickets::{Resolution, Ticket};
use deskless_store::lists::StatusPartitions;
use deskless_store::{Page, Pagination, lists};

use super::list::{authorize_across_companies, lists_to_read};
use super::locate::load_ticket;
use crate::context::UnitOfWork;
use crate::{PageRequest, Paginated, RequestContext, Result};

/// A closed ticket and how it was resolved.
pub struct Resolved {
    pub ticket: Ticket,
    pub resolution: Resolution,
}

impl Resolved {
    fn of(ticket: AuthorizedTicket) -> Option<Self> {
        Some(Self { resolution: ticket.final_resolution()?.clone(), ticket: ticket.into_view() })
    }
}

/// Knowing the `public_id` is not enough here: the caller needs a right to the ticket.
pub async fn read(context: &RequestContext, public_id: PublicId) -> Result<Resolved> {
    context.claims()?;
    let (_, ticket) =
        load_ticket(&mut context.begin(), &TicketRef::Public(public_id).into(), |_, _| {}).await?;
    Ok(Resolved::of(ticket).ok_or(AccessDenied::NotFound)?)
}

/// The resolutions that the caller sees at their own company and at others, newest ticket first.
pub async fn list(context: &RequestContext, page_request: &PageRequest) -> Result<Paginated<Resolved>> {
    let mut work = context.begin();
    let caller = work.caller().await?;
    // A superuser reads every company from one list, and so has no separate list for their own.
    let own_company = caller.own_company().ok().filter(|_| !caller.may(Action::CrossCompanies));
    let pagination = context.pagination(page_request)?;
    let [own_position, other_position] = split_position(pagination.after.as_deref());
    // Even a cursor into the person's own list would reveal something of other companies.
    let other_position = other_position.filter(|_| caller.only_company().is_none());

    let own_page = match own_company.as_ref().zip(own_position) {
        Some((access, position)) => own_company_page(&work, access, half_page(&pagination, position)).await?,
        None => Page::default(),
    };
    let other_page = match other_position {
        Some(position) => {
            let pagination = half_page(&pagination, position);
            other_companies_page(&mut work, &caller, own_company.as_ref(), pagination).await?
        }
        None => Page::default(),
    };
    let page = merge([own_page, other_page], [own_position, other_position], pagination.limit);
    Ok(context.paginated(page_request, page))
}

/// The pagination for one of the two lists, from its own position.
fn half_page(pagination: &Pagination, position: &str) -> Pagination {
    let after = (!position.is_empty()).then(|| position.to_owned());
    pagination.halved().starting_after(after)
}

async fn own_company_page(
    work: &UnitOfWork<'_>,
    access: &CompanyAccess,
    pagination: Pagination,
) -> Result<Page<Resolved>> {
    let visible = lists_to_read(access, &TicketFilter::default());
    let list = lists::tickets(access.company_id(), &visible, StatusPartitions::Resolutions);
    let authorize = |ticket| Resolved::of(access.ticket(Some(ticket)).ok()?);
    Ok(work.table.page(&list, pagination, authorize).await?)
}

/// The resolutions of the tickets that the caller requested outside `own_company`. A superuser gets
/// everyone's.
async fn other_companies_page(
    work: &mut UnitOfWork<'_>,
    caller: &Caller,
    own_company: Option<&CompanyAccess>,
    pagination: Pagination,
) -> Result<Page<Resolved>> {
    let list = if caller.may(Action::CrossCompanies) {
        lists::all_resolutions()
    } else {
        lists::requested_by(caller.person().id)
    };
    let own_company = own_company.map(CompanyAccess::company_id);
    let is_wanted =
        |ticket: &Protected<Ticket>| Some(ticket.company()) != own_company && ticket.has_final_resolution();
    let page = work.table.page(&list, pagination, |ticket| Some(ticket).filter(is_wanted)).await?;
    let page = authorize_across_companies(work, caller, page).await?;
    Ok(page.filter_map(|entry| Resolved::of(entry.ticket)))
}

/// A position in this list is a pair of positions, in the own company's list and in the other companies'
/// list. Each is empty at the start of its list, and `END` after its end.
const END: &str = "~";

fn split_position(position: Option<&str>) -> [Option<&str>; 2] {
    let (own_company, other_companies) = position.and_then(|both| both.split_once('|')).unwrap_or_default();
    [own_company, other_companies].map(|position| Some(position).filter(|position| *position != END))
}

/// Takes the newest `limit` rows of two pages. `started` has the position at which each page began, or `None` for a
/// list that had already ended.
fn merge(pages: [Page<Resolved>; 2], started: [Option<&str>; 2], limit: usize) -> Page<Resolved> {
    let mut positions = started.map(|start| start.unwrap_or(END).to_owned());
    let mut sides = pages.map(|page| (page.rows.into_iter().peekable(), page.next));
    let mut rows = Vec::new();
    while rows.len() < limit {
        let newest = sides.each_mut().map(|(side, _)| side.peek().map(|(_, row)| row.ticket.created_at));
        let side = usize::from(newest[1] > newest[0]);
        let Some((position, row)) = sides[side].0.next() else { break };
        positions[side] = position;
        rows.push((String::new(), row));
    }
    for ((side, next), position) in sides.iter_mut().zip(&mut positions) {
        if side.peek().is_none() {
            *position = next.take().unwrap_or_else(|| END.to_owned());
        }
    }
    Page { rows, next: (positions != [END, END]).then(|| positions.join("|")) }
}

//! Reading the resolutions of closed tickets.

use deskless_auth::policy::{AccessDenied, Action, AuthorizedTicket, CompanyAccess, Protected};
use deskless_domain::id::{PublicId, TicketRef};
use deskless_domain::tickets::filter::TicketFilter;
use deskless_domain::tickets::{Resolution, Ticket};
use deskless_store::lists::StatusPartitions;
use deskless_store::{Page, lists};

use super::list::open_across_companies;
use super::list_choice::lists_to_read;
use super::locate::load_ticket;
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
    let mut own_company = caller.own_company().ok();
    let mut abroad = lists::requested_by(caller.person().id);
    if caller.may(Action::CrossCompanies) {
        (own_company, abroad) = (None, lists::all_resolutions());
    }

    let pagination = context.pagination(page_request)?;
    let [home_at, abroad_at] = split_position(pagination.after.as_deref());
    // Even a cursor into its maker's list would tell a key of other companies.
    let abroad_at = abroad_at.filter(|_| caller.api_key().is_none());
    let window_at =
        |at: &str| pagination.halved().starting_after(Some(at.to_owned()).filter(|at| !at.is_empty()));
    let mut pages = [Page::default(), Page::default()];
    if let Some((access, at)) = own_company.as_ref().zip(home_at) {
        let list = lists::tickets(
            access.company_id(),
            &lists_to_read(access, &TicketFilter::default()),
            StatusPartitions::Resolutions,
        );
        let open = |ticket| Resolved::of(access.ticket(Some(ticket)).ok()?);
        pages[0] = work.table.page(&list, window_at(at), open).await?;
    }
    if let Some(at) = abroad_at {
        let own_company = own_company.as_ref().map(CompanyAccess::company_id);
        let wanted = |ticket: &Protected<Ticket>| {
            Some(ticket.company()) != own_company && ticket.has_final_resolution()
        };
        let page = work.table.page(&abroad, window_at(at), |ticket| Some(ticket).filter(wanted)).await?;
        pages[1] = open_across_companies(&mut work, &caller, page)
            .await?
            .filter_map(|(ticket, _)| Resolved::of(ticket));
    }
    Ok(context.paginated(page_request, merge(pages, [home_at, abroad_at], pagination.limit)))
}

/// A position in this list is a pair of positions, in the own company's list and in the other companies'
/// list. Each is empty at the start of its list, and `END` after its end.
const END: &str = "~";

fn split_position(position: Option<&str>) -> [Option<&str>; 2] {
    let (own_company, other_companies) = position.and_then(|both| both.split_once('|')).unwrap_or_default();
    [own_company, other_companies].map(|position| Some(position).filter(|position| *position != END))
}

/// Takes the newest `limit` rows of two pages.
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

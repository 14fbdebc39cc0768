//! Choosing which index lists to read for a filter. A *list* (`TicketList`) is the part of an index for one
//! assignee, requester, department or the like.

use deskless_auth::policy::{CompanyAccess, TicketScope};
use deskless_domain::id::IdRef;
use deskless_domain::tickets::filter::TicketFilter;
use deskless_store::lists::TicketList;

/// The tickets of an organization up to this size are read from the lists of its members.
const MAX_MEMBER_LISTS: usize = 50;

/// The narrowest lists that together contain every ticket which the caller may see and which matches
/// `filter`.
pub(crate) fn lists_to_read(access: &CompanyAccess, filter: &TicketFilter) -> Vec<TicketList> {
    // A requester's or collaborator's list is short. A department's or an assignee's can be long.
    let by_person = filter
        .requester
        .flatten()
        .map(TicketList::RequestedBy)
        .or(filter.collaborator.flatten().map(TicketList::WithCollaborator));
    let (assignee, department) = (filter.assignee.flatten(), filter.department.flatten());
    let assigned_to = |named: IdRef| TicketList::AssignedTo(Some(named));
    let members = filter.for_staff.as_ref().and_then(|filter| filter.organization_members.as_ref());
    let members = members.filter(|members| members.len() <= MAX_MEMBER_LISTS).into_iter().flatten();
    let by_members: Vec<_> = members.map(|number| TicketList::RequestedBy(IdRef::Number(*number))).collect();
    match access.ticket_scope() {
        TicketScope::All if by_person.is_none() && !by_members.is_empty() => by_members,
        TicketScope::All => {
            let unassigned = filter.assignee.map(TicketList::AssignedTo);
            let narrowest = by_person
                .or(assignee.map(assigned_to))
                .or(department.map(TicketList::InDepartment))
                .or(unassigned);
            vec![narrowest.unwrap_or(TicketList::All)]
        }
        // A long list that is not the agent's own might contain nothing that they may see.
        TicketScope::Agent(agent, departments) => {
            let narrowest = by_person
                .or(assignee.filter(|named| named.matches(agent)).map(assigned_to))
                .or(department.filter(|id| departments.contains(id)).map(TicketList::InDepartment));
            if let Some(list) = narrowest {
                return vec![list];
            }
            let own = [
                TicketList::AssignedTo(Some(agent.into())),
                TicketList::RequestedBy(agent.into()),
                TicketList::WithCollaborator(agent.into()),
            ];
            own.into_iter().chain(departments.into_iter().map(TicketList::InDepartment)).collect()
        }
        TicketScope::Customer(customer) => {
            vec![TicketList::RequestedBy(customer.into()), TicketList::WithParticipant(customer.into())]
        }
        TicketScope::Nothing => Vec::new(),
    }
}

/// Whether nearly every ticket in the lists for `filter` also matches it.
pub(super) fn lists_are_exact(access: &CompanyAccess, filter: &TicketFilter) -> bool {
    let lists = lists_to_read(access, filter);
    let by_assignee = filter.assignee.is_none_or(|named| lists == [TicketList::AssignedTo(named)]);
    let by_department =
        filter.department.is_none_or(|id| id.is_some_and(|id| lists == [TicketList::InDepartment(id)]));
    let by_content = !filter.priorities.is_empty()
        || filter.issue_type.is_some()
        || !filter.labels.is_empty()
        || filter.for_staff.is_some()
        || filter.created.is_set()
        || filter.resolved.is_set();
    by_assignee && by_department && !by_content && filter.requester.is_none() && filter.collaborator.is_none()
}

//! Choosing which index lists to read for a filter. A *list* (`TicketList`) is the part of an index for one
//! assignee, requester, department or the like.

use deskless_auth::policy::{CompanyAccess, TicketScope};
use deskless_domain::id::{DepartmentId, IdRef};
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
    let by_assignee = |wanted: &dyn Fn(IdRef) -> bool| {
        filter
            .assignee
            .flatten()
            .filter(|named| wanted(*named))
            .map(|named| TicketList::AssignedTo(Some(named)))
    };
    let by_department = |wanted: &dyn Fn(DepartmentId) -> bool| {
        filter.department.flatten().filter(|id| wanted(*id)).map(TicketList::InDepartment)
    };
    let members = filter.for_staff.as_ref().and_then(|filter| filter.organization_members.as_ref());
    let members = members.filter(|members| members.len() <= MAX_MEMBER_LISTS).into_iter().flatten();
    let by_members: Vec<_> = members.map(|number| TicketList::RequestedBy(IdRef::Number(*number))).collect();
    match access.ticket_scope() {
        TicketScope::All if by_person.is_none() && !by_members.is_empty() => by_members,
        TicketScope::All => {
            let unassigned = filter.assignee.map(TicketList::AssignedTo);
            vec![
                by_person
                    .or(by_assignee(&|_| true))
                    .or(by_department(&|_| true))
                    .or(unassigned)
                    .unwrap_or(TicketList::All),
            ]
        }
        // A long list that is not the agent's own might contain nothing that they may see.
        TicketScope::Agent(agent, departments) => {
            match by_person
                .or(by_assignee(&|named| named.matches(agent)))
                .or(by_department(&|id| departments.contains(&id)))
            {
                Some(list) => vec![list],
                None => {
                    let own = [
                        TicketList::AssignedTo(Some(agent.into())),
                        TicketList::RequestedBy(agent.into()),
                        TicketList::WithCollaborator(agent.into()),
                    ];
                    own.into_iter().chain(departments.into_iter().map(TicketList::InDepartment)).collect()
                }
            }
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

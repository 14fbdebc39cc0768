//! Choosing where to look for a list of tickets.

use deskless_auth::policy::{CompanyAccess, TicketScope};
use deskless_domain::id::{DepartmentId, IdRef};
use deskless_domain::ticket_filter::TicketFilter;
use deskless_store::feeds::TicketLane;

/// The narrowest lanes that between them hold every ticket which the caller sees and `filter` admits.
pub(crate) fn lanes(access: &CompanyAccess, filter: &TicketFilter) -> Vec<TicketLane> {
    // One person's lanes are short. A department's or an assignee's can be long.
    let by_person = filter
        .requester
        .flatten()
        .map(TicketLane::FiledBy)
        .or(filter.collaborator.flatten().map(TicketLane::CollaboratedBy));
    let by_assignee = |wanted: &dyn Fn(IdRef) -> bool| {
        filter
            .assignee
            .flatten()
            .filter(|named| wanted(*named))
            .map(|named| TicketLane::AssignedTo(Some(named)))
    };
    let by_department = |wanted: &dyn Fn(DepartmentId) -> bool| {
        filter.department.flatten().filter(|id| wanted(*id)).map(TicketLane::InDepartment)
    };
    match access.ticket_scope() {
        TicketScope::All => {
            let unassigned = filter.assignee.map(TicketLane::AssignedTo);
            vec![
                by_person
                    .or(by_assignee(&|_| true))
                    .or(by_department(&|_| true))
                    .or(unassigned)
                    .unwrap_or(TicketLane::All),
            ]
        }
        // A long lane that is not the agent's own could hold nothing that they see.
        TicketScope::Agent(agent, departments) => {
            match by_person
                .or(by_assignee(&|named| named.matches(agent)))
                .or(by_department(&|id| departments.contains(&id)))
            {
                Some(lane) => vec![lane],
                None => {
                    let own = [
                        TicketLane::AssignedTo(Some(agent.into())),
                        TicketLane::FiledBy(agent.into()),
                        TicketLane::CollaboratedBy(agent.into()),
                    ];
                    own.into_iter().chain(departments.into_iter().map(TicketLane::InDepartment)).collect()
                }
            }
        }
        TicketScope::Customer(customer) => {
            vec![TicketLane::FiledBy(customer.into()), TicketLane::JoinedBy(customer.into())]
        }
        TicketScope::Nothing => Vec::new(),
    }
}

/// Whether the lanes for `filter` hold hardly any ticket that it does not admit.
pub(super) fn are_exact(access: &CompanyAccess, filter: &TicketFilter) -> bool {
    let lanes = lanes(access, filter);
    let by_assignee = filter.assignee.is_none_or(|named| lanes == [TicketLane::AssignedTo(named)]);
    let by_department =
        filter.department.is_none_or(|id| id.is_some_and(|id| lanes == [TicketLane::InDepartment(id)]));
    let by_content =
        !filter.priorities.is_empty() || filter.issue_type.is_some() || filter.terms().next().is_some();
    by_assignee && by_department && !by_content && filter.requester.is_none() && filter.collaborator.is_none()
}

/// A well-formed, permitted request that the stored state rules out.
#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
pub enum Conflict {
    #[error("You already own a company. Each user can only own one company.")]
    AlreadyOwner,
    #[error("A company always has an owner. Transfer or delete the company first.")]
    OwnerNeeded,
    #[error("Only an account that belongs to a company can hold a staff role.")]
    CannotBeStaff,
    #[error("The agent does not belong to the same company as the ticket.")]
    AssigneeElsewhere,
    #[error("The assignee must be an active agent, admin or owner.")]
    AssigneeNotStaff,
    #[error("This agent is already assigned to this ticket.")]
    AlreadyAssigned,
    #[error("Cannot assign agent to a closed ticket.")]
    AssignClosed,
    #[error("This ticket is closed, and closed is final.")]
    TicketClosed,
}

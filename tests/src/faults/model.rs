//! A minimal in-memory model of the rules. The property test compares the app with it.

use std::collections::BTreeSet;

use proptest::prelude::*;

use super::weighted;

/// Each company starts with an owner and two agents. The last person belongs to none.
const PEOPLE: usize = 7;

#[derive(Debug, Clone, Copy, PartialEq, PartialOrd)]
pub enum Role {
    User,
    Agent,
    Admin,
    Owner,
}

#[derive(Debug, Clone, Copy)]
pub struct Step {
    pub actor: usize,
    /// Whether the company's owner acts instead of `actor`. This keeps most steps from being refused.
    pub by_owner: bool,
    pub company: usize,
    /// An index into the tickets, taken modulo their number.
    pub ticket: usize,
    pub other: usize,
    pub action: Action,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Action {
    Create,
    Reply,
    Note,
    Attach,
    Assign,
    Collaborate,
    Wait,
    Snooze,
    MarkRead,
    MarkUnread,
    /// A reply that resolves the ticket.
    ReplyAndResolve,
    Close,
    Delete,
    AssignRole(Role),
    Transfer,
    Leave,
    DeleteCompany,
    Read,
    /// Runs the stream and the schedule.
    Settle,
}

pub fn step() -> impl Strategy<Value = Step> {
    let action = weighted(&[
        (24, Action::Create),
        (14, Action::Reply),
        (14, Action::Note),
        (10, Action::Attach),
        (22, Action::Assign),
        (20, Action::Collaborate),
        (10, Action::Wait),
        (8, Action::Snooze),
        (8, Action::MarkRead),
        (4, Action::MarkUnread),
        (8, Action::ReplyAndResolve),
        (6, Action::Close),
        (5, Action::Delete),
        (6, Action::AssignRole(Role::User)),
        (10, Action::AssignRole(Role::Agent)),
        (4, Action::AssignRole(Role::Admin)),
        (6, Action::Transfer),
        (6, Action::Leave),
        (1, Action::DeleteCompany),
        (36, Action::Read),
        (12, Action::Settle),
    ]);
    (0..PEOPLE, any::<bool>(), 0..2_usize, 0..64_usize, 0..PEOPLE, action).prop_map(
        |(actor, by_owner, company, ticket, other, action)| Step {
            actor,
            by_owner,
            company,
            ticket,
            other,
            action,
        },
    )
}

#[derive(Debug, Default)]
pub struct Ticket {
    pub company: usize,
    pub title: String,
    pub requester: usize,
    pub assignee: Option<usize>,
    pub collaborators: BTreeSet<usize>,
    /// People who left the staff while they were on this ticket. The job that removes them may not have run
    /// yet.
    pub leavers: BTreeSet<usize>,
    pub is_resolved: bool,
    pub is_closed: bool,
    pub needs_reply: bool,
    pub is_waiting: bool,
    pub is_snoozed: bool,
    pub read_by: BTreeSet<usize>,
    pub is_deleted: bool,
    /// Each comment's body, and whether it is an internal note.
    pub comments: Vec<(String, bool)>,
    pub files: usize,
}

impl Ticket {
    pub fn is_unfinished(&self) -> bool {
        !self.is_resolved && !self.is_closed
    }

    fn add_comment(&mut self, author: usize, body: &str, is_note: bool) {
        self.comments.push((body.to_owned(), is_note));
        self.read_by = [author].into();
        if is_note {
            return;
        }
        self.needs_reply = author == self.requester;
        if self.needs_reply {
            (self.is_resolved, self.is_waiting, self.is_snoozed) = (false, false, false);
        }
    }

    fn leave_queue(&mut self) {
        (self.needs_reply, self.is_waiting, self.is_snoozed) = (false, false, false);
    }
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Access {
    Staff,
    Customer,
    Denied,
    /// The access depends on how far a background job has come.
    Unknown,
}

pub struct Model {
    /// Each person's company and role.
    pub memberships: [Option<(usize, Role)>; PEOPLE],
    pub tickets: Vec<Ticket>,
    /// People whose company was deleted. The job that lets another company add them may not have run yet.
    former_members: BTreeSet<usize>,
}

impl Model {
    pub fn new() -> Self {
        let membership = |person| {
            (person < 6).then_some((person / 3, if person % 3 == 0 { Role::Owner } else { Role::Agent }))
        };
        Self {
            memberships: std::array::from_fn(membership),
            tickets: Vec::new(),
            former_members: BTreeSet::new(),
        }
    }

    pub fn owner(&self, company: usize) -> Option<usize> {
        self.memberships.iter().position(|membership| *membership == Some((company, Role::Owner)))
    }

    pub fn role(&self, person: usize, company: usize) -> Option<Role> {
        self.memberships[person].filter(|(own, _)| *own == company).map(|(_, role)| role)
    }

    pub fn access(&self, person: usize, ticket: &Ticket) -> Access {
        let is_on_it = ticket.assignee == Some(person) || ticket.collaborators.contains(&person);
        match self.role(person, ticket.company) {
            _ if ticket.is_deleted => Access::Denied,
            Some(Role::Admin | Role::Owner) => Access::Staff,
            Some(Role::Agent) if ticket.leavers.contains(&person) => Access::Unknown,
            Some(Role::Agent) if is_on_it => Access::Staff,
            _ if ticket.requester == person => Access::Customer,
            _ => Access::Denied,
        }
    }

    /// Applies a step, and returns whether it is allowed. `None` means that the outcome cannot be predicted,
    /// so the step must be skipped.
    pub fn apply(&mut self, step: Step, label: &str) -> Option<bool> {
        let Step { actor, company, other, .. } = step;
        match step.action {
            Action::Create => {
                let ticket = Ticket {
                    company,
                    title: label.to_owned(),
                    requester: actor,
                    needs_reply: true,
                    read_by: [actor].into(),
                    ..Ticket::default()
                };
                Some(self.owner(company).inspect(|_| self.tickets.push(ticket)).is_some())
            }
            Action::AssignRole(_) if self.former_members.contains(&other) => None,
            Action::AssignRole(role) => {
                let Some((company, own)) = self.memberships[actor] else { return Some(false) };
                let is_below =
                    self.memberships[other].is_none_or(|(theirs, held)| theirs == company && held < own);
                let is_allowed = own >= Role::Admin && role < own && is_below;
                is_allowed.then(|| self.set_membership(other, Some((company, role))));
                Some(is_allowed)
            }
            Action::Transfer => {
                let is_allowed = self.owner(company) == Some(actor) && self.role(other, company).is_some();
                if is_allowed {
                    self.set_membership(actor, Some((company, Role::Admin)));
                    self.set_membership(other, Some((company, Role::Owner)));
                }
                Some(is_allowed)
            }
            Action::Leave => {
                let is_allowed = self.memberships[actor].is_some_and(|(_, role)| role < Role::Owner);
                is_allowed.then(|| self.set_membership(actor, None));
                Some(is_allowed)
            }
            Action::DeleteCompany if self.owner(company) == Some(actor) => {
                let members: Vec<_> =
                    (0..PEOPLE).filter(|person| self.role(*person, company).is_some()).collect();
                self.former_members.extend(members);
                self.memberships =
                    self.memberships.map(|membership| membership.filter(|(own, _)| *own != company));
                self.tickets.iter_mut().for_each(|ticket| ticket.is_deleted |= ticket.company == company);
                Some(true)
            }
            Action::DeleteCompany => Some(false),
            _ => self.apply_to_ticket(step, label),
        }
    }

    fn apply_to_ticket(
        &mut self,
        Step { actor, ticket, other, action, .. }: Step,
        label: &str,
    ) -> Option<bool> {
        let seen = self.tickets.get(ticket)?;
        let access = Some(self.access(actor, seen)).filter(|access| *access != Access::Unknown)?;
        let is_staff = access == Access::Staff;
        let is_admin = is_staff && self.role(actor, seen.company) >= Some(Role::Admin);
        let is_eligible = self.role(other, seen.company) >= Some(Role::Agent) && seen.assignee != Some(other);
        let takes_part = access != Access::Denied && !seen.is_closed;
        let ticket = &mut self.tickets[ticket];
        match action {
            Action::Assign | Action::Collaborate
                if ticket.leavers.contains(&other) || ticket.assignee == Some(other) =>
            {
                return None;
            }
            Action::Reply if takes_part => ticket.add_comment(actor, label, false),
            Action::Note if takes_part && is_staff => ticket.add_comment(actor, label, true),
            // The requester's own reply would reopen a ticket that is resolved already.
            Action::ReplyAndResolve if ticket.is_resolved && actor == ticket.requester => return None,
            Action::ReplyAndResolve if takes_part && is_staff => {
                ticket.add_comment(actor, label, false);
                ticket.is_resolved = true;
                ticket.leave_queue();
            }
            Action::Wait if is_staff && ticket.is_unfinished() => ticket.is_waiting = true,
            Action::Snooze if is_staff && ticket.is_unfinished() => ticket.is_snoozed = true,
            Action::MarkRead if is_staff => _ = ticket.read_by.insert(actor),
            Action::MarkUnread if is_staff => _ = ticket.read_by.remove(&actor),
            Action::Attach if takes_part => ticket.files += 1,
            Action::Assign if takes_part && is_admin && is_eligible => {
                ticket.assignee = Some(other);
                ticket.collaborators.remove(&other);
            }
            Action::Collaborate
                if takes_part
                    && (is_admin || (access == Access::Staff && ticket.assignee == Some(actor)))
                    && is_eligible
                    && ticket.requester != other =>
            {
                return Some(ticket.collaborators.insert(other));
            }
            Action::Close if access != Access::Denied => {
                ticket.is_closed = true;
                ticket.leave_queue();
            }
            Action::Delete if is_admin => ticket.is_deleted = true,
            _ => return Some(false),
        }
        Some(true)
    }

    fn set_membership(&mut self, person: usize, membership: Option<(usize, Role)>) {
        self.memberships[person] = membership;
        for ticket in
            self.tickets.iter_mut().filter(|_| membership.is_none_or(|(_, role)| role == Role::User))
        {
            if ticket.assignee == Some(person) || ticket.collaborators.contains(&person) {
                ticket.leavers.insert(person);
            }
        }
    }
}

//! A ticket and its status flow.

use serde::{Deserialize, Serialize};

use crate::conflict::Conflict;
use crate::event::Audited;
use crate::id::{CompanyId, PersonId, PublicId, TicketId};
use crate::input::Problem;
use crate::is_default;
use crate::person::Person;
use crate::text::{Paragraphs, Rule};
use crate::time::Time;

text!(Title, Rule::chars(255));
text!(Description, Rule::LONG);
text!(
    #[derive(Default)]
    Category,
    Rule::chars(100).or_blank()
);

choice! {
    /// Where a ticket stands, in the order it normally moves.
    Status { Open = "open", InProgress = "in_progress", Resolved = "resolved", Closed = "closed" }
}

choice! {
    #[derive(Default)]
    Priority { Low = "low", #[default] Medium = "medium", High = "high", Urgent = "urgent" }
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Ticket {
    pub id: TicketId,
    pub version: u64,
    pub public_id: PublicId,
    pub company: CompanyId,
    #[serde(default, skip_serializing_if = "is_default")]
    pub requester: Option<PersonId>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub assignee: Option<PersonId>,
    pub title: Title,
    pub description: Description,
    pub status: Status,
    pub priority: Priority,
    #[serde(default, skip_serializing_if = "is_default")]
    pub category: Category,
    #[serde(default, skip_serializing_if = "is_default")]
    pub resolution: Option<Resolution>,
    pub created_at: Time,
    pub updated_at: Time,
    #[serde(default, skip_serializing_if = "is_default")]
    pub closed_at: Option<Time>,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Resolution {
    pub text: Paragraphs,
    pub by: PersonId,
    pub at: Time,
}

impl Ticket {
    pub fn new(id: TicketId, company: CompanyId, title: Title, description: Description, now: Time) -> Self {
        Self {
            id,
            version: 0,
            public_id: PublicId::generate(),
            company,
            requester: None,
            assignee: None,
            title,
            description,
            status: Status::Open,
            priority: Priority::default(),
            category: Category::default(),
            resolution: None,
            created_at: now,
            updated_at: now,
            closed_at: None,
        }
    }

    pub fn number(&self) -> u64 {
        self.id.number()
    }

    pub fn is_closed(&self) -> bool {
        self.status == Status::Closed
    }

    /// The resolution, once the ticket is closed and it can no longer be withdrawn by reopening.
    pub fn final_resolution(&self) -> Option<&Resolution> {
        self.resolution.as_ref().filter(|_| self.is_closed())
    }

    /// Any move is in the flow except one out of `closed`; who may make it is the policy's matter.
    /// Reopening withdraws the resolution, which evidently was none.
    pub fn move_to(&mut self, status: Status, now: Time) -> Result<(), Conflict> {
        if status == self.status {
            return Ok(());
        }
        if self.is_closed() {
            return Err(Conflict::TicketClosed);
        }
        self.status = status;
        self.closed_at = self.is_closed().then_some(now);
        if status < Status::Resolved {
            self.resolution = None;
        }
        Ok(())
    }

    /// Sets the resolution's text. Blank text removes it.
    pub fn resolve(&mut self, text: Paragraphs, by: PersonId, now: Time) -> Result<(), Problem> {
        if text.as_str().trim().is_empty() {
            self.resolution = None;
        } else if self.status < Status::Resolved {
            return Err(Problem::other("Only a resolved or closed ticket can have a resolution."));
        } else if self.resolution.as_ref().is_none_or(|current| current.text != text) {
            self.resolution = Some(Resolution { text, by, at: now });
        }
        Ok(())
    }

    /// Gives the ticket to `agent`, who is `None` if the id named nobody in the ticket's company.
    pub fn assign(&mut self, agent: Option<&Person>) -> Result<(), Conflict> {
        if self.is_closed() {
            return Err(Conflict::AssignClosed);
        }
        let agent = agent.ok_or(Conflict::AssigneeElsewhere)?;
        if self.assignee == Some(agent.id) {
            return Err(Conflict::AlreadyAssigned);
        }
        self.assignee = Some(eligible_assignee(self.company, Some(agent))?);
        Ok(())
    }

    pub fn unassign(&mut self) -> Result<(), Conflict> {
        if self.is_closed() {
            return Err(Conflict::TicketClosed);
        }
        self.assignee = None;
        Ok(())
    }
}

/// The id of `agent`, if tickets of `company` can be given to them.
pub fn eligible_assignee(company: CompanyId, agent: Option<&Person>) -> Result<PersonId, Conflict> {
    let agent = agent.ok_or(Conflict::AssigneeElsewhere)?;
    (agent.is_active() && agent.is_staff_of(company)).then_some(agent.id).ok_or(Conflict::AssigneeNotStaff)
}

impl Audited for Ticket {
    const NAMED_ONLY: &[&str] = &["public_id"];
    const UNRECORDED: &[&str] = &["closed_at"];
}

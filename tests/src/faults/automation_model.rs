//! A model of one company that uses rules, auto-assignment and merging. `automation.rs` compares the app with it.

use proptest::prelude::*;

use super::weighted;

pub const CUSTOMERS: usize = 3;
pub const AGENTS: usize = 2;
pub const MAX_OPEN_TICKETS: usize = 3;

#[derive(Debug, Clone, Copy)]
pub struct Step {
    /// A customer or an agent, taken modulo their number.
    pub person: usize,
    /// Indexes into the tickets, taken modulo their number.
    pub ticket: usize,
    pub other: usize,
    pub action: Action,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Action {
    /// A rule greets the customer, and routes the ticket to the department.
    Create,
    /// A rule adds a note.
    CustomerReply,
    /// The owner replies with a macro, which makes the ticket wait.
    Macro,
    Resolve,
    /// The owner takes the ticket.
    Take,
    Merge,
    SetAvailable(bool),
    /// Long enough for the timed rule to remind the customers of the waiting tickets.
    PassDays,
    Read,
    /// Runs the stream and the schedule.
    Settle,
}

pub fn step() -> impl Strategy<Value = Step> {
    let action = weighted(&[
        (20, Action::Create),
        (14, Action::CustomerReply),
        (14, Action::Macro),
        (6, Action::Resolve),
        (4, Action::Take),
        (10, Action::Merge),
        (4, Action::SetAvailable(false)),
        (5, Action::SetAvailable(true)),
        (5, Action::PassDays),
        (12, Action::Read),
        (12, Action::Settle),
    ]);
    (0..6_usize, 0..64_usize, 0..64_usize, action).prop_map(|(person, ticket, other, action)| Step {
        person,
        ticket,
        other,
        action,
    })
}

#[derive(Debug, Default)]
pub struct Ticket {
    pub requester: usize,
    /// It is also the title. Each rule's message quotes it.
    pub description: String,
    /// Each comment's body, and whether it is a note.
    pub comments: Vec<(String, bool)>,
    pub merged: Vec<usize>,
    pub is_merged: bool,
    pub is_resolved: bool,
    pub is_taken: bool,
    pub customer_replies: usize,
    awaits_reminder: bool,
}

impl Ticket {
    pub fn replies(&self) -> Vec<String> {
        self.comments.iter().filter(|(_, is_note)| !is_note).map(|(body, _)| body.clone()).collect()
    }

    fn add_from_template(&mut self, start: &str, is_note: bool) {
        self.comments.push((format!("{start} {}", self.description), is_note));
    }
}

#[derive(Default)]
pub struct Model {
    pub tickets: Vec<Ticket>,
    pub is_away: [bool; AGENTS],
}

impl Model {
    /// Applies a step, and returns whether it is allowed. `None` means that it must be skipped.
    pub fn apply(&mut self, step: Step, label: &str) -> Option<bool> {
        match step.action {
            Action::Create => {
                let mut ticket = Ticket {
                    requester: step.person % CUSTOMERS,
                    description: label.to_owned(),
                    ..Ticket::default()
                };
                ticket.add_from_template("Greeting", false);
                self.tickets.push(ticket);
            }
            Action::SetAvailable(is_available) => self.is_away[step.person % AGENTS] = !is_available,
            Action::PassDays => {
                for ticket in self.tickets.iter_mut().filter(|ticket| ticket.awaits_reminder) {
                    ticket.add_from_template("Reminder", false);
                    ticket.awaits_reminder = false;
                }
            }
            Action::Merge => return self.merge(step.ticket, step.other),
            Action::Read | Action::Settle => {}
            _ => return self.apply_to_ticket(step, label),
        }
        Some(true)
    }

    /// All that staff read on a ticket, in no particular order.
    pub fn staff_messages(&self, index: usize) -> Vec<String> {
        let ticket = &self.tickets[index];
        let merged = ticket.merged.iter().map(|index| &self.tickets[*index]);
        let comments =
            merged.clone().chain([ticket]).flat_map(|ticket| &ticket.comments).map(|(body, _)| body.clone());
        merged.map(|ticket| ticket.description.clone()).chain(comments).collect()
    }

    fn apply_to_ticket(&mut self, step: Step, label: &str) -> Option<bool> {
        let ticket = self.tickets.get_mut(step.ticket)?;
        match step.action {
            Action::Take if ticket.is_taken => return None,
            _ if ticket.is_merged => return Some(false),
            Action::CustomerReply => {
                ticket.comments.push((label.to_owned(), false));
                ticket.add_from_template("Note", true);
                ticket.customer_replies += 1;
                (ticket.is_resolved, ticket.awaits_reminder) = (false, false);
            }
            Action::Macro if ticket.is_resolved => return Some(false),
            Action::Macro => {
                ticket.add_from_template("Macro", false);
                ticket.awaits_reminder = true;
            }
            Action::Resolve => (ticket.is_resolved, ticket.awaits_reminder) = (true, false),
            _ => ticket.is_taken = true,
        }
        Some(true)
    }

    fn merge(&mut self, index: usize, into: usize) -> Option<bool> {
        let (ticket, survivor) = (self.tickets.get(index)?, self.tickets.get(into)?);
        if ticket.is_merged && survivor.merged.contains(&index) {
            return None;
        }
        if index == into || ticket.is_merged || survivor.is_merged {
            return Some(false);
        }
        let (merged, is_open) = ([ticket.merged.as_slice(), &[index]].concat(), !ticket.is_resolved);
        // Whether the survivor's wait ends depends on who wrote last, which this model does not track.
        if is_open && survivor.awaits_reminder {
            return None;
        }
        let survivor = &mut self.tickets[into];
        survivor.merged.extend(merged);
        survivor.is_resolved &= !is_open;
        (self.tickets[index].is_merged, self.tickets[index].awaits_reminder) = (true, false);
        Some(true)
    }
}

//! The orders in which the queue can be listed.

use super::QueueRow;
use crate::tickets::Priority;
use crate::time::Time;

choice! {
    /// An order of open and in-progress tickets.
    Sort {
        /// The longest wait for a reply first. Tickets that need none follow, latest message first.
        NeedsReply = "needs_reply",
        /// The latest message first.
        LastMessage = "last_message",
        /// Urgent first, and then as for `needs_reply`.
        Priority = "priority",
        /// The first SLA deadline first. Tickets without one follow, as for `needs_reply`.
        SlaDue = "sla_due",
    }
}

impl QueueRow {
    /// A text by which rows sort in the order of `sort`, or newest first without one. No two rows share it.
    pub fn position(&self, sort: Option<Sort>) -> String {
        let by_wait = || match self.state.needs_reply_since {
            Some(since) => format!("0{}", earliest_first(since)),
            None => format!("1{}", latest_first(self.state.last_message_at)),
        };
        let key = match sort {
            None => format!("{:016x}", !self.number),
            Some(Sort::NeedsReply) => by_wait(),
            Some(Sort::LastMessage) => latest_first(self.state.last_message_at),
            Some(Sort::Priority) => {
                let higher = Priority::ALL.iter().filter(|priority| **priority > self.priority).count();
                format!("{higher}{}", by_wait())
            }
            Some(Sort::SlaDue) => match self.due_at {
                Some(due_at) => format!("0{}", earliest_first(due_at)),
                None => format!("1{}", by_wait()),
            },
        };
        format!("{key}{:012x}", self.number)
    }
}

fn earliest_first(time: Time) -> String {
    format!("{:016x}", time.micros().abs_diff(i64::MIN))
}

fn latest_first(time: Time) -> String {
    format!("{:016x}", time.micros().abs_diff(i64::MAX))
}

//! A ticket's status, and what each one means.
//!
//! Other code asks these methods and never compares statuses by order. Each match names every status, so a
//! new status does not compile until its meaning is stated here.

choice! {
    /// A ticket's status. The values are listed in the order that a ticket normally moves through them.
    Status { Open = "open", InProgress = "in_progress", Resolved = "resolved", Closed = "closed" }
}

impl Status {
    /// Whether the work is done. A finished ticket can have a resolution, its SLA timers are stopped, and it
    /// does not count towards anyone's workload.
    pub fn is_finished(self) -> bool {
        match self {
            Self::Open | Self::InProgress => false,
            Self::Resolved | Self::Closed => true,
        }
    }

    /// Whether the status can never change again. Such a ticket takes no replies and no new assignee.
    pub fn is_closed(self) -> bool {
        match self {
            Self::Open | Self::InProgress | Self::Resolved => false,
            Self::Closed => true,
        }
    }

    /// Whether the ticket is finished and can still be reopened, as a customer's reply does.
    pub fn can_be_reopened(self) -> bool {
        self.is_finished() && !self.is_closed()
    }

    /// The statuses of tickets that are still being worked on.
    pub fn unfinished() -> impl Iterator<Item = Self> {
        Self::ALL.iter().copied().filter(|status| !status.is_finished())
    }
}

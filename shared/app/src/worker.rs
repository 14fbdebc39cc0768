//! What background work is done with.

use std::time::Duration;

use deskless_auth::policy::Background;
use deskless_domain::event::Event;
use deskless_domain::job::Job;
use deskless_domain::time::Clock;
use deskless_store::Table;

use crate::Result;

/// The stream gives a job a moment and leaves the rest to the schedule, so that one large job does
/// not hold up the events behind it.
const STREAM_SLICE: Duration = Duration::from_secs(2);

/// The counterpart of [`crate::App`] for work that has no caller. It holds no signing key.
#[derive(Clone)]
pub struct Worker {
    pub(crate) table: Table,
    pub(crate) clock: Clock,
    pub(crate) authority: Background,
    /// The longest that one job runs before it saves its place and yields.
    pub(crate) longest_slice: Duration,
}

impl Worker {
    #[expect(clippy::disallowed_methods, reason = "this is background work")]
    pub fn new(table: Table, clock: Clock) -> Self {
        Self { table, clock, authority: Background::assume(), longest_slice: Duration::from_secs(20) }
    }

    pub fn with_longest_slice(self, longest_slice: Duration) -> Self {
        Self { longest_slice, ..self }
    }

    /// Carries out what follows from `event`. It is safe to call twice, and in any order.
    pub async fn follow(&self, event: &Event) -> Result<()> {
        for job in Job::following(event, self.clock.now()) {
            self.run(job, STREAM_SLICE).await?;
        }
        Ok(())
    }
}

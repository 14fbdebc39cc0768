use std::time::Duration;

use deskless_auth::policy::SystemAccess;
use deskless_domain::id::{CompanyId, EventId};
use deskless_domain::jobs::{Job, JobId};
use deskless_domain::time::Time;

use crate::item::{IndexEntry, IndexPartition};
use crate::transaction::Condition;
use crate::{Key, ListQuery, Record, Result, Table};

/// Every company's jobs pass through these lists, with four writes each.
const SHARDS: u128 = 16;
/// A finished job outlasts the stream's 24 hours, so a replayed event finds it done.
const FINISHED_JOB_TTL: Duration = Duration::from_hours(7 * 24);

pub fn job(id: JobId) -> Key<Job> {
    Key::new(format!("JOB#{}", id.event), format!("JOB#{}", id.task_digest))
}

/// The jobs that one event caused.
pub fn jobs_of(event: EventId) -> ListQuery<Job> {
    ListQuery::with_prefix(format!("JOB#{event}"), "JOB#")
}

/// The jobs due by `now`, longest overdue first.
pub fn jobs_due(now: Time) -> ListQuery<Job> {
    ListQuery::over_indexes((0..SHARDS).map(due)).up_to(format!("{now}~"))
}

fn due(shard: u128) -> IndexPartition {
    IndexPartition::new(1, format!("DUE#{shard}"))
}

impl Record for Job {
    record!("job", open, version);

    fn key(&self) -> Key<Self> {
        job(self.id)
    }

    /// A job holds only ids, and must survive the erasure that it may be carrying out.
    fn tenant(&self) -> Option<CompanyId> {
        None
    }

    fn index_entries(&self) -> Vec<IndexEntry> {
        let JobId { event, task_digest } = self.id;
        let listing = |time| due(event.uuid().as_u128() % SHARDS).at(format!("{time}#{event}#{task_digest}"));
        self.due_at.map(listing).into_iter().collect()
    }

    /// A finished backfill is kept for good, or it would start again.
    fn ttl(&self) -> Option<Time> {
        let expires = self.due_at.is_none() && self.id.event != Job::UPGRADE;
        expires.then(|| self.updated_at + FINISHED_JOB_TTL)
    }
}

impl Table {
    pub async fn delete_job(&self, _: SystemAccess, id: JobId) -> Result<()> {
        self.remove(&[job(id).0]).await
    }

    /// Writes a new job, or the next state of one as it was read. It fails as stale if another
    /// worker got there first.
    pub async fn save_job(&self, _: SystemAccess, job: &mut Job) -> Result<()> {
        let condition = if job.is_stored() { Condition::unchanged(job) } else { Condition::Absent };
        job.version += 1;
        self.put(job, condition).await
    }
}

//! The keys of background jobs, and the index of jobs that are due.

use std::time::Duration;

use deskless_auth::policy::SystemAccess;
use deskless_domain::id::{CompanyId, EventId};
use deskless_domain::jobs::{Job, JobId};
use deskless_domain::time::Time;

use crate::condition::Condition;
use crate::item::{IndexEntry, IndexPartition};
use crate::{Key, ListQuery, Record, Result, Table};

/// The index of due jobs is sharded, because every job of every company writes to it twice.
const SHARDS: u128 = 16;
/// A finished job is kept longer than the stream's 24 hours, so that a replayed event finds it finished.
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

    /// A job belongs to no company. It contains only ids, and must survive the erasure that it may be
    /// performing.
    fn tenant(&self) -> Option<CompanyId> {
        None
    }

    fn index_entries(&self) -> Vec<IndexEntry> {
        let JobId { event, task_digest } = self.id;
        let entry = |time| due(event.uuid().as_u128() % SHARDS).at(format!("{time}#{event}#{task_digest}"));
        self.due_at.map(entry).into_iter().collect()
    }

    /// A finished backfill never expires. Otherwise it would start again.
    fn ttl(&self) -> Option<Time> {
        let expires = self.due_at.is_none() && self.id.event != Job::UPGRADE;
        expires.then(|| self.updated_at + FINISHED_JOB_TTL)
    }
}

impl Table {
    pub async fn delete_job(&self, _: SystemAccess, id: JobId) -> Result<()> {
        self.remove(&[job(id).0]).await
    }

    /// Creates or updates a job. Fails with `Error::Stale` if another worker wrote it first.
    pub async fn save_job(&self, _: SystemAccess, job: &mut Job) -> Result<()> {
        let condition = if job.is_stored() { Condition::unchanged(job) } else { Condition::Absent };
        job.version += 1;
        self.put(job, condition).await
    }
}

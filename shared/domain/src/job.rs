//! Jobs: work that follows from an event and is too large, slow or fallible to do in one go.

use std::time::Duration;

use serde::{Deserialize, Serialize};

use crate::event::{Event, EventKind, Subject};
use crate::id::{CompanyId, EventId, PersonId};
use crate::is_default;
use crate::time::Time;

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Job {
    pub id: JobId,
    pub version: u64,
    pub task: Task,
    /// When it should next run. `None` once it is over.
    #[serde(default, skip_serializing_if = "is_default")]
    pub due_at: Option<Time>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub progress: Progress,
    /// Runs in a row that ended in an error.
    #[serde(default, skip_serializing_if = "is_default")]
    pub failures: u32,
    pub updated_at: Time,
}

/// A job is named after its cause, so an event that is delivered twice makes it once.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub struct JobId {
    pub event: EventId,
    /// Its place among the event's tasks.
    pub index: usize,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Task {
    EraseCompany {
        company: CompanyId,
    },
    /// Takes someone who is no longer staff off the company's unclosed tickets.
    ReleaseWork {
        company: CompanyId,
        person: PersonId,
    },
}

/// How far a job has come.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct Progress {
    /// Whether this is the later sweep, for writes that were in flight during the first.
    pub second_sweep: bool,
    pub stage: u8,
    /// Where the stage goes on.
    pub position: Option<String>,
}

impl Job {
    /// The jobs that `event` calls for.
    pub fn following(event: &Event, now: Time) -> Vec<Self> {
        let job = |(index, task)| Self {
            id: JobId { event: event.id, index },
            version: 0,
            task,
            due_at: Some(now),
            progress: Progress::default(),
            failures: 0,
            updated_at: now,
        };
        Task::following(event).into_iter().enumerate().map(job).collect()
    }

    /// The wait after a failure: a minute, doubling up to about an hour.
    pub fn back_off(&self) -> Duration {
        Duration::from_mins(1 << self.failures.saturating_sub(1).min(6))
    }
}

impl Task {
    fn following(event: &Event) -> Vec<Self> {
        let what = &event.what;
        let Some(company) = what.company else { return Vec::new() };
        let demoted = what.change("role").is_some_and(|role| role.to == "user");
        match (what.kind, what.subject) {
            (EventKind::CompanyDeleted, _) => vec![Self::EraseCompany { company }],
            (_, Subject::Person(person)) if demoted => vec![Self::ReleaseWork { company, person }],
            _ => Vec::new(),
        }
    }
}

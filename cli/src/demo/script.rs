//! The shape of `script.yaml`.

use std::collections::BTreeMap;
use std::time::Duration;

use anyhow::Result;
use serde::{Deserialize, Serialize};
use serde_json::Value;

#[derive(Deserialize)]
pub struct Script {
    pub company: Company,
    /// The first is the owner.
    pub staff: Vec<Member>,
    /// The first member of each is its head.
    pub departments: BTreeMap<String, Vec<String>>,
    /// By name. Any other customer writes from `mail.example` and has no notes.
    pub customers: BTreeMap<String, Customer>,
    /// Request bodies, by their route.
    pub config: BTreeMap<String, Vec<Value>>,
    /// The address of each mailbox, and its department.
    pub mailboxes: BTreeMap<String, String>,
    /// Raw messages, which arrive after the tickets.
    pub mail: Vec<String>,
    /// What the owner sets up and does last, so that it leaves the earlier tickets as they are.
    pub automation: Vec<Request>,
    tickets: Vec<DemoTicket>,
}

/// In its path and body, `$name` stands for the id of the person, department or earlier result with that name.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Request {
    /// A method, and a path below `/api/v1/`.
    pub send: String,
    #[serde(default)]
    pub body: Value,
    /// A name for the id of what it creates.
    pub name: Option<String>,
}

#[derive(Serialize, Deserialize)]
pub struct Company {
    name: String,
    pub slug: String,
    email: String,
    agent_scope: String,
    agents_assign: bool,
    auto_close_days: u16,
    time_zone: String,
    satisfaction_enabled: bool,
    brand_color: String,
    welcome_text: String,
}

#[derive(Deserialize)]
pub struct Member {
    pub username: String,
    pub name: String,
    pub email: String,
    pub role: String,
}

#[derive(Clone, Default, Deserialize)]
pub struct Customer {
    pub email: Option<String>,
    pub notes: Option<String>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct DemoTicket {
    hours_ago: f64,
    pub from: String,
    pub title: String,
    pub text: String,
    pub kind: String,
    pub department: String,
    pub priority: String,
    pub order: Option<String>,
    #[serde(default)]
    pub tags: Vec<String>,
    #[serde(default)]
    pub agent: String,
    /// The time from each action to the next.
    #[serde(default)]
    minutes_between: u64,
    #[serde(default)]
    then: Vec<Action>,
}

#[derive(Deserialize)]
pub enum Action {
    Assign,
    Reply(String),
    /// A reply by the customer. `Reply` is the agent's.
    CustomerReply(String),
    Note(String),
    /// Holds the body of the request.
    Forward(Value),
    /// Holds the body of a PATCH.
    Edit(Value),
    /// Holds the number of hours.
    Snooze(u64),
    /// Holds the collaborator's username.
    AddCollaborator(String),
    Resolve(String),
    Close(String),
    /// Holds the body of the customer's request.
    Rate(Value),
}

impl Script {
    pub fn read() -> Result<Self> {
        Ok(serde_norway::from_str(include_str!("script.yaml"))?)
    }

    /// Returns every step, oldest first, with how long ago it happened. A step with no action creates the
    /// ticket.
    pub fn steps(&self) -> Vec<(Duration, &DemoTicket, Option<&Action>)> {
        let mut steps = Vec::new();
        for ticket in &self.tickets {
            let mut ago = Duration::from_secs_f64(ticket.hours_ago * 3600.0);
            for action in [None].into_iter().chain(ticket.then.iter().map(Some)) {
                steps.push((ago, ticket, action));
                ago = ago.saturating_sub(Duration::from_mins(ticket.minutes_between));
            }
        }
        steps.sort_by_key(|(ago, ..)| std::cmp::Reverse(*ago));
        steps
    }
}

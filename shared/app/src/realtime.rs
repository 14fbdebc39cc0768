//! Opening sockets, and subscribing them to channels.

use std::time::Duration;

use deskless_auth::policy::{Access, Action, Denied, Grant};
use deskless_auth::token::LinkToken;
use deskless_auth::{Caller, Unauthenticated};
use deskless_domain::department::Department;
use deskless_domain::id::Ref;
use deskless_domain::input::{Problem, Problems};
use deskless_domain::realtime::{Channel, Pass, Socket};
use deskless_domain::sign_in::SignInRef;
use deskless_domain::time::{Clock, Time};
use deskless_store::{Change, Reads, Table, keys};
use futures::future::BoxFuture;
use serde_json::{Value, json};

use crate::call::{establish, retrying};
use crate::{Call, Error, Result};

const PASS_LIFE: Duration = Duration::from_mins(1);
/// The gateway ends every connection by then, whether or not it says so.
const SOCKET_LIFE: Duration = Duration::from_hours(2);
const MAX_CHANNELS: usize = 50;

/// A way of sending to open sockets.
pub trait Sockets: Send + Sync {
    /// False if the socket is gone.
    fn post<'a>(&'a self, socket: &'a str, message: String) -> BoxFuture<'a, Result<bool>>;
}

/// What the server sends. `data` holds only ids, so it tells nothing that a fetch would not.
pub fn message(channel: impl Into<Value>, event: &str, data: Value) -> String {
    json!({"channel": channel.into(), "event": event, "data": data}).to_string()
}

/// A URL that opens one socket for the caller's sign-in, within a minute.
pub async fn issue_url(call: &Call) -> Result<String> {
    let base = call
        .app
        .settings
        .socket_url
        .as_ref()
        .ok_or_else(|| Error::Internal("DESKLESS_SOCKET_URL is not set".to_owned()))?;
    let mut attempt = call.attempt();
    let caller = attempt.caller().await?;
    let listener = SignInRef::from(call.claims()?);
    let token = LinkToken::mint(listener.person.number());
    let mut change = attempt.change(caller.grant());
    change.create(&Pass {
        digest: token.digest(),
        version: 0,
        listener,
        expires_at: attempt.now + PASS_LIFE,
    })?;
    attempt.table.commit_bookkeeping(change).await?;
    Ok(format!("{base}?token={}", token.expose()))
}

/// What the `realtime` function works with.
#[derive(Clone)]
pub struct Switchboard {
    table: Table,
    clock: Clock,
}

impl Switchboard {
    pub fn new(table: Table, clock: Clock) -> Self {
        Self { table, clock }
    }

    /// Uses up the pass in `token`.
    pub async fn connect(&self, socket: &str, token: &str) -> Result<()> {
        retrying(|| async {
            let (mut reads, now) = (self.table.reads(), self.clock.now());
            let pass = reads
                .get(keys::pass(&LinkToken::presented(token)))
                .await?
                .filter(|pass| now < pass.expires_at);
            let pass = pass.ok_or(Unauthenticated::Invalid)?;
            let mut change = Change::new(establish(&mut reads, pass.listener, now).await?.grant(), now);
            change.delete(&pass)?;
            change.create(&Socket {
                id: socket.to_owned(),
                version: 0,
                listener: pass.listener,
                channels: Vec::new(),
                expires_at: now + SOCKET_LIFE,
            })?;
            Ok(self.table.commit_bookkeeping(change).await?)
        })
        .await
    }

    /// Starts or stops `socket` listening on `channel`.
    pub async fn tune(&self, socket: &str, channel: Channel, listening: bool) -> Result<()> {
        retrying(|| async {
            let (mut reads, now) = (self.table.reads(), self.clock.now());
            let before = reads
                .get(keys::socket(socket))
                .await?
                .filter(|socket| now < socket.expires_at)
                .ok_or(Unauthenticated::Ended)?;
            let caller = establish(&mut reads, before.listener, now).await?;
            let (mut after, mut change) = (before.clone(), Change::new(caller.grant(), now));
            after.channels.retain(|other| *other != channel);
            if listening {
                allow_listening(&mut reads, &caller, channel).await?;
                if after.channels.len() >= MAX_CHANNELS {
                    return Err(Problems::one(
                        "channel",
                        Problem::other(format!("A socket may have at most {MAX_CHANNELS}.")),
                    )
                    .into());
                }
                after.channels.push(channel);
                change.overwrite(&before.subscription(channel))?;
            } else {
                change.delete(&before.subscription(channel))?;
            }
            change.update(&before, &mut after)?;
            Ok(self.table.commit_bookkeeping(change).await?)
        })
        .await
    }

    pub async fn disconnect(&self, socket: &str) -> Result<()> {
        hang_up(&self.table, socket, self.clock.now()).await
    }
}

pub(crate) async fn hang_up(table: &Table, id: &str, now: Time) -> Result<()> {
    retrying(|| async {
        let Some(socket) = table.reads().get(keys::socket(id)).await? else { return Ok(()) };
        let mut change = Change::new(Grant::anonymous(), now);
        change.delete(&socket)?;
        socket.channels.iter().try_for_each(|channel| change.delete(&socket.subscription(*channel)))?;
        Ok(table.commit_bookkeeping(change).await?)
    })
    .await
}

/// This is asked again on each delivery, along with whether the listener sees that ticket.
pub(crate) async fn allow_listening(reads: &mut Reads<'_>, caller: &Caller, channel: Channel) -> Result<()> {
    let allowed = match channel {
        Channel::User(person) => person == caller.person().id,
        Channel::Company(company) => {
            let company = reads.get(keys::company(company)).await?.filter(|found| found.id() == company);
            Access::new(Some(caller), company)?.may(Action::WorkTickets)
        }
        Channel::Department(_) if caller.may(Action::CrossCompanies) => true,
        Channel::Department(department) => {
            let home = caller.at_home()?;
            let directory = home.directory(reads.get(keys::directory(home.company_id())).await?);
            directory.find::<Department>(department.uuid()).is_some() && home.works_in(department)
        }
        Channel::Ticket(ticket) => {
            reads.want(keys::ticket(ticket));
            let access = Access::new(
                Some(caller),
                reads.get(keys::company(Ref::Number(ticket.company_number()))).await?,
            )?;
            access.ticket(reads.get(keys::ticket(ticket)).await?)?.id == ticket
        }
    };
    Ok(allowed.then_some(()).ok_or(Denied::NotFound)?)
}

//! WebSocket connections, and the channels that they subscribe to.

use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Serialize};
use uuid::Uuid;

use crate::SourceItem;
use crate::id::{CompanyId, DepartmentId, PersonId, PublicId, TicketId};
use crate::identity::session::SessionRef;
use crate::time::Time;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Channel {
    Ticket(TicketId),
    Department(DepartmentId),
    Company(CompanyId),
    User(PersonId),
    /// The staff who have a ticket open. It carries no events.
    Presence(TicketId),
}

choice! {
    /// What a member of staff is doing on the ticket that they have open.
    Activity { Viewing = "viewing", TypingReply = "typing_reply", TypingNote = "typing_note" }
}

impl FromStr for Channel {
    type Err = ();

    fn from_str(name: &str) -> Result<Self, ()> {
        let id = |text: &str| text.parse::<Uuid>().map_err(drop);
        match name.split('.').collect::<Vec<_>>()[..] {
            ["ticket", ticket] => Ok(Self::Ticket(id(ticket)?.into())),
            ["ticket", ticket, "presence"] => Ok(Self::Presence(id(ticket)?.into())),
            ["department", department, "tickets"] => Ok(Self::Department(id(department)?.into())),
            ["company", company, "tickets"] => Ok(Self::Company(id(company)?.into())),
            ["user", person] => Ok(Self::User(id(person)?.into())),
            _ => Err(()),
        }
    }
}

impl fmt::Display for Channel {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Ticket(id) => write!(f, "ticket.{id}"),
            Self::Department(id) => write!(f, "department.{id}.tickets"),
            Self::Company(id) => write!(f, "company.{id}.tickets"),
            Self::User(id) => write!(f, "user.{id}"),
            Self::Presence(id) => write!(f, "ticket.{id}.presence"),
        }
    }
}

/// Whose permissions a socket has.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(untagged)]
pub enum SocketPrincipal {
    SignedIn(SessionRef),
    /// Someone who has a ticket's `public_id`. They receive that ticket's events until the id is replaced.
    LinkViewer {
        ticket: TicketId,
        secret: PublicId,
    },
}

impl SocketPrincipal {
    /// The number under which a [`ConnectToken`] is stored. The token's text starts with it.
    pub fn owner_number(self) -> u64 {
        match self {
            Self::SignedIn(session) => session.person.number(),
            Self::LinkViewer { ticket, .. } => ticket.company_number(),
        }
    }

    /// `None` for a link viewer.
    pub fn person(self) -> Option<PersonId> {
        if let Self::SignedIn(session) = self { Some(session.person) } else { None }
    }

    pub fn secret(self) -> Option<PublicId> {
        if let Self::LinkViewer { secret, .. } = self { Some(secret) } else { None }
    }
}

/// Permission to open one socket. A browser cannot send headers with a WebSocket request, and URLs end up in
/// logs. So the URL carries this token and never an access token.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct ConnectToken {
    pub digest: String,
    pub version: u64,
    #[serde(skip)]
    pub source: SourceItem,
    #[serde(rename = "listener")]
    pub principal: SocketPrincipal,
    pub expires_at: Time,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Socket {
    /// The gateway's id for the connection.
    pub id: String,
    pub version: u64,
    #[serde(skip)]
    pub source: SourceItem,
    #[serde(rename = "listener")]
    pub principal: SocketPrincipal,
    pub channels: Vec<Channel>,
    pub expires_at: Time,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Subscription {
    pub channel: Channel,
    pub socket: String,
    #[serde(rename = "listener")]
    pub principal: SocketPrincipal,
    pub expires_at: Time,
}

impl Socket {
    pub fn subscription(&self, channel: Channel) -> Subscription {
        Subscription {
            channel,
            socket: self.id.clone(),
            principal: self.principal,
            expires_at: self.expires_at,
        }
    }
}

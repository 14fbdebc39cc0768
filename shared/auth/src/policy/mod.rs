//! The role policy: who may see and do what.
//!
//! - The *caller* ([`Caller`](crate::Caller)) is the person whose session or API key made the request. An
//!   anonymous request has none.
//! - A *rank* ([`Rank`]) is someone's level in one company, from outsider to superuser.
//! - An *action* ([`Action`]) is something that requires a minimum rank, such as deleting tickets.
//! - [`Protected`] wraps a record that the store has read. Only the policy can unwrap it.
//! - [`CompanyAccess`] is what one caller may do in one company. It checks actions and unwraps records.
//! - [`AuthorizedTicket`] and [`AuthorizedPerson`] are records that the caller may see. Their `allow` methods
//!   decide what the caller may change.
//! - A [`Grant`] is permission to write. The store requires one for every transaction.
//! - [`SystemAccess`] is for work that has no caller, such as jobs. It can unwrap any record.
//!
//! Only this crate can unwrap a `Protected` or create a `Grant`, so a use case that forgets to authorize does
//! not compile. For example, deleting a ticket starts like this:
//!
//! ```text
//! let access = CompanyAccess::new(Some(&caller), company)?;
//! let ticket = access.ticket(protected_ticket)?;     // NotFound unless the caller may see it
//! let grant = ticket.allow(Action::DeleteTickets)?;  // Forbidden unless they are an admin or higher
//! let transaction = Transaction::new(grant, now);
//! ```

mod articles;
mod audit;
mod automation;
mod company_access;
mod config;
mod conversation;
mod credential;
mod customer_view;
mod customers;
mod departments;
mod grant;
mod integrations;
mod invitations;
mod mail;
mod people;
mod person_summary;
mod queue;
mod rank;
mod reports;
mod sign_in;
mod system;
mod tickets;

use deskless_domain::companies::Company;
use deskless_domain::companies::config::custom_field::PublicFields;
use deskless_domain::events::{Event, FieldName, TicketPart};
use deskless_domain::id::{AttachmentId, CompanyId, IdRef, PersonId};
use deskless_domain::identity::person::Person;
use deskless_domain::identity::session::KnownClient;
use deskless_domain::tickets::Ticket;
use deskless_domain::tickets::filter::TicketFilter;
use deskless_domain::tickets::queue::QueueRow;
use deskless_domain::time::Time;

pub use company_access::{CompanyAccess, PublicCompany};
pub use conversation::TicketChild;
pub use credential::CredentialState;
pub use customer_view::looks_the_same_to_customers;
pub use grant::Grant;
pub use invitations::VerifiedInvitation;
pub use people::{AuthorizedPerson, PeopleScope};
pub use person_summary::PersonSummary;
pub use queue::AuthorizedRow;
pub use rank::{Action, Rank};
pub use reports::ReportAccess;
pub use system::SystemAccess;
pub use tickets::{AuthorizedTicket, TicketScope};

/// Why the policy denied a request.
#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
pub enum AccessDenied {
    /// It does not exist, or the caller may not know that it does.
    #[error("Not found.")]
    NotFound,
    /// The person exists, but the caller may not see them. Only one API reports this differently from
    /// `NotFound`.
    #[error("Not found.")]
    OtherCompany,
    #[error("This company is suspended.")]
    Suspended,
    #[error("You do not have permission to perform this action.")]
    Forbidden,
    #[error("An API key cannot do this. Sign in as a person.")]
    SessionRequired,
    #[error("This API key is read-only.")]
    ReadOnly,
    #[error("You cannot change your own role.")]
    OwnRole,
    #[error("That role cannot be chosen at registration.")]
    RoleNotSelectable,
    #[error("Sign-up is closed on this help desk. Ask for an invitation.")]
    SignUpClosed,
    #[error("Only owners can assign admin role.")]
    AdminGrant,
    #[error("This account has tickets with another company, so only its holder can do that.")]
    SharedAccount,
    #[error("Your company requires two-factor sign-in. Set it up first.")]
    TwoFactorSetupRequired,
    #[error("Your company requires single sign-on.")]
    SsoRequired,
    #[error("A session from single sign-on cannot do this. Sign in with your password.")]
    PasswordSessionRequired,
}

/// A stored record that has not been authorized yet. Only the policy can unwrap it.
pub struct Protected<T>(T);

impl<T> Protected<T> {
    pub fn new(record: T) -> Self {
        Self(record)
    }

    pub(crate) fn into_inner(self) -> T {
        self.0
    }
}

// A protected record exposes only enough to filter a list and to load the other records that the policy
// needs.

impl Protected<Person> {
    pub fn id(&self) -> PersonId {
        self.0.id
    }

    pub fn company(&self) -> Option<CompanyId> {
        self.0.company
    }

    pub fn has_used(&self, client: &KnownClient, now: Time) -> bool {
        client.is_valid_for(&self.0, now)
    }
}

impl Protected<Company> {
    pub fn id(&self) -> CompanyId {
        self.0.id
    }

    pub fn is_named_by(&self, name: IdRef) -> bool {
        name.matches(self.0.id)
    }
}

impl Protected<Event> {
    pub fn attachment(&self) -> Option<AttachmentId> {
        if let Some(TicketPart::Attachment(id)) = self.0.details.part { Some(id) } else { None }
    }

    pub fn changes(&self, field: FieldName) -> bool {
        self.0.details.change(field).is_some()
    }
}

impl Protected<Ticket> {
    pub fn company(&self) -> CompanyId {
        self.0.company
    }

    /// Whether `filter` matches the customer's view of the ticket, without its custom fields.
    pub fn matches(&self, filter: &TicketFilter) -> bool {
        let view = customer_view::ticket(&self.0, &PublicFields::default());
        filter.matches_for_customer(&QueueRow::of(&view))
    }

    pub fn has_final_resolution(&self) -> bool {
        self.0.final_resolution().is_some()
    }
}

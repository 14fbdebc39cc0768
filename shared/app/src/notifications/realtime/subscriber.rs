//! Authorizing the client of a socket, with the permissions that it has now.

use deskless_auth::Caller;
use deskless_auth::policy::{AccessDenied, Action, AuthorizedTicket, CompanyAccess, Protected};
use deskless_domain::companies::Company;
use deskless_domain::companies::config::department::Department;
use deskless_domain::id::{CompanyId, IdRef, PublicId, TicketId};
use deskless_domain::identity::person::Person;
use deskless_domain::notifications::realtime::{Channel, SocketPrincipal};
use deskless_domain::tickets::Ticket;
use deskless_domain::time::Time;
use deskless_store::{BatchLoader, keys};

use crate::context::authentication::{authenticate, prefetch_caller};
use crate::{Error, Result};

pub(super) struct Subscriber {
    caller: Option<Caller>,
    secret: Option<PublicId>,
}

impl Subscriber {
    pub fn prefetch(loader: &mut BatchLoader, principal: SocketPrincipal) {
        if let SocketPrincipal::SignedIn(session_ref) = principal {
            prefetch_caller(loader, session_ref);
        }
    }

    pub async fn load(loader: &mut BatchLoader<'_>, principal: SocketPrincipal, now: Time) -> Result<Self> {
        let caller = match principal {
            SocketPrincipal::SignedIn(session_ref) => Some(authenticate(loader, session_ref, now).await?),
            SocketPrincipal::LinkViewer { .. } => None,
        };
        caller.iter().try_for_each(Caller::require_unrestricted)?;
        Ok(Self { caller, secret: principal.secret() })
    }

    pub fn authorize_ticket(
        &self,
        company: Option<Protected<Company>>,
        ticket: Option<Protected<Ticket>>,
    ) -> Result<AuthorizedTicket> {
        Ok(CompanyAccess::new(self.caller.as_ref(), company)?.ticket_with_secret(ticket, self.secret)?)
    }

    pub fn reaches(&self, company: CompanyId) -> bool {
        self.caller.as_ref().is_some_and(|caller| caller.reaches(company))
    }

    /// `None` for a link viewer.
    pub fn person(&self) -> Option<&Person> {
        self.caller.as_ref().map(Caller::person)
    }

    async fn load_ticket(&self, loader: &mut BatchLoader<'_>, ticket: TicketId) -> Result<AuthorizedTicket> {
        loader.prefetch(keys::ticket(ticket));
        let company = loader.get(keys::company(IdRef::Number(ticket.company_number()))).await?;
        self.authorize_ticket(company, loader.get(keys::ticket(ticket)).await?)
    }

    /// Fails unless the subscriber may use `channel`. A broadcast checks this again for each event, and also
    /// checks that the subscriber may see the event's ticket.
    pub async fn allow_channel(&self, loader: &mut BatchLoader<'_>, channel: Channel) -> Result<()> {
        let allowed = match (channel, &self.caller) {
            (Channel::Ticket(ticket), _) => self.load_ticket(loader, ticket).await?.id == ticket,
            (_, None) => false,
            (Channel::Presence(ticket), Some(_)) => {
                let found = self.load_ticket(loader, ticket).await?;
                found.id == ticket && found.is_staff_view()
            }
            (Channel::User(person), Some(caller)) => person == caller.person().id,
            (Channel::Company(company), Some(caller)) => {
                let company = loader.get(keys::company(company)).await?.filter(|found| found.id() == company);
                CompanyAccess::new(Some(caller), company)?.may(Action::WorkTickets)
            }
            (Channel::Department(_), Some(caller)) if caller.may(Action::CrossCompanies) => true,
            (Channel::Department(department), Some(caller)) => {
                let own_company = caller.own_company()?;
                let config = own_company
                    .company_config(loader.get(keys::company_config(own_company.company_id())).await?);
                config.find::<Department>(department.uuid()).is_some() && own_company.works_in(department)
            }
        };
        Ok(allowed.then_some(()).ok_or(AccessDenied::NotFound)?)
    }
}

/// Turns an authorization error into `false`.
pub(super) fn is_granted(outcome: Result<bool>) -> Result<bool> {
    match outcome {
        Err(Error::Denied(_) | Error::Unauthenticated(_)) => Ok(false),
        outcome => outcome,
    }
}

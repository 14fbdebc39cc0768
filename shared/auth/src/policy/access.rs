//! A caller's standing with one company, and what each standing allows.

use deskless_domain::company::Company;
use deskless_domain::event::Actor;
use deskless_domain::id::{CompanyId, PersonId};
use deskless_domain::person::{Person, Role};

use super::{Denied, Grant, Sealed};
use crate::Caller;

/// How someone stands towards a company, lowest first.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Rank {
    /// Anonymous, or signed in without belonging to the company.
    Outsider,
    User,
    Agent,
    Admin,
    Owner,
    Superuser,
}

impl Rank {
    pub const ALL: [Self; 6] =
        [Self::Outsider, Self::User, Self::Agent, Self::Admin, Self::Owner, Self::Superuser];

    /// The rank that `person` has at home.
    pub(super) fn of(person: &Person) -> Self {
        match person.role {
            _ if person.superuser => Self::Superuser,
            Role::User => Self::User,
            Role::Agent => Self::Agent,
            Role::Admin => Self::Admin,
            Role::Owner => Self::Owner,
        }
    }

    fn towards(person: &Person, company: CompanyId) -> Self {
        if person.superuser || person.company == Some(company) { Self::of(person) } else { Self::Outsider }
    }

    pub fn may(self, action: Action) -> bool {
        self >= action.least_rank()
    }

    pub(super) fn require(self, action: Action) -> Result<(), Denied> {
        self.may(action).then_some(()).ok_or(Denied::Forbidden)
    }
}

macro_rules! actions {
    ($($action:ident: $rank:ident, $summary:literal;)+) => {
        /// What rank alone decides.
        #[derive(Debug, Clone, Copy, PartialEq, Eq)]
        pub enum Action {
            $($action),+
        }

        impl Action {
            /// Each action with its wording in the manual's permission table.
            pub const ALL: &[(Self, &str)] = &[$((Self::$action, $summary)),+];

            fn least_rank(self) -> Rank {
                match self {
                    $(Self::$action => Rank::$rank),+
                }
            }
        }
    };
}

actions! {
    FileTicket: Outsider, "File a ticket";
    ReadCompany: User, "Read the company";
    WorkTickets: Agent, "Edit, move and resolve the tickets they work on";
    SeeAllTickets: Admin, "See and work on every ticket";
    AssignTickets: Admin, "Assign tickets";
    DeleteTickets: Admin, "Delete tickets";
    ManagePeople: Admin, "List and add people; edit and delete those of lower rank";
    GrantAdmin: Owner, "Grant the `admin` role";
    ManageCompany: Owner, "Edit and delete the company";
    CrossCompanies: Superuser, "List every company, person and resolution; move people between companies";
}

/// A caller at one company's door. It shows nothing of the company until asked for an [`Action`].
#[derive(Debug, Clone)]
pub struct Access {
    company: Company,
    pub(super) person: Option<PersonId>,
    pub(super) rank: Rank,
}

impl Access {
    pub fn new(caller: Option<&Caller>, company: Option<Sealed<Company>>) -> Result<Self, Denied> {
        let company = company.ok_or(Denied::NotFound)?.open();
        let person = caller.map(Caller::person);
        let rank = person.map_or(Rank::Outsider, |person| Rank::towards(person, company.id));
        Ok(Self { company, person: person.map(|person| person.id), rank })
    }

    pub fn company_id(&self) -> CompanyId {
        self.company.id
    }

    pub fn may(&self, action: Action) -> bool {
        self.rank.may(action)
    }

    /// An outsider is told that there is nothing here; a member, that it is not for them.
    pub fn allow(&self, action: Action) -> Result<Grant, Denied> {
        match self.rank.require(action) {
            Ok(()) => Ok(self.grant()),
            Err(_) if self.rank == Rank::Outsider => Err(Denied::NotFound),
            Err(denied) => Err(denied),
        }
    }

    pub fn company(&self) -> Result<&Company, Denied> {
        self.allow(Action::ReadCompany).map(|_| &self.company)
    }

    /// Opens a person for the company's own rules to judge, such as whether they can be assigned.
    /// Someone who belongs elsewhere looks like nobody.
    pub fn member(&self, person: Option<Sealed<Person>>) -> Option<Person> {
        let person = person.filter(|_| self.may(Action::WorkTickets))?.open();
        (person.company == Some(self.company.id) && !person.is_deleted()).then_some(person)
    }

    pub(super) fn grant(&self) -> Grant {
        Grant::new(self.person.map_or(Actor::Anonymous, Actor::Person), Some(self.company.id))
    }
}

impl Caller {
    /// Whether the caller's rank in their own company allows `action`.
    pub fn may(&self, action: Action) -> bool {
        Rank::of(self.person()).may(action)
    }

    /// Access to the caller's own company.
    pub fn at_home(&self) -> Result<Access, Denied> {
        Access::new(Some(self), self.company.clone().map(Sealed::new))
    }
}

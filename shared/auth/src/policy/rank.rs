//! Ranks, and the minimum rank that each action requires.

use deskless_domain::id::CompanyId;
use deskless_domain::identity::person::{Person, Role};

use crate::policy::AccessDenied;

/// Someone's level of access to a company, lowest first.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Rank {
    /// Anonymous, a contact, a guest, or an account that does not belong to the company.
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

    /// The rank that `person` has in their own company.
    pub(super) fn of(person: &Person) -> Self {
        match person.role {
            _ if person.superuser => Self::Superuser,
            _ if !person.is_account() => Self::Outsider,
            role => Self::of_role(role),
        }
    }

    pub(super) fn of_role(role: Role) -> Self {
        match role {
            Role::User => Self::User,
            Role::Agent => Self::Agent,
            Role::Admin => Self::Admin,
            Role::Owner => Self::Owner,
        }
    }

    pub(super) fn in_company(person: &Person, company: CompanyId) -> Self {
        if person.superuser || person.company == Some(company) { Self::of(person) } else { Self::Outsider }
    }

    pub fn may(self, action: Action) -> bool {
        self >= action.least_rank()
    }

    pub(super) fn require(self, action: Action) -> Result<(), AccessDenied> {
        self.may(action).then_some(()).ok_or(AccessDenied::Forbidden)
    }
}

macro_rules! actions {
    ($($action:ident: $rank:ident, $summary:literal;)+) => {
        /// Something that a caller may do if their rank is high enough.
        #[derive(Debug, Clone, Copy, PartialEq, Eq)]
        pub enum Action {
            $($action),+
        }

        impl Action {
            /// Each action with its description in the manual's permission table.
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
    CreateTicket: Outsider, "Create a ticket";
    ReadArticles: Outsider, "Read and search the published articles, and say whether one helped";
    ReadCompany: User, "Read the company";
    WorkTickets: Agent, "Edit, merge, split, mark as spam and add notes to their tickets; create one for a customer; save macros";
    WriteArticles: Agent, "Read, write and publish any article; delete their own; arrange the categories";
    SeeAllTickets: Admin, "See and work on every ticket (agents too, if `agent_scope` is `all`)";
    AssignTickets: Admin, "Assign tickets, and change their requester (agents too, if `agents_assign` is true)";
    DeleteTickets: Admin, "Delete tickets, and replace their `public_id`";
    Moderate: Admin, "Edit and delete anyone's comments, files, shared views and shared macros; delete anyone's articles";
    ManageConfig: Admin, "Set up issue types, custom fields, departments, SLA policies, organizations and rules";
    ReadReports: Admin, "Read the audit log, the dashboard and the reports (heads too, for their departments' reports)";
    ManageIntegrations: Admin, "Import tickets; create and revoke API keys; set up webhooks";
    HandleMail: Admin, "Submit inbound mail; read, release and delete quarantined mail";
    ManagePeople: Admin, "List, add and invite people; edit, erase and delete those of lower rank";
    GrantAdmin: Owner, "Grant the `admin` role";
    ManageCompany: Owner, "Edit, transfer and delete the company";
    AdministerCompanies: Superuser, "Set a company's plan and daily mail limit, and suspend it";
    CrossCompanies: Superuser, "List every company, person and resolution; move people between companies";
}

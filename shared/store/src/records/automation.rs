//! The keys of rules, macros and the turns of auto-assignment.

use deskless_domain::automation::assignment::AssignmentTurns;
use deskless_domain::automation::macros::{Macro, MacroId};
use deskless_domain::automation::rules::RuleSet;
use deskless_domain::id::{CompanyId, IdRef, PersonId};

use super::tenant;
use super::view::owner_prefix;
use crate::{ConfigCount, Key, ListQuery, Record};

pub(super) fn partitions(company: CompanyId) -> [String; 3] {
    [rules_partition(company.number()), macros_partition(company), turns_partition(company)]
}

/// The rules have a partition of their own, because every change to a ticket reads them.
fn rules_partition(company_number: u64) -> String {
    format!("{}#RULES", tenant(company_number))
}

fn macros_partition(company: CompanyId) -> String {
    format!("{}#MACROS", tenant(company.number()))
}

fn turns_partition(company: CompanyId) -> String {
    format!("{}#TURNS", tenant(company.number()))
}

pub fn rules(company: impl Into<IdRef>) -> Key<RuleSet> {
    Key::new(rules_partition(company.into().number()), "RULES")
}

/// `private_to` is `None` for a shared macro.
pub fn saved_macro(company: CompanyId, private_to: Option<PersonId>, id: MacroId) -> Key<Macro> {
    Key::new(macros_partition(company), format!("{}{id}", owner_prefix(private_to)))
}

/// The macros that are private to each of `owners`, oldest first. `None` stands for the shared macros.
pub fn macros(company: CompanyId, owners: &[Option<PersonId>]) -> ListQuery<Macro> {
    ListQuery::with_prefixes(&macros_partition(company), owners.iter().copied().map(owner_prefix))
}

/// Everyone's macros, both private and shared.
pub fn all_macros(company: CompanyId) -> ListQuery<Macro> {
    ListQuery::with_prefix(macros_partition(company), "")
}

pub fn assignment_turns(company: CompanyId, person: PersonId) -> Key<AssignmentTurns> {
    Key::new(turns_partition(company), format!("P#{}", person.number()))
}

impl ConfigCount {
    /// A count of zero for one person's macros, or for the shared macros.
    pub fn zero_macros(company: CompanyId, private_to: Option<PersonId>) -> Self {
        Self::named(company, format!("macro#{}", owner_prefix(private_to)))
    }
}

impl Record for RuleSet {
    record!("rules", protected, version);

    fn key(&self) -> Key<Self> {
        rules(self.company)
    }

    fn tenant(&self) -> Option<CompanyId> {
        Some(self.company)
    }
}

impl Record for Macro {
    record!("macro", protected, version);

    fn key(&self) -> Key<Self> {
        saved_macro(self.company, self.private_to(), self.id)
    }

    fn tenant(&self) -> Option<CompanyId> {
        Some(self.company)
    }
}

impl Record for AssignmentTurns {
    record!("assignment_turns", protected, version);

    fn key(&self) -> Key<Self> {
        assignment_turns(self.company, self.person)
    }

    fn tenant(&self) -> Option<CompanyId> {
        Some(self.company)
    }
}

//! The keys of saved views. A key says who sees the view, so a person's list reads nobody else's views.

use deskless_domain::id::{CompanyId, PersonId, ViewId};
use deskless_domain::tickets::view::View;

use super::tenant;
use crate::{Key, ListQuery, Record};

pub(super) fn partition(company: CompanyId) -> String {
    format!("{}#VIEWS", tenant(company.number()))
}

/// Macros have the same prefixes.
pub(super) fn owner_prefix(private_to: Option<PersonId>) -> String {
    private_to.map_or_else(|| "SHARED#".to_owned(), |person| format!("P#{}#", person.number()))
}

/// `private_to` is `None` for a shared view.
pub fn view(company: CompanyId, private_to: Option<PersonId>, id: ViewId) -> Key<View> {
    Key::new(partition(company), format!("{}{id}", owner_prefix(private_to)))
}

/// The views that are private to each of `owners`, oldest first. `None` stands for the shared views.
pub fn views(company: CompanyId, owners: &[Option<PersonId>]) -> ListQuery<View> {
    ListQuery::with_prefixes(&partition(company), owners.iter().copied().map(owner_prefix))
}

/// Everyone's views, both private and shared.
pub fn all_views(company: CompanyId) -> ListQuery<View> {
    ListQuery::with_prefix(partition(company), "")
}

impl Record for View {
    record!("view", protected, version);

    fn key(&self) -> Key<Self> {
        view(self.company, self.private_to(), self.id)
    }

    fn tenant(&self) -> Option<CompanyId> {
        Some(self.company)
    }
}

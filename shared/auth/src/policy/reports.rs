//! Who reads which reports.

use deskless_domain::companies::config::department::DepartmentRole;
use deskless_domain::id::{CompanyId, DepartmentId};
use deskless_domain::reports::Scope;

use super::{AccessDenied, Action, CompanyAccess};

/// Permission to read the aggregates of some scopes. Only the policy can make one.
pub struct ReportAccess {
    company: CompanyId,
    scopes: Vec<Scope>,
}

impl ReportAccess {
    pub fn company(&self) -> CompanyId {
        self.company
    }

    pub fn scopes(&self) -> &[Scope] {
        &self.scopes
    }
}

impl CompanyAccess {
    /// Admins read the company's reports and any department's. A head reads those of their own departments, which are
    /// taken together unless `department` names one.
    pub fn allow_reports(&self, department: Option<DepartmentId>) -> Result<ReportAccess, AccessDenied> {
        self.allow(Action::WorkTickets)?;
        let scopes: Vec<_> = if self.may(Action::ReadReports) {
            vec![department.map_or(Scope::Company, Scope::Department)]
        } else {
            let headed = self.departments.iter().filter(|membership| membership.role == DepartmentRole::Head);
            let headed = headed.map(|membership| membership.department);
            headed.filter(|id| department.is_none_or(|named| named == *id)).map(Scope::Department).collect()
        };
        if scopes.is_empty() {
            return Err(AccessDenied::Forbidden);
        }
        Ok(ReportAccess { company: self.company_id(), scopes })
    }
}

//! The keys of import jobs and of their lists of problems.

use deskless_auth::policy::SystemAccess;
use deskless_domain::id::CompanyId;
use deskless_domain::integrations::import::job::{ImportId, ImportJob, ProblemLines};
use deskless_domain::time::Time;

use super::tenant;
use crate::condition::Condition;
use crate::{Key, ListQuery, Record, Result, Table};

pub(super) fn partition(company: CompanyId) -> String {
    format!("{}#IMPORTS", tenant(company.number()))
}

pub(crate) fn problems_partition(company: CompanyId, id: ImportId) -> String {
    format!("{}#IMPORT#{id}", tenant(company.number()))
}

pub fn import(company: CompanyId, id: ImportId) -> Key<ImportJob> {
    Key::new(partition(company), format!("IMPORT#{id}"))
}

/// Newest first.
pub fn imports(company: CompanyId) -> ListQuery<ImportJob> {
    ListQuery::with_prefix(partition(company), "IMPORT#").newest_first()
}

/// The problems of the import's latest run, in their order.
pub fn import_problems(import: &ImportJob) -> ListQuery<ProblemLines> {
    ListQuery::with_prefix(problems_partition(import.company, import.id), &format!("{}#", import.run))
}

impl Record for ImportJob {
    record!("import", protected, version);

    fn key(&self) -> Key<Self> {
        import(self.company, self.id)
    }

    fn tenant(&self) -> Option<CompanyId> {
        Some(self.company)
    }
}

impl Record for ProblemLines {
    record!("import_problems", protected);

    fn key(&self) -> Key<Self> {
        Key::new(problems_partition(self.company, self.import), format!("{}#{:010}", self.run, self.offset))
    }

    fn tenant(&self) -> Option<CompanyId> {
        Some(self.company)
    }

    fn ttl(&self) -> Option<Time> {
        Some(self.expires_at)
    }
}

impl Table {
    /// Saves a run's progress, which has no event. Fails with `Error::Stale` if the import was changed or deleted
    /// meanwhile. The problems are written first, and a repeat of the same rows overwrites them.
    pub async fn save_import_progress(
        &self,
        _: SystemAccess,
        import: &mut ImportJob,
        problems: &[ProblemLines],
    ) -> Result<()> {
        for lines in problems {
            self.put(lines, Condition::Any).await?;
        }
        let condition = Condition::unchanged(import);
        import.version += 1;
        self.put(import, condition).await
    }
}

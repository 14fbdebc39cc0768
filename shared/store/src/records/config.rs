use deskless_domain::companies::config::CompanyConfig;
use deskless_domain::id::{CompanyId, IdRef};

use super::tenant;
use crate::{Key, Record};

/// Apart from the company, since it can be large and most requests read both.
pub(super) fn partition(company_number: u64) -> String {
    format!("{}#DIRECTORY", tenant(company_number))
}

pub fn company_config(company: impl Into<IdRef>) -> Key<CompanyConfig> {
    Key::new(partition(company.into().number()), "DIRECTORY")
}

impl Record for CompanyConfig {
    record!("directory", protected, version);

    fn key(&self) -> Key<Self> {
        company_config(self.company)
    }

    fn tenant(&self) -> Option<CompanyId> {
        Some(self.company)
    }
}

use deskless_domain::directory::Directory;
use deskless_domain::id::{CompanyId, Ref};

use super::tenant;
use crate::{Key, Record};

pub fn directory(company: impl Into<Ref>) -> Key<Directory> {
    Key::new(tenant(company.into().number()), "DIRECTORY")
}

impl Record for Directory {
    record!("directory", sealed, version);

    fn key(&self) -> Key<Self> {
        directory(self.company)
    }

    fn tenant(&self) -> Option<CompanyId> {
        Some(self.company)
    }
}

//! The authority of work that has no caller.

use deskless_domain::event::Actor;
use deskless_domain::id::CompanyId;

use super::{Grant, Sealed};

/// Opens anything, for jobs and operators' commands. It must never be made on behalf of a request:
/// `clippy.toml` bans [`Background::assume`] outside the places that allow it by name.
#[derive(Debug, Clone, Copy)]
pub struct Background(());

impl Background {
    pub fn assume() -> Self {
        Self(())
    }

    pub fn open<T>(self, record: Sealed<T>) -> T {
        record.open()
    }

    pub fn grant(self, company: Option<CompanyId>) -> Grant {
        Grant::new(Actor::System, company)
    }
}

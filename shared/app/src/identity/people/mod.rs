//! People: creating, reading, editing, deleting and erasing them, and changing their membership.

mod create;
mod customer_fields;
mod delete;
mod edit;
pub(crate) mod identifiers;
mod membership;
mod profile;
mod read;
mod save;
mod staff;

pub(crate) use create::commit_new_person;
pub use create::{NewUser, add, register};
pub use customer_fields::CustomerFields;
pub use delete::{delete, erase, erase_self};
pub use edit::{PersonEdit, edit};
pub(crate) use membership::grantable_role;
pub use membership::{MembershipFields, assign_role, leave};
pub use profile::ProfileFields;
pub(crate) use read::authorize_person;
pub use read::{PeopleFilter, list, me, read, read_self};
pub(crate) use save::{save_person, stage_person};
pub use staff::{read_staff, search_staff};

//! Companies, with their config, hosted mailbox, logo and department members. A company is one tenant of the help desk.

pub mod config;
mod fields;
mod hosted_mailbox;
mod lifecycle;
mod logo;
pub mod members;
mod read;
mod sign_up;

pub use fields::CompanyFields;
pub use lifecycle::{create, delete, edit, transfer};
pub use logo::read_logo;
pub use read::{list, read, read_own, read_public};
pub use sign_up::{SignupRole, sign_up};

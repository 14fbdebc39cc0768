//! Two-factor sign-in: checking a code, and setting up and removing an account's second factor.

mod check;
mod manage;
mod setup;

pub(crate) use check::{SecondFactorChecked, check_second_factor};
pub(crate) use manage::stage_removal;
pub use manage::{Reauthentication, TwoFactorStatus, remove, remove_own, renew_recovery_codes, status};
pub use setup::{TotpSetup, begin_setup, confirm_setup, pending_setup};

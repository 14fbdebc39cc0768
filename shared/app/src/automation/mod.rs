//! Macros, rules and auto-assignment.
//!
//! The rules that a change triggers run in the write path, `tickets/write`. This folder has what sets them up, and
//! what acts on tickets without a change.

mod apply_macro;
pub(crate) mod assignment;
pub mod macros;
mod rule_test;
pub mod rules;
pub(crate) mod timed;

pub use apply_macro::{MacroPreview, apply_macro, edit_for, preview_macro};
pub use rule_test::{DueTickets, TestedRule, count_due_tickets, test_rule};

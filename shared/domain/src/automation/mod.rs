//! The routine work that the help desk does for its staff.
//!
//! - *Actions* ([`actions::Actions`]) are changes to a ticket, such as a new priority.
//! - A *template* ([`template::Template`]) is a message with *placeholders*, such as `{{ticket.number}}`.
//! - A *macro* ([`macros::Macro`]) is a template and actions that an agent applies with one command.
//! - A *rule* ([`rules::Rule`]) applies its actions by itself, when its conditions are true.
//! - *Auto-assignment* ([`assignment`]) gives a department's tickets to its available members.
//! - *Auto-close* closes a ticket some days after it was resolved.
//!
//! Each ticket has an [`AutomationState`], which says when it is next due for a timed rule or for auto-close.

pub mod actions;
pub mod assignment;
mod context;
pub mod macros;
pub mod rules;
mod state;
pub mod template;

pub use context::{AutomationContext, Reference};
pub use state::{Assigner, AutoCloseDays, AutomationState};

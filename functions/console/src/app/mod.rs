//! The console, for everyone who has an account.

mod action_controls;
mod articles;
mod audit;
pub mod auth;
mod bulk;
mod context;
mod customer_card;
mod customers;
mod filters;
mod inbox;
mod layout;
mod links;
mod macros;
mod merge;
mod new_company;
mod new_ticket;
mod notes;
mod notifications;
mod organizations;
mod pickers;
mod profile;
mod profile_sign_in;
mod reports;
mod search;
mod selection;
mod settings;
mod ticket_controls;
mod ticket_edit;
mod ticket_pane;
mod triage;

use crate::routes::Routes;
use context::PageContext;

pub fn routes() -> Routes {
    [
        articles::routes(),
        audit::routes(),
        bulk::routes(),
        customers::routes(),
        organizations::routes(),
        pickers::routes(),
        reports::routes(),
        auth::routes(),
        ticket_edit::routes(),
        inbox::routes(),
        macros::routes(),
        merge::routes(),
        triage::routes(),
        new_company::routes(),
        new_ticket::routes(),
        notifications::routes(),
        profile::routes(),
        profile_sign_in::routes(),
        search::routes(),
        settings::routes(),
        crate::conversation::routes("/app/tickets/{ticket}"),
    ]
    .into_iter()
    .fold(Routes::new(), Routes::merge)
}

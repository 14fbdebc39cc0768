//! The console, for everyone who has an account.

mod audit;
mod bulk;
mod dashboard;
mod desk;
mod details;
mod door;
mod edit;
mod filters;
mod inbox;
mod new_ticket;
mod notifications;
mod profile;
mod settings;
mod ticket;

use crate::routes::Routes;
use desk::PageContext;

pub fn routes() -> Routes {
    [
        audit::routes(),
        bulk::routes(),
        dashboard::routes(),
        door::routes(),
        edit::routes(),
        inbox::routes(),
        new_ticket::routes(),
        notifications::routes(),
        profile::routes(),
        settings::routes(),
        crate::conversation::routes("/app/tickets/{ticket}"),
    ]
    .into_iter()
    .fold(Routes::new(), Routes::merge)
}

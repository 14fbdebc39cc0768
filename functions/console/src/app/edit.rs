//! The forms that change one ticket.

use axum::routing::post;
use deskless_app::tickets::{TicketEdit, TicketFields, TicketLocator, collaborators};
use deskless_app::{Error, tickets};
use deskless_domain::companies::config::CompanyConfig;
use deskless_domain::conflict::Conflict;
use deskless_domain::input::{Field, FieldError, ValidationErrors};
use deskless_http::{HttpResult, Path};
use futures::try_join;

use super::{Desk, details};
use crate::browser::{Done, Values, Visit};
use crate::conversation;
use crate::routes::Routes;
use crate::ui::{Control, custom_fields, digest};

/// The ticket is compared again this often if it keeps changing between the comparison and the save.
const TRIES: usize = 5;

pub fn routes() -> Routes {
    Routes::new()
        .route("/app/tickets/{ticket}", post(save))
        .route("/app/tickets/{ticket}/link", post(replace_link))
        .route("/app/tickets/{ticket}/delete", post(delete))
        .route("/app/tickets/{ticket}/collaborators", post(add_collaborator))
        .route("/app/tickets/{ticket}/collaborators/{id}/delete", post(remove_collaborator))
}

/// A ticket's fields in any of the console's forms. Those that the form lacks are left out.
pub fn fields(typed: &Values, config: &CompanyConfig) -> TicketFields {
    TicketFields {
        title: typed.field("title"),
        description: typed.field("description"),
        priority: typed.field("priority"),
        category: typed.field("category"),
        tags: typed.list("tags", ','),
        issue_type: typed.nullable("issue_type"),
        custom_fields: custom_fields::read(config, typed),
        external_id: typed.nullable("external_id"),
        assignee: typed.nullable("assignee"),
        department: typed.nullable("department"),
    }
}

/// Saves only what this person changed, so two people's edits of different fields both hold.
async fn save(visit: Visit, path: Path) -> HttpResult<Done> {
    let (at, typed) = (path.ticket()?, &visit.typed);
    let changed = typed.retaining(|name, value| typed.get(&format!("was.{name}")) != Some(&digest(value)));
    for _ in 0..TRIES {
        let (desk, thread) = try_join!(Desk::open(visit.clone()), conversation::load(&visit, &at))?;
        let current = [details::controls(&desk, &thread), details::wording(&thread.ticket)].concat();
        check_untouched(&current, &changed, typed)?;
        let edit = TicketEdit {
            fields: fields(&changed, &thread.config),
            status: changed.field("status"),
            resolution: changed.field("resolution"),
            requester: Field::default(),
            participants: changed.list("participants", ','),
            expected: Some(vec![thread.ticket.version]),
        };
        match tickets::edit(&visit.call, &at, &edit).await {
            Err(Error::Conflict(Conflict::VersionMismatch)) => continue,
            saved => saved?,
        };
        return Ok(after_change(&visit, &at, "Saved.").await);
    }
    Err(Conflict::VersionMismatch.into())
}

/// Refuses each change to a field that someone else has since given another value.
fn check_untouched(current: &[Control], changed: &Values, typed: &Values) -> Result<(), ValidationErrors> {
    let mut errors = ValidationErrors::default();
    for control in current {
        let (now, was) = (digest(&control.value), typed.get(&format!("was.{}", control.name)));
        if changed
            .get(&control.name)
            .zip(was)
            .is_some_and(|(wanted, was)| was != now && digest(wanted) != now)
        {
            errors.add(
                &control.name,
                FieldError::other("Someone else changed this meanwhile. Save again to replace it."),
            );
        }
    }
    errors.finish()
}

/// An agent can hand a ticket on so that they no longer see it.
async fn after_change(visit: &Visit, at: &TicketLocator, message: &str) -> Done {
    match tickets::read(&visit.call, at).await {
        Err(Error::Denied(_)) => {
            Done::to("/app").saying(format!("{message} That ticket is no longer among yours."))
        }
        _ => visit.back().saying(message),
    }
}

async fn replace_link(visit: Visit, path: Path) -> HttpResult<Done> {
    tickets::replace_public_id(&visit.call, &path.ticket()?).await?;
    Ok(visit.back().saying("The ticket has a new link."))
}

async fn delete(visit: Visit, path: Path) -> HttpResult<Done> {
    tickets::delete(&visit.call, &path.ticket()?, &None).await?;
    Ok(Done::to("/app").saying("Ticket deleted."))
}

async fn add_collaborator(visit: Visit, path: Path) -> HttpResult<Done> {
    collaborators::add(&visit.call, &path.ticket()?, &visit.typed.optional("person")).await?;
    Ok(visit.back().saying("Collaborator added."))
}

async fn remove_collaborator(visit: Visit, path: Path) -> HttpResult<Done> {
    collaborators::remove(&visit.call, &path.ticket()?, path.get("id")?).await?;
    Ok(after_change(&visit, &path.ticket()?, "Collaborator removed.").await)
}

//! The handlers of the forms that change one ticket.

use axum::routing::post;
use deskless_app::tickets::{TicketEdit, TicketFields, TicketLocator, collaborators};
use deskless_app::{Error, tickets};
use deskless_domain::companies::config::CompanyConfig;
use deskless_domain::conflict::Conflict;
use deskless_domain::input::{Field, FieldError, Input, ValidationErrors};
use deskless_domain::tickets::{Participants, Status, Ticket};
use deskless_domain::time::Time;
use deskless_http::{HttpResult, Path};
use futures::try_join;

use super::{PageContext, ticket_controls};
use crate::browser::{BrowserRequest, FormRedirect, Params};
use crate::conversation::{self, held};
use crate::routes::Routes;
use crate::ui::{custom_fields, humanize, tags, tracking};

/// How often a save is tried if the ticket keeps changing between the conflict check and the write.
const MAX_SAVE_ATTEMPTS: usize = 5;
pub const REMOVE_PARTICIPANT: &str = "remove_participant";

pub fn routes() -> Routes {
    Routes::new()
        .route("/app/tickets/{ticket}", post(save))
        .route("/app/tickets/{ticket}/state", post(change_state))
        .route("/app/tickets/{ticket}/snooze", post(snooze))
        .route("/app/tickets/{ticket}/unread", post(mark_unread))
        .route("/app/tickets/{ticket}/original-sender", post(use_original_sender))
        .route("/app/tickets/{ticket}/link", post(replace_link))
        .route("/app/tickets/{ticket}/delete", post(delete))
        .route("/app/tickets/{ticket}/collaborators", post(add_collaborator))
        .route("/app/tickets/{ticket}/collaborators/{id}/delete", post(remove_collaborator))
}

/// Reads a ticket's fields from any of the console's forms. A field that the form lacks stays unchanged.
pub fn fields(form_data: &Params, config: &CompanyConfig) -> TicketFields {
    TicketFields {
        title: form_data.field("title"),
        description: form_data.field("description"),
        priority: form_data.field("priority"),
        category: form_data.field("category"),
        tags: tags::read(form_data, "tags"),
        issue_type: form_data.nullable("issue_type"),
        custom_fields: custom_fields::read(config, form_data),
        external_id: form_data.nullable("external_id"),
        assignee: form_data.nullable("assignee"),
        department: form_data.nullable("department"),
    }
}

/// Saves only the fields that this person changed, so that two people can edit different fields at once.
///
/// The form sends a digest of each original value as `was.<name>`, which shows what was changed.
async fn save(request: BrowserRequest, path: Path) -> HttpResult<FormRedirect> {
    let locator = path.ticket()?;
    let changed = tracking::changed_values(&request.form_data);
    for _ in 0..MAX_SAVE_ATTEMPTS {
        let (page, thread) =
            try_join!(PageContext::load(request.clone()), conversation::load(&request, &locator))?;
        let current = [
            ticket_controls::side_panel_controls(&page, &thread),
            ticket_controls::edit_dialog_controls(&thread.ticket),
        ]
        .concat();
        tracking::check_conflicts(&current, &changed)?;
        let edit = TicketEdit {
            fields: fields(&changed, &thread.config),
            status: changed.field("status"),
            resolution: changed.field("resolution"),
            waiting_on: changed.nullable("waiting_on"),
            snoozed_until: changed.nullable("snoozed_until"),
            requester_email: changed.field("requester_email"),
            requester_name: changed.optional("requester_name"),
            participants: remaining_participants(&changed, &thread.ticket),
            expected: Some(vec![thread.ticket.revision()]),
            ..TicketEdit::default()
        };
        match held::edit_unless_held(&request, &locator, &edit).await {
            Err(Error::Conflict(Conflict::VersionMismatch)) => continue,
            saved => saved?,
        };
        let message = confirmation(&edit, thread.ticket.number());
        return Ok(after_change(&request, &locator, &message).await);
    }
    Err(Conflict::VersionMismatch.into())
}

/// The form names the person to remove, because an email may have added others since the page was shown.
fn remaining_participants(form_data: &Params, ticket: &Ticket) -> Field<Participants> {
    let Some(removed) = form_data.get(REMOVE_PARTICIPANT) else { return Field::default() };
    let remaining = ticket.participants.iter().filter(|person| person.to_string() != removed);
    Field::given("participants", Participants(remaining.map(|person| (*person).into()).collect()))
}

/// For the buttons that resolve, reopen or wait. They show no value that could be out of date, so unlike [`save`] this
/// need not read the page's data first.
async fn change_state(request: BrowserRequest, path: Path) -> HttpResult<FormRedirect> {
    let form_data = &request.form_data;
    let edit = TicketEdit {
        status: form_data.field("status"),
        waiting_on: form_data.nullable("waiting_on"),
        snoozed_until: form_data.nullable("snoozed_until"),
        ..TicketEdit::default()
    };
    let number = held::edit_unless_held(&request, &path.ticket()?, &edit).await?.ticket.number();
    Ok(request.redirect_back().with_flash(confirmation(&edit, number)))
}

/// The flash message for `edit`. It names the ticket if the script opens the next one after such a change.
fn confirmation(edit: &TicketEdit, number: u64) -> String {
    match (edit.status.get(), edit.waiting_on.get(), edit.snoozed_until.get()) {
        (Some(Status::Resolved), ..) => format!("Resolved #{number}."),
        (Some(Status::Closed), ..) => format!("Closed #{number}."),
        (_, Some(Some(party)), _) => format!("#{number} is waiting on {}.", humanize::party(*party)),
        (.., Some(Some(_))) => format!("Snoozed #{number}."),
        _ => "Saved.".to_owned(),
    }
}

/// Snoozes until a time that was chosen by the reader's clock. The script adds that clock's offset from UTC.
async fn snooze(request: BrowserRequest, path: Path) -> HttpResult<FormRedirect> {
    let form_data = &request.form_data;
    let offset = form_data.non_blank("utc_offset").unwrap_or("Z");
    let until = Time::read(&format!("{}{offset}", form_data.text("snoozed_until")).into());
    let unreadable =
        |_| ValidationErrors::one("snoozed_until", FieldError::other("Choose a date and a time."));
    let snoozed_until = Field::given("snoozed_until", Some(until.map_err(unreadable)?));
    let edit = TicketEdit { snoozed_until, ..TicketEdit::default() };
    let saved = tickets::edit(&request.context, &path.ticket()?, &edit).await?;
    Ok(request.redirect_back().with_flash(confirmation(&edit, saved.ticket.number())))
}

/// Leads to the list, because showing the ticket would mark it read again.
async fn mark_unread(request: BrowserRequest, path: Path) -> HttpResult<FormRedirect> {
    tickets::mark_unread(&request.context, &path.ticket()?).await?;
    Ok(FormRedirect::to(request.safe_target(request.form_data.text("list"))).with_flash("Marked unread."))
}

/// Redirects back to the ticket, or to the inbox if the change took away the caller's access to it.
async fn after_change(request: &BrowserRequest, locator: &TicketLocator, message: &str) -> FormRedirect {
    match tickets::read(&request.context, locator).await {
        Err(Error::Denied(_)) => {
            FormRedirect::to("/app").with_flash(format!("{message} You can no longer see that ticket."))
        }
        _ => request.redirect_back().with_flash(message),
    }
}

async fn use_original_sender(request: BrowserRequest, path: Path) -> HttpResult<FormRedirect> {
    tickets::use_original_sender(&request.context, &path.ticket()?).await?;
    Ok(request.redirect_back().with_flash("The ticket now belongs to the original sender."))
}

async fn replace_link(request: BrowserRequest, path: Path) -> HttpResult<FormRedirect> {
    tickets::replace_public_id(&request.context, &path.ticket()?).await?;
    Ok(request.redirect_back().with_flash("The ticket has a new link."))
}

async fn delete(request: BrowserRequest, path: Path) -> HttpResult<FormRedirect> {
    tickets::delete(&request.context, &path.ticket()?, &None).await?;
    Ok(FormRedirect::to("/app").with_flash("Ticket deleted."))
}

async fn add_collaborator(request: BrowserRequest, path: Path) -> HttpResult<FormRedirect> {
    collaborators::add(&request.context, &path.ticket()?, &request.form_data.optional("person")).await?;
    Ok(request.redirect_back().with_flash("Collaborator added."))
}

async fn remove_collaborator(request: BrowserRequest, path: Path) -> HttpResult<FormRedirect> {
    collaborators::remove(&request.context, &path.ticket()?, path.get("id")?).await?;
    Ok(after_change(&request, &path.ticket()?, "Collaborator removed.").await)
}

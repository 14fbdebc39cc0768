//! The composer: the form for a reply or a note, and the reading of what it sends.

use askama::Template;
use deskless_app::automation;
use deskless_app::pages::TicketPage;
use deskless_app::tickets::comments::CommentFields;
use deskless_app::tickets::{self, TicketEdit, TicketLocator};
use deskless_auth::policy::Action;
use deskless_domain::automation::actions::{Actions, ActionsInput};
use deskless_domain::id::TicketId;
use deskless_domain::input::ValidationErrors;
use deskless_domain::tickets::conversation::{BodyFormat, Visibility};
use deskless_domain::tickets::{Status, WaitingOn};
use deskless_http::HttpResult;
use deskless_i18n::Translator;

use super::held::{AFTER_COMMENT, with_last_seen};
use super::{forward, shows_earlier_messages};
use crate::browser::{BrowserRequest, Params, Site};
use crate::ui::{Control, Form, Html, actions, components};

pub const FORM_ID: &str = "composer";

#[derive(Template)]
#[template(path = "composer.html")]
pub struct Composer {
    form: Form,
    translator: Translator,
    /// The key under which the browser stores this person's drafts for this ticket.
    draft: String,
    /// Staff write Markdown, and can add notes.
    is_staff: bool,
    is_note: bool,
    /// Whether a reply can also resolve the ticket, or make it wait.
    has_send_options: bool,
    preview_url: String,
    forward_url: Option<String>,
    /// The URL from which the script gets a macro with its placeholders filled in. Only for staff in the console.
    macro_url: Option<String>,
    /// The controls for the changes that a macro has added to the draft.
    changes: Html,
}

impl Composer {
    /// `None` for someone who cannot add to the ticket. A page of earlier messages has none either, since a reply
    /// from there would not know the last message.
    pub fn new(request: &BrowserRequest, thread: &TicketPage, url: &str) -> Option<Self> {
        if shows_earlier_messages(request) {
            return None;
        }
        let ticket = &thread.ticket;
        let (_, writer) = ticket
            .allow_writing(Visibility::Public)
            .ok()
            .filter(|_| !ticket.is_closed() && ticket.spam.is_none())?;
        let body = Control::textarea("body", request.message("composer-label"), 3)
            .placeholder(request.message("composer-placeholder"));
        let mut controls = vec![body];
        if ticket.is_staff_view() {
            controls.push(Control::text("cc", "Cc").placeholder("They join the ticket").half_width());
            controls.push(Control::text("bcc", "Bcc").placeholder("They get only this reply").half_width());
        }
        let mut form = request.form(FORM_ID, format!("{url}/comments"), "Send", controls).idempotent();
        if ticket.is_staff_view() {
            form = form.with_hidden("format", BodyFormat::Markdown);
            form = with_last_seen(form, request, thread);
        }
        Some(Self {
            is_note: form.is_rejected && is_note(&request.form_data),
            form,
            translator: request.translator,
            draft: format!("{}:{}", writer.number(), ticket.id),
            is_staff: ticket.is_staff_view(),
            has_send_options: !ticket.status.is_finished() && ticket.allow(Action::WorkTickets).is_ok(),
            preview_url: format!("{url}/preview"),
            forward_url: forward::link(request, thread, ""),
            macro_url: (ticket.is_staff_view() && matches!(request.site, Site::Console))
                .then(|| format!("{url}/macro")),
            changes: Html::default(),
        })
    }

    pub fn with_changes(self, changes: Html) -> Self {
        Self { changes, ..self }
    }

    /// The controls for Cc and Bcc, which follow that for the text.
    fn copies(&self) -> &[Control] {
        &self.form.controls[1..]
    }

    fn shows_copies(&self) -> bool {
        self.copies().iter().any(|control| !control.value.is_empty())
    }
}

/// Reads the submitted composer. A note is never mailed, and changes the ticket only by a macro.
pub(super) async fn fields(request: &BrowserRequest, locator: &TicketLocator) -> HttpResult<CommentFields> {
    let form_data = &request.form_data;
    let mut fields = CommentFields {
        body: form_data.required("body"),
        visibility: form_data.optional("visibility"),
        file_count: form_data.optional("file_count"),
        ..CommentFields::default()
    };
    if matches!(request.site, Site::Console) {
        fields.format = form_data.optional("format");
        fields.ticket = ticket_edit(request, locator).await?;
        if can_be_held(form_data) {
            fields.after_comment = form_data.nullable(AFTER_COMMENT);
        }
        if !is_note(form_data) {
            fields.recipients.cc = form_data.addresses("cc");
            fields.recipients.bcc = form_data.addresses("bcc");
        }
    }
    Ok(fields)
}

/// The page moves on to the next ticket after a reply that changes this one, so it says what was done.
pub(super) fn confirmation(form_data: &Params, ticket: TicketId) -> Option<String> {
    let state = match pressed_button(form_data) {
        "wait" => "waiting on the customer",
        "resolve" => "resolved",
        _ => return None,
    };
    Some(format!("Reply sent. Ticket #{} is {state}.", ticket.number()))
}

/// A macro's changes, and the one that the pressed button asks for. The button wins where they disagree.
async fn ticket_edit(request: &BrowserRequest, locator: &TicketLocator) -> HttpResult<Option<TicketEdit>> {
    let form_data = &request.form_data;
    let mut changes = Actions::default();
    if has_changes(form_data) {
        let config = tickets::read_view(&request.context, locator).await?.config;
        let mut errors = ValidationErrors::default();
        changes = ActionsInput(actions::read(form_data, &config)).finish(&mut errors);
        errors.finish()?;
    }
    match pressed_button(form_data) {
        "wait" => {
            changes.waiting_on = Some(Some(WaitingOn::Customer));
            changes.status = changes.status.filter(|status| !status.is_finished());
        }
        "resolve" => (changes.status, changes.waiting_on) = (Some(Status::Resolved), None),
        _ if changes.is_empty() => return Ok(None),
        _ => {}
    }
    Ok(Some(automation::edit_for(&changes, request.context.person()?)))
}

fn pressed_button(form_data: &Params) -> &str {
    if is_note(form_data) { "" } else { form_data.text("then") }
}

pub(super) fn is_note(form_data: &Params) -> bool {
    form_data.text("visibility") == Visibility::Internal.as_str()
}

fn has_changes(form_data: &Params) -> bool {
    form_data.with_prefix(actions::PREFIX).next().is_some()
}

pub(super) fn has_only_changes(form_data: &Params) -> bool {
    form_data.non_blank("body").is_none() && has_changes(form_data)
}

/// A note is held only for the changes that come with it.
pub(super) fn can_be_held(form_data: &Params) -> bool {
    !is_note(form_data) || has_changes(form_data)
}

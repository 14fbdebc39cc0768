//! The composer: the form for a reply or a note, and the reading of what it sends.

use askama::Template;
use deskless_app::pages::TicketPage;
use deskless_app::tickets::TicketEdit;
use deskless_app::tickets::comments::CommentFields;
use deskless_auth::policy::Action;
use deskless_domain::id::TicketId;
use deskless_domain::input::Field;
use deskless_domain::tickets::conversation::{BodyFormat, Visibility};
use deskless_domain::tickets::{Status, WaitingOn};

use super::forward;
use super::held::{AFTER_COMMENT, with_last_seen};
use crate::browser::{BrowserRequest, Params, Site};
use crate::ui::{Control, Form, components};

pub(super) const FORM_ID: &str = "composer";

#[derive(Template)]
#[template(path = "composer.html")]
pub struct Composer {
    form: Form,
    /// The key under which the browser stores this person's drafts for this ticket.
    draft: String,
    /// Staff write Markdown, and can add notes.
    is_staff: bool,
    is_note: bool,
    /// Whether a reply can also resolve the ticket, or make it wait.
    has_send_options: bool,
    preview_url: String,
    forward_url: Option<String>,
}

impl Composer {
    /// `None` for someone who cannot add to the ticket. A page of earlier messages has none either, since a reply
    /// from there would not know the last message.
    pub fn new(request: &BrowserRequest, thread: &TicketPage, url: &str) -> Option<Self> {
        if request.query.non_blank("before").is_some() {
            return None;
        }
        let ticket = &thread.ticket;
        let (_, writer) = ticket.allow_writing(Visibility::Public).ok().filter(|_| !ticket.is_closed())?;
        let body = Control::textarea("body", "Message", 3).placeholder("Write a reply…");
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
            draft: format!("{}:{}", writer.number(), ticket.id),
            is_staff: ticket.is_staff_view(),
            has_send_options: !ticket.status.is_finished() && ticket.allow(Action::WorkTickets).is_ok(),
            preview_url: format!("{url}/preview"),
            forward_url: forward::link(request, thread, ""),
        })
    }

    /// The controls for Cc and Bcc, which follow that for the text.
    fn copies(&self) -> &[Control] {
        &self.form.controls[1..]
    }

    fn shows_copies(&self) -> bool {
        self.copies().iter().any(|control| !control.value.is_empty())
    }
}

/// Reads the submitted composer. A note is never held or mailed, and never changes the ticket.
pub(super) fn fields(request: &BrowserRequest) -> CommentFields {
    let form_data = &request.form_data;
    let mut fields = CommentFields {
        body: form_data.required("body"),
        visibility: form_data.optional("visibility"),
        file_count: form_data.optional("file_count"),
        ..CommentFields::default()
    };
    if matches!(request.site, Site::Console) {
        fields.format = form_data.optional("format");
        if !is_note(form_data) {
            fields.after_comment = form_data.nullable(AFTER_COMMENT);
            fields.ticket = ticket_edit(form_data);
            fields.recipients.cc = form_data.addresses("cc");
            fields.recipients.bcc = form_data.addresses("bcc");
        }
    }
    fields
}

/// The page moves on to the next ticket after a reply that changes this one, so it says what was done.
pub(super) fn confirmation(fields: &CommentFields, ticket: TicketId) -> Option<String> {
    let edit = fields.ticket.as_ref()?;
    let state = if edit.status.is_absent() { "waiting on the customer" } else { "resolved" };
    Some(format!("Reply sent. Ticket #{} is {state}.", ticket.number()))
}

/// The change that the pressed button asks for.
fn ticket_edit(form_data: &Params) -> Option<TicketEdit> {
    let unchanged = TicketEdit::default();
    match form_data.text("then") {
        "wait" => Some(TicketEdit {
            waiting_on: Field::given("waiting_on", Some(WaitingOn::Customer)),
            ..unchanged
        }),
        "resolve" => Some(TicketEdit { status: Field::given("status", Status::Resolved), ..unchanged }),
        _ => None,
    }
}

pub(super) fn is_note(form_data: &Params) -> bool {
    form_data.text("visibility") == Visibility::Internal.as_str()
}

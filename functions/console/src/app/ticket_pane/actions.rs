//! The buttons, menu and dialogs in a ticket's header.

use askama::Template;
use deskless_app::pages::TicketPage;
use deskless_auth::policy::{Action, AuthorizedTicket};
use deskless_domain::handle::Email;
use deskless_domain::id::PersonId;
use deskless_domain::mail::sender_lists::BlockedSender;
use deskless_domain::tickets::{Status, WaitingOn};

use crate::app::selection::Selection;
use crate::app::settings::SenderListPage;
use crate::app::{PageContext, merge, ticket_controls};
use crate::browser::BrowserRequest;
use crate::conversation::held;
use crate::ui::{Control, Form, Html, value_digest};

#[derive(Template, Default)]
#[template(path = "app/ticket_actions.html")]
pub struct TicketActions {
    /// What is done most often to a ticket in this state.
    buttons: Vec<Html>,
    menu: Vec<Html>,
    dialogs: Vec<Dialog>,
    customer_link: String,
    /// What needs a confirmation. It comes last in the menu.
    destructive: Vec<Form>,
}

struct Dialog {
    title: &'static str,
    /// What comes before the form.
    lead: Html,
    /// Whether someone might expect the form to send their draft.
    warns_of_draft: bool,
    form: Form,
}

/// A button that opens the dialog of the form with this id, or that focuses the control with this id.
#[derive(Template)]
#[template(
    ext = "html",
    source = r#"<button class="scripted" data-{{ verb }}="{{ target }}"
{%- if key.is_empty() %} data-command{% else %} data-key="{{ key }}"{% endif %}>{{ label }}</button>"#
)]
struct Trigger {
    verb: &'static str,
    target: String,
    label: &'static str,
    key: &'static str,
}

#[derive(Template)]
#[template(ext = "html", source = r#"<a href="{{ url }}" data-key="M">Merge…</a>"#)]
struct MergeLink {
    url: String,
}

/// `snooze.js` gives each button its time.
#[derive(Template)]
#[template(path = "app/snooze_presets.html")]
struct SnoozePresets {
    form: Form,
}

struct ActionsBuilder<'a> {
    request: &'a BrowserRequest,
    thread: &'a TicketPage,
    ticket: &'a AuthorizedTicket,
    url: &'a str,
    actions: TicketActions,
}

impl TicketActions {
    pub fn of(page: &PageContext, thread: &TicketPage, url: &str, list_url: &str) -> Self {
        let request = &page.request;
        let ticket = &thread.ticket;
        let portal = thread.access.public_company().slug.portal_path();
        let customer_link = format!("{}{portal}/tickets/{}", request.origin, ticket.public_id);
        let mut builder = ActionsBuilder {
            request,
            thread,
            ticket,
            url,
            actions: Self { customer_link, ..Self::default() },
        };
        // A superuser can open any company's ticket, but the pages to merge and to block act on their own company.
        let is_own_company = page.layout.me().company == Some(ticket.company);
        builder.add_assigning(page.layout.me().id);
        if ticket.allow(Action::WorkTickets).is_ok() {
            if !ticket.status.is_finished() {
                builder.add_waiting();
                builder.add_snoozing();
            }
            builder.add_resolving();
            builder.add_marking_unread(list_url);
            if is_own_company {
                builder.add_merging();
            }
            builder.add_spam();
        }
        builder.add_reopening();
        builder.add_editing();
        builder.add_closing();
        if is_own_company {
            builder.add_blocking();
        }
        builder.add_destructive();
        builder.actions
    }
}

impl ActionsBuilder<'_> {
    fn add_assigning(&mut self, me: PersonId) {
        let ticket = self.ticket;
        if ticket.is_closed() || ticket.allow(Action::AssignTickets).is_err() {
            return;
        }
        if ticket.assignee != Some(me) {
            // Of two agents who take a ticket at once, the second is told and does not replace the first.
            let shown = ticket.assignee.map(|person| person.number().to_string()).unwrap_or_default();
            let take =
                self.request.button(self.url, "Assign to me").key("m").with_hidden("assignee", me.number());
            let take = take.with_hidden("was.assignee", value_digest(&shown));
            let is_common = ticket.assignee.is_none() && !ticket.status.is_finished();
            self.add_button_or_menu_item(is_common, take.into());
        }
        let target = "details-assignee".to_owned();
        let hand_over = Trigger { verb: "focuses", target, label: "Assign to…", key: "a" };
        self.actions.menu.push(Html::of(&hand_over));
    }

    fn add_waiting(&mut self) {
        let current = self.ticket.waiting_on;
        if current.is_some() {
            self.actions.buttons.push(self.state_button("Stop waiting", "q", "waiting_on", "").into());
        }
        let choices = [
            (WaitingOn::Customer, "Wait on customer", "w"),
            (WaitingOn::ThirdParty, "Wait on third party", "W"),
        ];
        for (party, label, key) in choices.into_iter().filter(|(party, ..)| Some(*party) != current) {
            let wait = self.hold_or_advance(self.state_button(label, key, "waiting_on", party));
            self.actions.menu.push(wait.into());
        }
    }

    fn add_snoozing(&mut self) {
        let is_snoozed = self.ticket.active_snooze(self.request.now).is_some();
        if is_snoozed {
            self.actions.buttons.push(self.state_button("End snooze", "S", "snoozed_until", "").into());
        }
        let time = Control::input("datetime-local", "snoozed_until", "Or choose a time").required();
        let form =
            self.request.form("snooze", format!("{}/snooze", self.url), "Snooze", vec![time]).advancing();
        let lead = Html::of(&SnoozePresets { form: self.request.button(self.url, "") });
        let opener = self.add_dialog(
            "Snooze…",
            "s",
            Dialog { title: "Snooze ticket", lead, warns_of_draft: false, form },
        );
        self.add_button_or_menu_item(!is_snoozed, opener);
    }

    fn add_resolving(&mut self) {
        if !self.may_move_to(Status::Resolved) {
            return;
        }
        let resolve = self.hold_or_advance(self.state_button("Resolve", "e", "status", Status::Resolved));
        self.actions.buttons.push(resolve.into());
        let hint = "The customer sees this, and can reopen the ticket by replying.";
        let dialog = self.status_dialog(Status::Resolved, "Resolve ticket", hint);
        let opener = self.add_dialog("Resolve with a message…", "E", dialog);
        self.actions.menu.push(opener);
    }

    fn add_marking_unread(&mut self, list_url: &str) {
        let form = self.request.button(format!("{}/unread", self.url), "Mark unread");
        self.actions.menu.push(form.key("u").with_hidden("list", list_url).into());
    }

    fn add_merging(&mut self) {
        if !self.ticket.is_closed() && self.ticket.spam.is_none() {
            let url = Selection(vec![self.ticket.number()]).to_params().to_url(merge::PATH);
            self.actions.menu.push(Html::of(&MergeLink { url }));
        }
    }

    /// A ticket that staff have answered is seldom spam, so its action goes into the menu.
    fn add_spam(&mut self) {
        let (ticket, url) = (self.ticket, format!("{}/spam", self.url));
        if ticket.spam.is_some() {
            self.actions
                .buttons
                .push(self.request.button(format!("{url}/delete"), "Not spam").key("!").into());
            return;
        }
        let is_common =
            ticket.first_response_at.is_none() && ticket.outbound.is_none() && !ticket.status.is_finished();
        let label = if is_common { "Spam" } else { "Mark as spam" };
        self.add_button_or_menu_item(is_common, self.request.button(&url, label).key("!").advancing().into());
        if self.requester_address().is_some() {
            let block = self.request.button(&url, "Mark as spam and block").with_hidden("block_sender", true);
            self.actions.menu.push(block.in_palette().advancing().into());
        }
    }

    /// `None` unless the caller may block it.
    fn requester_address(&self) -> Option<&Email> {
        let requester = self.ticket.requester.filter(|_| self.ticket.allow(Action::ManageConfig).is_ok())?;
        self.thread.people.of(requester).email.as_ref()
    }

    fn add_reopening(&mut self) {
        if self.ticket.status.can_be_reopened() && self.may_move_to(Status::Open) {
            self.actions.buttons.push(self.state_button("Reopen", "o", "status", Status::Open).into());
        }
    }

    fn add_editing(&mut self) {
        let is_staff = self.ticket.is_staff_view();
        if is_staff || !self.ticket.is_closed() {
            let controls = ticket_controls::edit_dialog_controls(self.ticket);
            let form = self.request.tracked_form("edit-ticket", self.url, "Save", controls);
            let dialog = Dialog { title: "Edit ticket", lead: Html::default(), warns_of_draft: false, form };
            let opener = self.add_dialog("Edit ticket…", "", dialog);
            self.add_button_or_menu_item(!is_staff, opener);
        }
    }

    fn add_closing(&mut self) {
        if self.may_move_to(Status::Closed) {
            let hint = "The customer sees this. A closed ticket cannot be reopened.";
            let dialog = self.status_dialog(Status::Closed, "Close ticket", hint);
            let opener = self.add_dialog("Close ticket…", "c", dialog);
            self.add_button_or_menu_item(
                !self.ticket.is_staff_view() || self.ticket.status.is_finished(),
                opener,
            );
        }
    }

    fn add_blocking(&mut self) {
        let Some(address) = self.requester_address() else { return };
        let question = format!("Block {address}? Their mail will go to the quarantine.");
        let block =
            self.request.button(BlockedSender::PATH, "Block the sender").with_hidden("address", address);
        self.actions.destructive.push(block.confirm(question).in_palette());
    }

    fn add_destructive(&mut self) {
        let choices = [
            ("link", "Replace the link", "Replace the customer's link? The old one stops working."),
            ("delete", "Delete ticket", "Delete this ticket with its conversation and files?"),
        ];
        for (rest, label, question) in choices {
            let form =
                self.request.button(format!("{}/{rest}", self.url), label).confirm(question).in_palette();
            self.actions.destructive.extend(self.ticket.allow(Action::DeleteTickets).ok().map(|_| form));
        }
    }

    fn may_move_to(&self, status: Status) -> bool {
        let ticket = self.ticket;
        !ticket.is_closed() && ticket.status != status && ticket.allow_status_change(status).is_ok()
    }

    /// A button that sets the ticket's status, or whom or what it waits for.
    fn state_button(&self, label: &str, key: &'static str, name: &str, value: impl ToString) -> Form {
        self.request.button(format!("{}/state", self.url), label).key(key).with_hidden(name, value)
    }

    /// For a form that takes the ticket out of the inbox. It is [`held`] if a new message has arrived. Once it is
    /// accepted, the next ticket opens.
    fn hold_or_advance(&self, form: Form) -> Form {
        held::with_last_seen(form, self.request, self.thread).advancing()
    }

    fn status_dialog(&self, status: Status, title: &'static str, hint: &str) -> Dialog {
        let is_staff = self.ticket.is_staff_view();
        let resolution = Control::textarea("resolution", "Resolution", 5)
            .value(ticket_controls::resolution(self.ticket))
            .hint(hint);
        let controls = is_staff.then_some(resolution).into_iter().collect();
        let form = self
            .request
            .tracked_form(status.as_str(), self.url, title, controls)
            .with_hidden("status", status);
        let form = if is_staff { self.hold_or_advance(form) } else { form };
        let lead =
            if form.is_rejected { held::quote_unseen(self.request, self.thread) } else { Html::default() };
        Dialog { title, lead, warns_of_draft: true, form }
    }

    /// Adds `dialog`, and returns the button that opens it.
    fn add_dialog(&mut self, label: &'static str, key: &'static str, dialog: Dialog) -> Html {
        let target = format!("{}-dialog", dialog.form.id);
        self.actions.dialogs.push(dialog);
        Html::of(&Trigger { verb: "opens", target, label, key })
    }

    /// A common action gets a button in the header, and any other goes into the menu.
    fn add_button_or_menu_item(&mut self, is_common: bool, action: Html) {
        if is_common { self.actions.buttons.push(action) } else { self.actions.menu.push(action) }
    }
}

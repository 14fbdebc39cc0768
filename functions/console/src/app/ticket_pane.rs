//! The open ticket beside the inbox: its conversation, side panel, timeline and actions.

use askama::Template;
use deskless_app::pages::TicketPage;
use deskless_auth::policy::{Action, PersonSummary};
use deskless_domain::events::{Event, EventKind, TicketPart};
use deskless_domain::id::PersonId;
use deskless_domain::identity::person::Person;
use deskless_domain::tickets::{Status, Ticket};
use deskless_domain::time::Time;

use super::{PageContext, links, ticket_controls};
use crate::browser::Site;
use crate::conversation::{Composer, Conversation};
use crate::ui::{Control, Form, Html, TimelineEntry, components, humanize};

#[derive(Template)]
#[template(path = "app/ticket_pane.html")]
pub struct TicketPane<'a> {
    /// The customer's card, at the top of the side panel.
    pub customer: Html,
    ticket: &'a Ticket,
    now: Time,
    list_url: String,
    conversation: Html,
    composer: Option<Html>,
    dialogs: Vec<Dialog>,
    reopen: Option<Form>,
    assign_to_me: Option<Form>,
    customer_link: String,
    more: Vec<Form>,
    participants: Vec<(&'a PersonSummary, Form)>,
    /// The previous ticket and the follow-up, each as its relation, URL and number.
    related: Vec<(&'static str, String, u64)>,
    timers: Vec<(String, Html)>,
    details: Form,
    collaborators: Option<Collaborators<'a>>,
    history: Vec<TimelineEntry>,
}

struct Dialog {
    button: &'static str,
    title: &'static str,
    key: &'static str,
    form: Form,
}

struct Collaborators<'a> {
    people: Vec<(&'a PersonSummary, Option<Form>)>,
    /// The text to show when the list is empty.
    empty_text: &'static str,
    add: Option<Form>,
}

impl<'a> TicketPane<'a> {
    pub fn of(page: &PageContext, thread: &'a TicketPage, url: &str) -> Self {
        let request = &page.request;
        let ticket = &thread.ticket;
        let me = page.layout.me().id;
        let may_move =
            |to| !ticket.is_closed() && ticket.status != to && ticket.allow_status_change(to).is_ok();
        let may_assign_to_self =
            !ticket.is_closed() && ticket.assignee != Some(me) && ticket.allow(Action::AssignTickets).is_ok();
        let more = [
            ("link", "Replace the link", "Replace the customer's link? The old one stops working."),
            ("delete", "Delete ticket", "Delete this ticket with its conversation and files?"),
        ];
        let more = more.into_iter().filter(|_| ticket.allow(Action::DeleteTickets).is_ok());
        let participant = |person: &PersonId| {
            let remaining: Vec<_> = ticket
                .participants
                .iter()
                .filter(|other| *other != person)
                .map(PersonId::to_string)
                .collect();
            (
                thread.people.of(*person),
                request
                    .button(url, "Remove")
                    .button_class("link")
                    .with_hidden("participants", remaining.join(",")),
            )
        };
        let related = [("follows", ticket.follows), ("continued in", ticket.followed_by)];
        let timers = ticket.sla.iter().filter(|_| ticket.is_staff_view()).flat_map(|sla| &sla.timers);
        let portal = Site::Portal(thread.access.public_company().slug).root();
        let is_original = |event: &Event| {
            thread
                .files
                .iter()
                .any(|file| file.is_original && event.details.part == Some(TicketPart::Attachment(file.id)))
        };
        let events = thread
            .history
            .iter()
            .filter(|event| event.details.kind != EventKind::AttachmentAnnounced && !is_original(event));
        Self {
            customer: Html::default(),
            ticket,
            now: request.now,
            list_url: links::list_state(request).to_url("/app"),
            conversation: Html::of(&Conversation::of(request, thread, url)),
            composer: Composer::of(request, thread, url, &page.layout.staff)
                .map(|composer| Html::of(&composer)),
            dialogs: dialogs(page, thread, url, may_move),
            reopen: (ticket.status.can_be_reopened() && may_move(Status::Open))
                .then(|| request.button(url, "Reopen").with_hidden("status", Status::Open)),
            assign_to_me: may_assign_to_self.then(|| {
                request.button(url, "Assign to me").button_class("link").with_hidden("assignee", me.number())
            }),
            customer_link: format!("{}{portal}/tickets/{}", request.origin, ticket.public_id),
            more: more
                .map(|(rest, label, question)| {
                    request.button(format!("{url}/{rest}"), label).button_class("link").confirm(question)
                })
                .collect(),
            participants: ticket
                .participants
                .iter()
                .filter(|_| ticket.is_staff_view())
                .map(participant)
                .filter(|(summary, _)| !summary.is_guest)
                .collect(),
            related: related
                .into_iter()
                .filter_map(|(relation, id)| {
                    Some((relation, links::ticket_url(page, ticket.company, id?), id?.number()))
                })
                .collect(),
            timers: timers
                .map(|(goal, timer)| (humanize::label(goal), components::timer(*goal, timer, request.now)))
                .collect(),
            details: request.tracked_form(
                "details",
                url,
                "Save",
                ticket_controls::side_panel_controls(page, thread),
            ),
            collaborators: ticket.is_staff_view().then(|| collaborators(page, thread, url)),
            history: events.map(|event| TimelineEntry::of(event, &thread.config, &thread.people)).collect(),
        }
    }
}

fn dialogs(
    page: &PageContext,
    thread: &TicketPage,
    url: &str,
    may_move: impl Fn(Status) -> bool,
) -> Vec<Dialog> {
    let request = &page.request;
    let ticket = &thread.ticket;
    let edit = request.tracked_form("wording", url, "Save", ticket_controls::edit_dialog_controls(ticket));
    let edit = (ticket.is_staff_view() || !ticket.is_closed()).then_some(Dialog {
        button: "Edit",
        title: "Edit ticket",
        key: "",
        form: edit,
    });
    let status_changes = [
        (
            Status::Resolved,
            "Resolve",
            "Resolve ticket",
            "e",
            "The customer sees this, and can reopen the ticket by replying.",
        ),
        (
            Status::Closed,
            "Close",
            "Close ticket",
            "c",
            "The customer sees this. A closed ticket cannot be reopened.",
        ),
    ];
    let status_dialog = |(status, button, title, key, hint): (Status, _, _, _, &str)| {
        let resolution = Control::textarea("resolution", "Resolution", 5)
            .value(ticket_controls::resolution(ticket))
            .hint(hint);
        let controls = ticket.is_staff_view().then_some(resolution).into_iter().collect();
        Dialog {
            button,
            title,
            key,
            form: request.tracked_form(status.as_str(), url, title, controls).with_hidden("status", status),
        }
    };
    edit.into_iter()
        .chain(status_changes.into_iter().filter(|(status, ..)| may_move(*status)).map(status_dialog))
        .collect()
}

fn collaborators<'a>(page: &PageContext, thread: &'a TicketPage, url: &str) -> Collaborators<'a> {
    let request = &page.request;
    let access = &thread.access;
    let ticket = &thread.ticket;
    let with_remove_button = |person: PersonId| {
        let remove =
            request.button(format!("{url}/collaborators/{person}/delete"), "Remove").button_class("link");
        (
            thread.people.of(person),
            access.allow_removing_collaborator(ticket, person.into()).ok().map(|_| remove),
        )
    };
    let is_addable = |person: &Person| {
        ticket.collaborator(person.id).is_none()
            && ticket.check_collaborator(Some(person)).is_ok()
            && access.allow_adding_collaborator(ticket, Some(person.id.into())).is_ok()
    };
    let choice = page.staff_control("person", "Add a collaborator", is_addable).with_empty_option("Choose…");
    let add =
        request.form("collaborator", format!("{url}/collaborators"), "Add", vec![choice]).button_class("");
    let may_add = !ticket.is_closed() && page.layout.staff.iter().any(is_addable);
    Collaborators {
        people: ticket
            .collaborators
            .iter()
            .map(|collaborator| with_remove_button(collaborator.person))
            .collect(),
        empty_text: if ticket.shows_collaborators() { "None" } else { "You may not see who collaborates." },
        add: (may_add || add.is_rejected).then_some(add),
    }
}

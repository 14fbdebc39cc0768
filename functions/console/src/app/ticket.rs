//! One ticket: its conversation, with the side panel and what can be done to it.

use askama::Template;
use deskless_app::pages::TicketPage;
use deskless_auth::policy::{Action, PersonSummary};
use deskless_domain::events::{Event, EventKind, TicketPart};
use deskless_domain::id::PersonId;
use deskless_domain::identity::person::Person;
use deskless_domain::tickets::{Status, Ticket};
use deskless_domain::time::Time;

use super::{Desk, details, inbox};
use crate::browser::{Realm, Values};
use crate::conversation::{Composer, Conversation};
use crate::ui::{Control, Form, Html, Story, bits, words};

#[derive(Template)]
#[template(path = "app/ticket.html")]
pub struct TicketPane<'a> {
    ticket: &'a Ticket,
    now: Time,
    list_url: String,
    conversation: Html,
    composer: Option<Html>,
    dialogs: Vec<Dialog>,
    reopen: Option<Form>,
    take: Option<Form>,
    customer_link: String,
    more: Vec<Form>,
    requester: Option<(&'a PersonSummary, String)>,
    participants: Vec<(&'a PersonSummary, Form)>,
    /// The tickets before and after this one, by what they are to it.
    related: Vec<(&'static str, String, u64)>,
    timers: Vec<(String, Html)>,
    details: Form,
    collaborators: Option<Collaborators<'a>>,
    history: Vec<Story>,
}

struct Dialog {
    button: &'static str,
    title: &'static str,
    key: &'static str,
    form: Form,
}

struct Collaborators<'a> {
    each: Vec<(&'a PersonSummary, Option<Form>)>,
    /// What stands in for an empty list.
    none: &'static str,
    add: Option<Form>,
}

impl<'a> TicketPane<'a> {
    pub fn of(desk: &Desk, thread: &'a TicketPage, url: &str) -> Self {
        let (visit, ticket, me) = (&desk.visit, &thread.ticket, desk.frame.me().id);
        let may_move =
            |to| !ticket.is_closed() && ticket.status != to && ticket.allow_status_change(to).is_ok();
        let may_take =
            !ticket.is_closed() && ticket.assignee != Some(me) && ticket.allow(Action::AssignTickets).is_ok();
        let more = [
            ("link", "Replace the link", "Replace the customer's link? The old one stops working."),
            ("delete", "Delete ticket", "Delete this ticket with its conversation and files?"),
        ];
        let more = more.into_iter().filter(|_| ticket.allow(Action::DeleteTickets).is_ok());
        let others = |person: PersonId| {
            Values::default().with("requester", person.number()).with("status", "any").at("/app")
        };
        let participant = |person: &PersonId| {
            let staying: Vec<_> = ticket
                .participants
                .iter()
                .filter(|other| *other != person)
                .map(PersonId::to_string)
                .collect();
            (
                thread.people.of(*person),
                visit.button(url, "Remove").toned("link").with("participants", staying.join(",")),
            )
        };
        let related = [("follows", ticket.follows), ("continued in", ticket.followed_by)];
        let timers = ticket.sla.iter().filter(|_| ticket.is_staff_view()).flat_map(|sla| &sla.timers);
        let portal = Realm::Portal(thread.access.public_company().slug).root();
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
            ticket,
            now: visit.now,
            list_url: inbox::carried(visit).at("/app"),
            conversation: Html::of(&Conversation::of(visit, thread, url)),
            composer: Composer::of(visit, thread, url, &desk.frame.staff).map(|composer| Html::of(&composer)),
            dialogs: dialogs(desk, thread, url, may_move),
            reopen: (ticket.status == Status::Resolved && may_move(Status::Open))
                .then(|| visit.button(url, "Reopen").with("status", Status::Open)),
            take: may_take
                .then(|| visit.button(url, "Assign to me").toned("link").with("assignee", me.number())),
            customer_link: format!("{}{portal}/tickets/{}", visit.origin, ticket.public_id),
            more: more
                .map(|(rest, label, question)| {
                    visit.button(format!("{url}/{rest}"), label).toned("link").asking(question)
                })
                .collect(),
            requester: ticket
                .requester
                .filter(|_| ticket.is_staff_view())
                .map(|person| (thread.people.of(person), others(person))),
            participants: ticket
                .participants
                .iter()
                .map(participant)
                .filter(|(summary, _)| !summary.is_guest)
                .collect(),
            related: related
                .into_iter()
                .filter_map(|(details, id)| {
                    Some((details, inbox::ticket_url(desk, ticket.company, id?), id?.number()))
                })
                .collect(),
            timers: timers
                .map(|(goal, timer)| (words::label(goal), bits::timer(*goal, timer, visit.now)))
                .collect(),
            details: visit.tracked_form("details", url, "Save", details::controls(desk, thread)),
            collaborators: ticket.is_staff_view().then(|| collaborators(desk, thread, url)),
            history: events.map(|event| Story::of(event, &thread.config, &thread.people)).collect(),
        }
    }
}

fn dialogs(desk: &Desk, thread: &TicketPage, url: &str, may_move: impl Fn(Status) -> bool) -> Vec<Dialog> {
    let (visit, ticket) = (&desk.visit, &thread.ticket);
    let edit = visit.tracked_form("wording", url, "Save", details::wording(ticket));
    let edit = (ticket.is_staff_view() || !ticket.is_closed()).then_some(Dialog {
        button: "Edit",
        title: "Edit ticket",
        key: "",
        form: edit,
    });
    let endings = [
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
    let ending = |(status, button, title, key, hint): (Status, _, _, _, &str)| {
        let resolution =
            Control::area("resolution", "Resolution", 5).value(details::resolution(ticket)).hint(hint);
        let controls = ticket.is_staff_view().then_some(resolution).into_iter().collect();
        Dialog {
            button,
            title,
            key,
            form: visit.tracked_form(status.as_str(), url, title, controls).with("status", status),
        }
    };
    edit.into_iter().chain(endings.into_iter().filter(|(status, ..)| may_move(*status)).map(ending)).collect()
}

fn collaborators<'a>(desk: &Desk, thread: &'a TicketPage, url: &str) -> Collaborators<'a> {
    let (visit, access, ticket) = (&desk.visit, &thread.access, &thread.ticket);
    let one = |person: PersonId| {
        let remove = visit.button(format!("{url}/collaborators/{person}/delete"), "Remove").toned("link");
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
    let choice = desk.staff_control("person", "Add a collaborator", is_addable).or_none("Choose…");
    let add = visit.form("collaborator", format!("{url}/collaborators"), "Add", vec![choice]).toned("");
    let may_add = !ticket.is_closed() && desk.frame.staff.iter().any(is_addable);
    Collaborators {
        each: ticket.collaborators.iter().map(|collaborator| one(collaborator.person)).collect(),
        none: if ticket.shows_collaborators() { "None" } else { "You may not see who collaborates." },
        add: (may_add || add.is_refused).then_some(add),
    }
}

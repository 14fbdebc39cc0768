//! A ticket's side panel: its fields, SLA timers, Cc list, collaborators and history.

use askama::Template;
use deskless_app::pages::TicketPage;
use deskless_auth::policy::PersonSummary;
use deskless_domain::events::{Event, EventKind, TicketPart};
use deskless_domain::id::PersonId;
use deskless_domain::identity::person::Person;
use deskless_domain::tickets::rating::Rating;
use deskless_domain::time::Time;

use crate::app::ticket_edit::REMOVE_PARTICIPANT;
use crate::app::{PageContext, ticket_controls};
use crate::browser::BrowserRequest;
use crate::ui::components::{self, SlaTimer};
use crate::ui::{Form, TimelineEntry, humanize};

#[derive(Template)]
#[template(path = "app/ticket_panel.html")]
pub struct SidePanel<'a> {
    now: Time,
    details: Form,
    rating: Option<&'a Rating>,
    timers: Vec<SlaTimer<'a>>,
    /// The people in Cc, each with the button that removes them.
    participants: Vec<(&'a PersonSummary, Form)>,
    collaborators: Option<Collaborators<'a>>,
    history: Vec<TimelineEntry>,
}

struct Collaborators<'a> {
    people: Vec<(&'a PersonSummary, Option<Form>)>,
    /// The text to show when the list is empty.
    empty_text: &'static str,
    add: Option<Form>,
}

impl<'a> SidePanel<'a> {
    pub fn of(page: &PageContext, thread: &'a TicketPage, url: &str) -> Self {
        let request = &page.request;
        let is_staff = thread.ticket.is_staff_view();
        let controls = ticket_controls::side_panel_controls(page, thread);
        Self {
            now: request.now,
            details: request.tracked_form("details", url, "Save", controls),
            rating: thread.ticket.satisfaction.as_ref(),
            timers: SlaTimer::all(&thread.ticket, request.now).filter(|_| is_staff).collect(),
            participants: if is_staff { participants(request, thread, url) } else { Vec::new() },
            collaborators: is_staff.then(|| collaborators(page, thread, url)),
            history: history(thread),
        }
    }

    /// Changes when a field is added or removed. A live update otherwise replaces only single fields.
    fn field_names(&self) -> String {
        let names: Vec<_> = self.details.controls.iter().map(|control| control.name.as_str()).collect();
        crate::ui::value_digest(&names.join(" "))
    }
}

impl Collaborators<'_> {
    fn is_unfolded(&self) -> bool {
        !self.people.is_empty() || self.add.as_ref().is_some_and(|form| form.is_rejected)
    }
}

fn participants<'a>(
    request: &BrowserRequest,
    thread: &'a TicketPage,
    url: &str,
) -> Vec<(&'a PersonSummary, Form)> {
    let with_remove_button = |person: &PersonId| {
        let remove = request.button(url, "Remove").button_class("link");
        (thread.people.of(*person), remove.with_hidden(REMOVE_PARTICIPANT, person))
    };
    thread
        .ticket
        .participants
        .iter()
        .map(with_remove_button)
        .filter(|(summary, _)| !summary.is_guest)
        .collect()
}

fn history(thread: &TicketPage) -> Vec<TimelineEntry> {
    let is_original_mail = |event: &Event| {
        let mut originals = thread.files.iter().filter(|file| file.is_original);
        originals.any(|file| event.details.part == Some(TicketPart::Attachment(file.id)))
    };
    thread
        .history
        .iter()
        .filter(|event| event.details.kind != EventKind::AttachmentAnnounced && !is_original_mail(event))
        .map(|event| TimelineEntry::of(event, &thread.config, &thread.people))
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
    let choice = page
        .staff_control("person", "Add a collaborator", is_addable)
        .search_in_department(ticket.department)
        .with_empty_option("Choose…");
    let add =
        request.form("collaborator", format!("{url}/collaborators"), "Add", vec![choice]).button_class("");
    let may_add_unlisted =
        page.layout.has_more_staff && access.allow_adding_collaborator(ticket, None).is_ok();
    let may_add = !ticket.is_closed() && (may_add_unlisted || page.layout.staff.iter().any(is_addable));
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

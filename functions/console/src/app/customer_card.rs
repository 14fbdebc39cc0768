//! The card beside a conversation that tells staff who the requester is.

use askama::Template;
use deskless_app::identity::customers::CustomerView;
use deskless_app::pages::{self, CustomerCardData};
use deskless_app::tickets::TicketLocator;
use deskless_auth::policy::{Action, AuthorizedTicket, PersonSummary};
use deskless_domain::identity::organization::Notes;
use deskless_http::HttpResult;

use super::{PageContext, customers, links, notes, organizations, pickers};
use crate::browser::BrowserRequest;
use crate::ui::{Control, Form, Html, components};

/// Empty unless the caller sees the ticket as staff.
pub struct CustomerCard(Option<CustomerCardData>);

#[derive(Template)]
#[template(path = "app/customer_card.html")]
struct CardTemplate<'a> {
    /// The requester, and the URL that their name links to.
    requester: Option<(&'a PersonSummary, String)>,
    phone: &'a str,
    notes: Option<NotesEditor<'a>>,
    organization: Option<(Html, NotesEditor<'a>)>,
    other_tickets: Vec<(String, &'a AuthorizedTicket)>,
    all_tickets_url: String,
    requester_form: Option<Form>,
}

/// Notes, and the folded form that edits them.
struct NotesEditor<'a> {
    text: &'a str,
    /// Whom they are about, as in "Edit customer notes".
    subject: &'static str,
    form: Form,
}

pub async fn load(request: &BrowserRequest, locator: &TicketLocator) -> HttpResult<CustomerCard> {
    Ok(CustomerCard(pages::customer_card(&request.context, locator).await?))
}

impl CustomerCard {
    /// `url` is the ticket's page.
    pub fn render(&self, page: &PageContext, url: &str) -> Html {
        let Some(CustomerCardData { ticket, requester, customer, other_tickets }) = &self.0 else {
            return Html::default();
        };
        let request = &page.request;
        // A superuser sees the tickets of any company, but the customer pages are those of their own.
        let customer = customer.as_ref().filter(|_| page.layout.me().company == Some(ticket.company));
        let person = customer.map(|customer| &customer.person);
        let organization = customer.and_then(|CustomerView { organization, .. }| organization.as_ref());
        let all_tickets_url =
            ticket.requester.map(|id| customers::tickets_url(id.into())).unwrap_or_default();
        let requester_url = person.map_or_else(|| all_tickets_url.clone(), customers::url);
        let with_url = |other| (ticket_url(page, other), other);
        Html::of(&CardTemplate {
            requester: requester.as_ref().map(|summary| (summary, requester_url)),
            phone: person.map_or("", |person| person.phone.as_str()),
            notes: person
                .map(|person| NotesEditor::new(request, "customer", customers::url(person), &person.notes)),
            organization: organization.map(|organization| {
                let url = organizations::url(organization);
                (
                    organizations::link(organization),
                    NotesEditor::new(request, "organization", url, &organization.notes),
                )
            }),
            other_tickets: other_tickets.iter().map(with_url).collect(),
            all_tickets_url,
            requester_form: requester_form(page, ticket, url),
        })
    }
}

impl<'a> NotesEditor<'a> {
    fn new(request: &BrowserRequest, subject: &'static str, action: String, notes: &'a Notes) -> Self {
        let form = request.tracked_form(
            &format!("{subject}-notes"),
            action,
            "Save notes",
            vec![notes::control(notes)],
        );
        Self { text: notes.as_str(), subject, form: form.button_class("") }
    }
}

fn ticket_url(page: &PageContext, ticket: &AuthorizedTicket) -> String {
    links::ticket_url(page, ticket.company, ticket.id)
}

fn requester_form(page: &PageContext, ticket: &AuthorizedTicket, url: &str) -> Option<Form> {
    ticket.allow(Action::AssignTickets).ok().filter(|_| !ticket.is_closed())?;
    let mut address = Control::text("requester_email", "Email of the new requester").required();
    if page.layout.may(Action::SeeAllTickets) {
        address = address.with_suggestions(pickers::CONTACTS).placeholder("Search, or type an address");
    }
    let name = Control::text("requester_name", "Name, if they are new")
        .hint("The former requester loses the ticket, and its link changes.");
    Some(page.request.form("requester", url, "Change requester", vec![address, name]).button_class(""))
}

//! Filing a ticket, following it, and the list of one's own.

use askama::Template;
use axum::response::Response;
use axum::routing::{get, post};
use deskless_app::notifications::realtime;
use deskless_app::tickets;
use deskless_app::tickets::{NewTicket, TicketEdit, TicketFields, TicketQuery, TicketView};
use deskless_auth::policy::AccessDenied;
use deskless_domain::companies::config::custom_field::CustomValues;
use deskless_domain::identity::person::Person;
use deskless_domain::identity::session::AuthChannel;
use deskless_domain::input::Field;
use deskless_domain::tickets::{Channel, Status, Ticket};
use deskless_http::{HttpResult, Path};

use super::Portal;
use crate::browser::{Done, Visit};
use crate::conversation;
use crate::conversation::{Composer, Conversation};
use crate::routes::Routes;
use crate::ui::{Control, Form, Html, Live, Section, Sheet, Table, bits, custom_fields};

pub fn routes() -> Routes {
    Routes::new()
        .route("/help/{slug}", get(new).post(file))
        .route("/help/{slug}/tickets", get(list))
        .route("/help/{slug}/tickets/{ticket}", get(show))
        .route("/help/{slug}/tickets/{ticket}/close", post(close))
        .route("/help/{slug}/tickets/{ticket}/socket", post(socket))
}

fn url(visit: &Visit, ticket: &Ticket) -> String {
    visit.url(&format!("/tickets/{}", ticket.public_id))
}

async fn new(portal: Portal) -> Response {
    let (visit, config) = (&portal.visit, &portal.front.config);
    let mut controls = Vec::new();
    if portal.contact().is_none() {
        let known = portal.front.visitor.as_ref().map(Person::name);
        controls.push(Control::line("name", "Your name").completing("name").value_if(known).half());
        let email = Control::email("email", "Your email").completing("email").half();
        controls.push(email.hint("Without it, you can reply only from this browser, and only for a while."));
    }
    controls.push(Control::line("title", "Subject").required());
    controls.extend(custom_fields::issue_type(config, None));
    controls.push(Control::area("description", "Description", 7).required());
    controls.extend(custom_fields::controls(config, &CustomValues::new()));
    let form = visit.form("request", visit.realm.root(), "Send request", controls).once().taking_files();
    let sheet = Sheet::new("How can we help?", "Tell us what happened. You need no account.");
    portal.page("New request", &sheet.and([Section::default().with(form)]), None)
}

async fn file(portal: Portal) -> HttpResult<Done> {
    let (visit, typed) = (&portal.visit, &portal.visit.typed);
    let fields = TicketFields {
        title: typed.required("title"),
        description: typed.required("description"),
        issue_type: typed.nullable("issue_type"),
        custom_fields: custom_fields::read(&portal.front.config, typed),
        ..TicketFields::default()
    };
    let new_ticket = NewTicket {
        company: portal.slug(),
        requester_email: if portal.contact().is_none() { typed.optional("email") } else { Field::default() },
        requester_name: typed.optional("name"),
        channel: Some(Channel::Portal),
        fields,
    };
    let (TicketView { ticket, .. }, session) =
        tickets::create_as_visitor(&visit.once()?, &new_ticket, AuthChannel::Browser).await?;
    let url = url(visit, &ticket);
    let done = Done::to(&url).saying("We have your request.").taking_files_at(format!("{url}/files"));
    Ok(session.into_iter().fold(done, Done::signed_in))
}

async fn list(portal: Portal) -> HttpResult<Response> {
    let visit = &portal.visit;
    let query = TicketQuery { company: portal.slug(), ..TicketQuery::default() };
    let listed = tickets::list(&visit.call, &query, &visit.paging("cursor", "requests", 30)).await?;
    let row = |TicketView { ticket, .. }: TicketView| {
        let title =
            [bits::link(url(visit, &ticket), &ticket.title), bits::quiet(format!("#{}", ticket.number()))];
        vec![
            title.into_iter().collect(),
            bits::status(ticket.status),
            bits::ago(ticket.updated_at, visit.now),
        ]
    };
    let table = Table::new(
        &["Request", "Status", "Updated"],
        listed.items.into_iter().map(row),
        "You have no requests yet.",
    );
    let table = table.continued_at(listed.next.map(|cursor| visit.here_with("cursor", cursor)));
    let lead = portal.contact().and_then(|contact| contact.email.as_ref()).map_or_else(
        || "Those sent from this browser. Sign in to see all that were sent from your address.".to_owned(),
        |email| format!("Signed in as {email}."),
    );
    Ok(portal.page(
        "My requests",
        &Sheet::new("My requests", lead).and([Section::default().with(table)]),
        None,
    ))
}

#[derive(Template)]
#[template(path = "portal/ticket.html")]
struct Page<'a> {
    ticket: &'a Ticket,
    filed: Html,
    facts: Vec<Control>,
    conversation: Html,
    composer: Option<Html>,
    close: Option<Form>,
    has_address: bool,
    root: String,
}

async fn show(portal: Portal, path: Path) -> HttpResult<Response> {
    let visit = &portal.visit;
    let (at, url) = conversation::locate(visit, &path)?;
    let thread = conversation::load(visit, &at).await?;
    let (ticket, config) = (&thread.ticket, &thread.config);
    if ticket.company != portal.front.company.id {
        return Err(AccessDenied::NotFound.into());
    }
    let facts = custom_fields::issue_type(config, ticket.issue_type).into_iter();
    let facts = facts.chain(custom_fields::controls(config, &ticket.custom_fields));
    let may_close = !ticket.is_closed() && ticket.allow_status_change(Status::Closed).is_ok();
    let close = visit
        .button(format!("{url}/close"), "Close request")
        .asking("Close this request? It cannot be reopened.");
    let page = Page {
        ticket,
        filed: bits::ago(ticket.created_at, visit.now),
        facts: facts.filter(|fact| !fact.value.is_empty()).collect(),
        conversation: Html::of(&Conversation::of(visit, &thread, &url)),
        composer: Composer::of(visit, &thread, &url, &[]).map(|composer| Html::of(&composer)),
        close: may_close.then_some(close),
        has_address: ticket.requester.is_some_and(|requester| !thread.people.of(requester).is_guest),
        root: visit.realm.root(),
    };
    let channels = vec![deskless_domain::notifications::realtime::Channel::Ticket(ticket.id)];
    let live = (!ticket.is_closed()).then(|| Live { pass: format!("{url}/socket"), channels });
    Ok(portal.page(ticket.title.as_str(), &page, live))
}

async fn close(visit: Visit, path: Path) -> HttpResult<Done> {
    let edit = TicketEdit { status: Field::given("status", Status::Closed), ..TicketEdit::default() };
    tickets::edit(&visit.call, &conversation::locate(&visit, &path)?.0, &edit).await?;
    Ok(visit.back().saying("The request is closed."))
}

async fn socket(visit: Visit, path: Path) -> HttpResult<String> {
    Ok(realtime::issue_link_viewer_url(&visit.call, path.get("ticket")?).await?)
}

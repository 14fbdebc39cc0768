//! The portal's ticket pages: the new-request form, the customer's list, and one ticket.

use askama::Template;
use axum::response::Response;
use axum::routing::{get, post};
use deskless_app::notifications::realtime;
use deskless_app::tickets::{NewTicket, TicketEdit, TicketFields, TicketQuery, TicketView};
use deskless_app::{Error, Paginated, tickets};
use deskless_auth::policy::AccessDenied;
use deskless_domain::companies::config::custom_field::CustomValues;
use deskless_domain::identity::person::Person;
use deskless_domain::identity::session::AuthChannel;
use deskless_domain::input::Field;
use deskless_domain::tickets::{Channel, Status, Ticket};
use deskless_http::{HttpResult, Path};

use super::{PortalContext, articles, rating};
use crate::browser::{BrowserRequest, FormRedirect};
use crate::conversation;
use crate::conversation::{Composer, Conversation};
use crate::error_page::error_message;
use crate::routes::Routes;
use crate::ui::{
    Control, Form, Html, LiveUpdates, Section, SectionPage, Table, components, custom_fields, kept_on_reload,
    search_match,
};

pub fn routes() -> Routes {
    Routes::new()
        .route("/help/{slug}", get(front_page).post(create))
        .route("/help/{slug}/tickets", get(list))
        .route("/help/{slug}/tickets/{ticket}", get(show))
        .route("/help/{slug}/tickets/{ticket}/close", post(close))
        .route("/help/{slug}/tickets/{ticket}/socket", post(socket_url))
}

fn url(request: &BrowserRequest, ticket: &Ticket) -> String {
    request.site_url(&format!("/tickets/{}", ticket.public_id))
}

async fn front_page(portal: PortalContext) -> HttpResult<Response> {
    let (request, form) = (&portal.request, request_form(&portal));
    let contents = portal.contents().await?;
    if !contents.articles.is_empty() {
        return Ok(articles::front_page(&portal, &contents, form));
    }
    let content = SectionPage::new(request.message("request-title"), portal.welcome_text());
    let content = content.with_sections([Section::default().with(form)]);
    Ok(portal.render(&request.message("portal-new-request"), &content, None))
}

fn request_form(portal: &PortalContext) -> Html {
    let request = &portal.request;
    let config = &portal.data.config;
    let mut controls = Vec::new();
    if portal.contact().is_none() {
        let known = portal.data.visitor.as_ref().map(Person::name);
        controls.push(
            Control::text("name", request.message("request-name"))
                .autocomplete("name")
                .optional_value(known)
                .half_width(),
        );
        let email =
            Control::email("email", &request.message("request-email")).autocomplete("email").half_width();
        controls.push(email.hint(request.message("request-email-hint")));
    }
    controls.push(Control::text("title", request.message("request-subject")).required());
    controls.extend(custom_fields::issue_type(config, None, request.translator));
    controls.push(Control::textarea("description", request.message("request-description"), 7).required());
    controls.extend(custom_fields::controls(config, &CustomValues::new(), request.translator));
    let form = request
        .form("request", request.site.root(), &request.message("request-send"), controls)
        .idempotent()
        .with_uploads();
    kept_on_reload(form, portal.data.visitor.as_ref().map(|visitor| visitor.id))
}

async fn create(portal: PortalContext) -> HttpResult<FormRedirect> {
    let request = &portal.request;
    let form_data = &portal.request.form_data;
    let fields = TicketFields {
        title: form_data.required("title"),
        description: form_data.required("description"),
        issue_type: form_data.nullable("issue_type"),
        custom_fields: custom_fields::read(&portal.data.config, form_data),
        ..TicketFields::default()
    };
    let new_ticket = NewTicket {
        company: portal.slug(),
        requester_email: if portal.contact().is_none() {
            form_data.optional("email")
        } else {
            Field::default()
        },
        requester_name: form_data.optional("name"),
        language: request.browser_language,
        channel: Some(Channel::Portal),
        fields,
        ..NewTicket::default()
    };
    let (TicketView { ticket, .. }, session) =
        tickets::create_as_visitor(&request.idempotent_context()?, &new_ticket, AuthChannel::Browser).await?;
    let url = url(request, &ticket);
    let redirect = FormRedirect::to(&url)
        .with_flash(request.message("request-received"))
        .with_upload_url(format!("{url}/files"));
    Ok(match session {
        Some(session) => redirect.with_session(session),
        None => redirect,
    })
}

async fn list(portal: PortalContext) -> HttpResult<Response> {
    let request = &portal.request;
    let query = TicketQuery {
        company: portal.slug(),
        search: request.query.optional("search"),
        ..TicketQuery::default()
    };
    let is_search = !query.search.is_absent();
    let list = format!("requests{}", request.query.text("search"));
    let listed = match tickets::list(&request.context, &query, &request.page_request(&list, 30)).await {
        Err(error @ Error::Invalid(_)) if is_search => Err(error_message(&error.into(), request.translator)),
        listed => Ok(listed?),
    };
    let has_search_box = is_search || listed.as_ref().is_ok_and(|listed| !listed.items.is_empty());
    let search_box = has_search_box.then(|| request.search_form(&request.message("requests-search")));
    let table = match listed {
        Ok(listed) => request_table(request, listed, is_search).into(),
        Err(message) => components::alert(message),
    };
    let subtitle = portal.contact().and_then(|contact| contact.email.as_ref()).map_or_else(
        || request.message("requests-of-browser"),
        |email| request.translator.arg("email", email).message("requests-signed-in"),
    );
    let guest = portal.data.visitor.as_ref().filter(|_| portal.contact().is_none());
    let forget =
        guest.map(|guest| Html::from(portal.sign_out_button(guest, &request.message("requests-forget"))));
    let section =
        Section::default().with(search_box.unwrap_or_default()).with(table).with(forget.unwrap_or_default());
    Ok(portal.render(
        &request.message("portal-my-requests"),
        &SectionPage::new(request.message("portal-my-requests"), subtitle).with_sections([section]),
        None,
    ))
}

fn request_table(request: &BrowserRequest, listed: Paginated<TicketView>, is_search: bool) -> Table {
    let row = |TicketView { ticket, found, .. }: TicketView| {
        let summary = RequestSummary {
            url: url(request, &ticket),
            number: ticket.number(),
            title: found.as_ref().map_or_else(|| components::plain(&ticket.title), search_match::title),
            snippet: found.as_ref().and_then(search_match::snippet),
        };
        vec![Html::of(&summary), request.status_badge(ticket.status), request.time_ago(ticket.updated_at)]
    };
    let empty = match (is_search, &listed.next) {
        (false, _) => request.message("requests-none"),
        (true, None) => request.message("requests-no-match"),
        (true, Some(_)) => request.message("requests-no-match-yet"),
    };
    let headings = [
        &*request.message("requests-request"),
        &*request.message("requests-status"),
        &*request.message("requests-updated"),
    ];
    let table =
        Table::new(&headings, listed.items.into_iter().map(row), &empty).with_translator(request.translator);
    table.with_next_page(request.next_page_url(listed.next))
}

#[derive(Template)]
#[template(path = "portal/request_summary.html")]
struct RequestSummary {
    url: String,
    number: u64,
    title: Html,
    snippet: Option<Html>,
}

#[derive(Template)]
#[template(path = "portal/ticket.html")]
struct Page<'a> {
    ticket: &'a Ticket,
    request: &'a BrowserRequest,
    details: Vec<Control>,
    conversation: Html,
    rating: Html,
    composer: Option<Html>,
    close: Option<Form>,
    has_address: bool,
    is_merged: bool,
    shows_earlier_messages: bool,
    root: String,
}

async fn show(portal: PortalContext, path: Path) -> HttpResult<Response> {
    let request = &portal.request;
    let (locator, url) = conversation::locate(request, &path)?;
    let thread = conversation::load(request, &locator).await?;
    let ticket = &thread.ticket;
    let config = &thread.config;
    if ticket.company != portal.data.company.id {
        return Err(AccessDenied::NotFound.into());
    }
    let details = custom_fields::issue_type(config, ticket.issue_type, request.translator).into_iter();
    let details = details.chain(custom_fields::controls(config, &ticket.custom_fields, request.translator));
    let may_close = !ticket.is_closed() && ticket.allow_status_change(Status::Closed).is_ok();
    let close = request
        .button(format!("{url}/close"), &request.message("ticket-close"))
        .confirm(request.message("ticket-close-question"));
    let page = Page {
        request,
        ticket,
        details: details.filter(|detail| !detail.value.is_empty()).collect(),
        conversation: Html::of(&Conversation::of(request, &thread, &url)),
        rating: rating::card(&portal, ticket, &url),
        composer: Composer::new(request, &thread, &url).map(|composer| Html::of(&composer)),
        close: may_close.then_some(close),
        has_address: ticket.requester.is_some_and(|requester| !thread.people.of(requester).is_guest),
        is_merged: ticket.is_merged(),
        shows_earlier_messages: conversation::shows_earlier_messages(request),
        root: request.site.root(),
    };
    let channels = vec![deskless_domain::notifications::realtime::Channel::Ticket(ticket.id)];
    let live = (!ticket.is_closed()).then(|| LiveUpdates { connect_url: format!("{url}/socket"), channels });
    Ok(portal.render(ticket.title.as_str(), &page, live))
}

async fn close(request: BrowserRequest, path: Path) -> HttpResult<FormRedirect> {
    let edit = TicketEdit { status: Field::given("status", Status::Closed), ..TicketEdit::default() };
    tickets::edit(&request.context, &conversation::locate(&request, &path)?.0, &edit).await?;
    Ok(request.redirect_back().with_flash(request.message("ticket-now-closed")))
}

async fn socket_url(request: BrowserRequest, path: Path) -> HttpResult<String> {
    Ok(realtime::issue_link_viewer_url(&request.context, path.get("ticket")?).await?)
}

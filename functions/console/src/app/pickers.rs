//! Pickers: the controls that choose a colleague, a contact or an organization, and the searches behind them.
//!
//! A staff picker is a select with a few options. Its script finds the others. Without scripts, a link leads
//! to a search page, which returns to the form with the parameter `pick`. The select then offers that person.

use axum::response::Response;
use axum::routing::get;
use deskless_app::identity::customers::{self, CustomerFilter, CustomerView};
use deskless_app::identity::{organizations, people};
use deskless_auth::policy::Action;
use deskless_domain::id::IdRef;
use deskless_domain::identity::person::Person;
use deskless_domain::input::{Field, Input};
use deskless_domain::text::shorten;
use deskless_http::{HttpResult, Json};
use serde_json::{Value, json};

use super::PageContext;
use crate::browser::{BrowserRequest, Params};
use crate::routes::Routes;
use crate::ui::{Control, Section, SectionPage, Table, components};

const STAFF: &str = "/app/search/staff";
pub const CONTACTS: &str = "/app/search/contacts";
pub const ORGANIZATIONS: &str = "/app/search/organizations";
const SEARCH_PAGE: &str = "/app/pick";

const OPTIONS_SHOWN: usize = 8;
const MAX_FOUND: usize = 20;
/// A picker lists the people to leave out of its search only if they are this few.
const MAX_EXCLUDED: usize = 20;
/// The parameters and fields that can name the choice of a staff picker.
const CHOICES: [&str; 7] = ["pick", "assignee", "collaborator", "actor", "heir", "person", "user_id"];

pub fn routes() -> Routes {
    Routes::new()
        .route(STAFF, get(search_staff))
        .route(CONTACTS, get(search_contacts))
        .route(ORGANIZATIONS, get(search_organizations))
        .route(SEARCH_PAGE, get(search_page))
}

impl PageContext {
    /// A searchable select of the active staff for whom `keep` is true.
    pub fn staff_control(&self, name: &str, label: &str, keep: impl Fn(&Person) -> bool) -> Control {
        let active = self.layout.staff.iter().filter(|person| person.is_active());
        let (mut offered, excluded): (Vec<_>, Vec<_>) = active.partition(|person| keep(person));
        let has_more = offered.len() > OPTIONS_SHOWN || self.layout.has_more_staff;
        if has_more {
            let picked = IdRef::parse(self.request.query.text("pick")).ok();
            let me = self.layout.me().id;
            offered.sort_by_key(|person| (!IdRef::same(picked, Some(person.id)), person.id != me));
        }
        let options = offered.iter().map(|person| (person.id.number(), short_name(person)));
        let control = Control::select(name, label, options).searchable(OPTIONS_SHOWN);
        if !has_more {
            return control;
        }
        let excluded = excluded.iter().filter(|_| excluded.len() <= MAX_EXCLUDED);
        let fallback_url = Params::default().with("back", &self.request.uri).to_url(SEARCH_PAGE);
        control.with_remote_search(
            STAFF,
            fallback_url,
            excluded.map(|person| person.id.number().to_string()).collect(),
        )
    }
}

/// The staff whom the request names as a picker's choice, so that the picker can show their names.
pub async fn chosen_staff(request: &BrowserRequest) -> deskless_app::Result<Vec<Person>> {
    let values = CHOICES.iter().flat_map(|name| [request.query.get(name), request.form_data.get(name)]);
    let ids: Vec<_> = values.flatten().filter_map(|value| IdRef::parse(value).ok()).collect();
    people::read_staff(&request.context, &ids).await
}

async fn search_staff(request: BrowserRequest) -> HttpResult<Json<Vec<Value>>> {
    let query = &request.query;
    let found = people::search_staff(
        &request.context,
        &query.field("search"),
        &query.optional("department"),
        MAX_FOUND,
    )
    .await?;
    let choice = |person: &Person| {
        let value = person.id.number().to_string();
        json!({"value": value, "label": short_name(person), "detail": person.email, "username": person.handle()})
    };
    Ok(Json(found.iter().map(choice).collect()))
}

/// Each choice's value is the contact's address.
async fn search_contacts(request: BrowserRequest) -> HttpResult<Json<Vec<Value>>> {
    let filter = CustomerFilter::Search(request.query.field("search"));
    let found =
        customers::list(&request.context, &filter, &request.page_request(CONTACTS, MAX_FOUND)).await?;
    let choice = |CustomerView { person, .. }: &CustomerView| {
        let email = person.email.as_ref().filter(|_| !person.is_account())?;
        Some(json!({"value": email, "label": short_name(person), "detail": email}))
    };
    Ok(Json(found.items.iter().filter_map(choice).collect()))
}

/// Each choice's value is the organization's name.
async fn search_organizations(request: BrowserRequest) -> HttpResult<Json<Vec<Value>>> {
    let found = organizations::search(&request.context, request.query.text("search")).await?;
    let choices = found.iter().take(MAX_FOUND).map(|organization| {
        json!({"value": organization.name, "label": organization.name, "detail": organization.domains.0.first()})
    });
    Ok(Json(choices.collect()))
}

async fn search_page(page: PageContext) -> HttpResult<Response> {
    page.require_company(Action::WorkTickets)?;
    let request = &page.request;
    let back = request.safe_target(request.query.text("back"));
    let back_query = Params::parse(back.query().unwrap_or_default().as_bytes());
    let found =
        people::search_staff(&request.context, &request.query.field("search"), &Field::default(), MAX_FOUND)
            .await?;
    let row = |person: &Person| {
        let url = back_query.with("pick", person.id.number()).to_url(back.path());
        vec![
            components::link(url, person.display_name()),
            person.email.iter().map(components::text).collect(),
        ]
    };
    let section = Section::default().with(request.search_form("Name or address")).with(Table::new(
        &["Name", "Email"],
        found.iter().map(row),
        "Nobody matches.",
    ));
    let content = SectionPage::new("Find a colleague", "The form then offers the one whom you choose.");
    Ok(page.render_sections(content.with_back_link(&back, "Back to the form").with_sections([section])))
}

fn short_name(person: &Person) -> String {
    let away = if person.away_since.is_some() { " (away)" } else { "" };
    format!("{}{away}", shorten(&person.display_name(), 40))
}

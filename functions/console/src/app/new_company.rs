//! Creating a help desk in the console, for someone who signs up or already has an account.

use axum::response::Response;
use axum::routing::get;
use deskless_app::companies::{self, CompanyFields};
use deskless_domain::automation::AutoCloseDays;
use deskless_domain::companies::AgentScope;
use deskless_domain::input::Field;
use deskless_http::HttpResult;

use super::PageContext;
use crate::browser::{BrowserRequest, FormRedirect, Params};
use crate::routes::Routes;
use crate::ui::{Control, Section, SectionPage};

pub const PATH: &str = "/app/found";

/// A hidden field that the script fills in.
const BROWSER_TIME_ZONE: &str = "browser_time_zone";

pub fn routes() -> Routes {
    Routes::new().route(PATH, get(page).post(create))
}

/// The controls of a new company. `name` is the name of the control for its name.
pub fn controls(name: &str) -> Vec<Control> {
    let company = Control::text(name, "Company name").autocomplete("organization").required();
    vec![company, Control::hidden(BROWSER_TIME_ZONE)]
}

/// A company whose agents see and take every ticket, so that an invited colleague can start at once.
pub fn fields(form_data: &Params, name: &'static str) -> CompanyFields {
    let time_zone = form_data.optional(BROWSER_TIME_ZONE);
    CompanyFields {
        name: form_data.field(name),
        agent_scope: Field::given("agent_scope", AgentScope::All),
        agents_assign: Field::given("agents_assign", true),
        auto_close_days: Field::given("auto_close_days", Some(AutoCloseDays::SUGGESTED)),
        satisfaction_enabled: Field::given("satisfaction_enabled", true),
        // The script filled in the zone, so an unknown one is ignored and not reported.
        time_zone: if time_zone.get().is_some() { time_zone } else { Field::default() },
        ..CompanyFields::default()
    }
}

async fn page(page: PageContext) -> Response {
    let form = page.request.form("new-company", PATH, "Create help desk", controls("name"));
    let content =
        SectionPage::new("Create a help desk", "You become its owner, and leave any other company.");
    page.render_sections(content.with_sections([Section::default().with(form)]))
}

async fn create(request: BrowserRequest) -> HttpResult<FormRedirect> {
    companies::create(&request.context, &fields(&request.form_data, "name")).await?;
    Ok(FormRedirect::to("/app"))
}

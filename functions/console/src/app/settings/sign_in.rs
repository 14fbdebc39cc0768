//! The owner's page for requiring two-factor sign-in, and for the company's identity provider.

use axum::response::Response;
use axum::routing::{get, post};
use deskless_app::companies::CompanyFields;
use deskless_app::identity::sso::{self, SsoFields};
use deskless_auth::policy::Action;
use deskless_domain::companies::Company;
use deskless_domain::identity::person::Person;
use deskless_domain::identity::sso::{RedirectUri, SsoProvider};
use deskless_domain::input::Field;
use deskless_http::HttpResult;
use deskless_oidc::HttpOidcClient;

use super::{PageContext, company};
use crate::app::{auth, profile_sign_in};
use crate::browser::{BrowserRequest, FormRedirect};
use crate::routes::Routes;
use crate::ui::{Control, Section, SectionPage, components};

pub const PATH: &str = "/app/settings/sign-in";
const NAMES_SHOWN: usize = 20;

pub fn routes() -> Routes {
    Routes::new()
        .route(PATH, get(page).post(require_two_factor))
        .route(&format!("{PATH}/sso"), post(save_provider))
        .route(&format!("{PATH}/sso/required"), post(require_sso))
        .route(&format!("{PATH}/sso/delete"), post(delete_provider))
}

async fn page(page: PageContext) -> HttpResult<Response> {
    let company = page.require_company(Action::ManageCompany)?;
    // The owner's password is the way in when the provider fails, and it works only with their address.
    let mut sections = Vec::from_iter(profile_sign_in::address_section(&page));
    sections.extend([two_factor_section(&page, company), provider_section(&page.request, company)]);
    if let Some(provider) = &company.sso {
        let delete =
            page.request.button(format!("{PATH}/sso/delete"), "Remove provider").button_class("danger");
        let consequence =
            "Its sessions end. Anyone who joined through it must then set a password with a reset link.";
        sections.push(rollout_section(&page, company, provider));
        sections.push(
            Section::new("Remove the provider", consequence).with(delete.confirm("Remove the provider?")),
        );
    }
    Ok(page.render_settings(SectionPage::new("Sign-in", "How your staff sign in.").with_sections(sections)))
}

/// A sentence that names the active staff who fail `is_ready`. It is empty if there are none.
fn list_unready_staff(page: &PageContext, lead: &str, is_ready: impl Fn(&Person) -> bool) -> String {
    let waiting = page.layout.staff.iter().filter(|person| person.is_active() && !is_ready(person));
    let names: Vec<_> = waiting.map(Person::display_name).collect();
    match names.split_at(names.len().min(NAMES_SHOWN)) {
        ([], _) => String::new(),
        (shown, []) => format!("{lead}: {}.", shown.join(", ")),
        (shown, _) => format!("{lead}: {} and others.", shown.join(", ")),
    }
}

fn two_factor_section(page: &PageContext, company: &Company) -> Section {
    let is_required = company.two_factor_required_since.is_some();
    let control = Control::checkbox("require_two_factor", "Require two-factor sign-in of staff", is_required)
        .hint("With a password, they must then set it up before anything else. API keys keep working.");
    let is_ready = |person: &Person| person.has_two_factor || person.password.is_none();
    Section::new("Two-factor sign-in", list_unready_staff(page, "Not set up yet", is_ready))
        .with(page.request.form("two-factor", PATH, "Save", vec![control]))
}

fn provider_section(request: &BrowserRequest, company: &Company) -> Section {
    let provider = company.sso.as_ref();
    let secret_hint = if provider.is_some() { "Leave it empty to keep the present one." } else { "" };
    let controls = vec![
        Control::input("url", "issuer", "Issuer")
            .optional_value(provider.map(|provider| &provider.issuer))
            .hint("For example https://accounts.google.com")
            .required(),
        Control::text("client_id", "Client ID")
            .optional_value(provider.map(|provider| &provider.client_id))
            .required()
            .half_width(),
        Control::input("password", "client_secret", "Client secret")
            .autocomplete("new-password")
            .hint(secret_hint)
            .half_width(),
    ];
    let redirect_uri = components::code(RedirectUri::of_console(&request.origin, company.id));
    Section::new(
        "Single sign-on",
        "Create an OpenID Connect client at your identity provider, and enter it here.",
    )
    .with(Section::facts(vec![("Redirect URI", redirect_uri)]))
    .with(request.form("provider", format!("{PATH}/sso"), "Save provider", controls))
}

fn rollout_section(page: &PageContext, company: &Company, provider: &SsoProvider) -> Section {
    let request = &page.request;
    if !provider.required && !provider.has_signed_in(page.layout.me()) {
        return Section::new("Try it", "Sign in through the provider once. You can then require it.")
            .with(auth::sso::link_account_button(PATH));
    }
    let control = Control::checkbox("required", "Require single sign-on of staff", provider.required).hint(
        "A password then only lets them link their account. Yours keeps working, in case the provider fails.",
    );
    let address = components::code(format!("{}{}?company={}", request.origin, auth::sso::PATH, company.slug));
    Section::new(
        "Your team",
        list_unready_staff(page, "Not linked yet", |person| provider.has_signed_in(person)),
    )
    .with(Section::facts(vec![("Sign-in page", address)]))
    .with(request.form("require-sso", format!("{PATH}/sso/required"), "Save", vec![control]))
}

async fn require_two_factor(page: PageContext) -> HttpResult<FormRedirect> {
    let require_two_factor = page.request.form_data.checked("require_two_factor");
    company::edit(&page, &CompanyFields { require_two_factor, ..CompanyFields::default() }).await
}

async fn save_provider(request: BrowserRequest) -> HttpResult<FormRedirect> {
    let fields = SsoFields {
        issuer: request.form_data.required("issuer"),
        client_id: request.form_data.required("client_id"),
        client_secret: request.form_data.optional("client_secret"),
        ..SsoFields::default()
    };
    save(&request, &fields).await
}

async fn require_sso(request: BrowserRequest) -> HttpResult<FormRedirect> {
    save(&request, &SsoFields { required: request.form_data.checked("required"), ..SsoFields::default() })
        .await
}

async fn save(request: &BrowserRequest, fields: &SsoFields) -> HttpResult<FormRedirect> {
    sso::save(&request.context, &HttpOidcClient::new(&request.context), &Field::default(), fields).await?;
    Ok(request.redirect_back().with_flash("Saved."))
}

async fn delete_provider(request: BrowserRequest) -> HttpResult<FormRedirect> {
    sso::delete(&request.context, &Field::default()).await?;
    Ok(request.redirect_back().with_flash("Removed."))
}

//! The owner's page for what customers see: the logo, the colour, the welcome text, the language and ratings.

use askama::Template;
use axum::response::Response;
use axum::routing::{get, post};
use deskless_app::companies::CompanyFields;
use deskless_auth::policy::Action;
use deskless_domain::companies::branding::BrandingFields;
use deskless_domain::companies::color::Color;
use deskless_http::HttpResult;

use super::PageContext;
use super::company::edit;
use crate::app::profile::language_control;
use crate::browser::FormRedirect;
use crate::routes::Routes;
use crate::ui::{Control, Form, Html, Section, SectionPage};

pub const PATH: &str = "/app/settings/portal";

pub fn routes() -> Routes {
    Routes::new().route(PATH, get(page).post(save)).route(&format!("{PATH}/logo"), post(save_logo))
}

#[derive(Template)]
#[template(path = "app/logo.html")]
struct LogoEditor {
    url: Option<String>,
    remove: Form,
}

async fn page(page: PageContext) -> HttpResult<Response> {
    let request = &page.request;
    let company = page.require_company(Action::ManageCompany)?;
    let branding = &company.branding;
    let controls = vec![
        Control::textarea("welcome_text", "Welcome text", 3).value(&branding.welcome_text).hint(
            "It is on the front page, and in the mail that confirms a new request. It is not translated.",
        ),
        Control::input("color", "brand_color", "Colour")
            .value(branding.brand_color.unwrap_or(Color::DEFAULT))
            .hint("For buttons and links. It is made darker or lighter where it would be hard to read.")
            .half_width(),
        language_control("Language")
            .value(company.language)
            .hint("For customers whose browser and profile have none of these languages.")
            .half_width(),
        Control::checkbox(
            "satisfaction_enabled",
            "Ask for a rating when a ticket is resolved",
            company.satisfaction_enabled,
        ),
    ];
    let logo = LogoEditor {
        url: branding.logo_url(&company.slug.portal_path()),
        remove: request.button(format!("{PATH}/logo"), "Remove the logo").with_hidden("logo", ""),
    };
    let sections = [
        Section::new("Logo", "A PNG, JPEG, GIF or WebP image. It is shown 40 pixels high.")
            .with(Html::of(&logo)),
        Section::default().with(request.form("portal", PATH, "Save", controls)),
    ];
    let content = SectionPage::new("Portal", "What customers see in the portal and in your mail.");
    Ok(page.render_settings(
        content.with_action(company.slug.portal_path(), "Open the portal").with_sections(sections),
    ))
}

async fn save(page: PageContext) -> HttpResult<FormRedirect> {
    let form_data = &page.request.form_data;
    let branding = BrandingFields {
        // A colour control cannot be empty.
        brand_color: form_data
            .nullable("brand_color")
            .map(|color| color.filter(|color| *color != Color::DEFAULT)),
        welcome_text: form_data.field("welcome_text"),
        ..BrandingFields::default()
    };
    let fields = CompanyFields {
        branding,
        language: form_data.field("language"),
        satisfaction_enabled: form_data.checked("satisfaction_enabled"),
        ..CompanyFields::default()
    };
    edit(&page, &fields).await
}

async fn save_logo(page: PageContext) -> HttpResult<FormRedirect> {
    let branding =
        BrandingFields { logo: page.request.form_data.nullable("logo"), ..BrandingFields::default() };
    edit(&page, &CompanyFields { branding, ..CompanyFields::default() }).await
}

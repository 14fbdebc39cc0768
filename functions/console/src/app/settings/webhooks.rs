//! The settings pages for webhooks and their deliveries.

use axum::response::Response;
use axum::routing::{get, post};
use deskless_app::integrations::webhooks;
use deskless_app::integrations::webhooks::WebhookFields;
use deskless_auth::policy::Action;
use deskless_domain::input::Field;
use deskless_domain::integrations::webhook::{Delivery, DeliveryStatus, Webhook, WebhookEvents};
use deskless_http::{HttpResult, Path};
use serde_json::json;

use super::PageContext;
use crate::browser::{BrowserRequest, FormRedirect, Params};
use crate::routes::Routes;
use crate::ui::{Control, Section, SectionPage, Table, components, humanize};

pub const PATH: &str = "/app/settings/webhooks";

pub fn routes() -> Routes {
    Routes::new()
        .route(PATH, get(list).post(create))
        .route(&format!("{PATH}/{{id}}"), get(show).post(save))
        .route(&format!("{PATH}/{{id}}/delete"), post(delete))
}

fn controls(hook: Option<&Webhook>) -> Vec<Control> {
    let mut controls = vec![
        Control::input("url", "url", "URL")
            .optional_value(hook.map(|hook| &hook.url))
            .hint("A public HTTPS address.")
            .required(),
        Control::checkbox("active", "Active", hook.is_none_or(|hook| hook.active)),
        Control::heading("events", "Events"),
    ];
    controls.extend(WebhookEvents::ALL.map(|kind| {
        Control::checkbox(kind.as_str(), kind.as_str(), hook.is_none_or(|hook| hook.events.0.contains(&kind)))
            .half_width()
    }));
    controls
}

fn fields(form_data: &Params) -> WebhookFields {
    let selected: Vec<_> =
        WebhookEvents::ALL.into_iter().filter(|kind| form_data.get(kind.as_str()).is_some()).collect();
    WebhookFields {
        url: form_data.field("url"),
        events: Field::read("events", Some(&json!(selected))),
        active: form_data.checked("active"),
    }
}

async fn list(page: PageContext) -> HttpResult<Response> {
    page.require_company(Action::ManageIntegrations)?;
    let request = &page.request;
    let listed = webhooks::list(&request.context, &Field::default(), &request.page_request(PATH, 50)).await?;
    let row = |hook: Webhook| {
        let state =
            if hook.active { components::badge("good", "Active") } else { components::badge("plain", "Off") };
        vec![
            components::link(format!("{PATH}/{}", hook.id), hook.url),
            components::text(hook.events.0.len()),
            state,
        ]
    };
    let sections = [
        Section::default().with(Table::new(
            &["URL", "Events", "State"],
            listed.items.into_iter().map(row),
            "None yet.",
        )),
        Section::new("New webhook", "").with(request.form("webhook", PATH, "Create webhook", controls(None))),
    ];
    Ok(page.render_settings(
        SectionPage::new("Webhooks", "Signed calls that tell another system of what happens here.")
            .with_sections(sections),
    ))
}

async fn show(page: PageContext, path: Path) -> HttpResult<Response> {
    page.require_company(Action::ManageIntegrations)?;
    let (request, own) = (&page.request, Field::default());
    let hook = webhooks::read(&request.context, &own, path.get("id")?).await?;
    let url = format!("{PATH}/{}", hook.id);
    let listed =
        webhooks::deliveries(&request.context, &own, hook.id, &request.page_request(&url, 25)).await?;
    let row = |delivery: Delivery| {
        let tone = match delivery.status {
            DeliveryStatus::Delivered => "good",
            DeliveryStatus::Pending => "warning",
            DeliveryStatus::Failed => "bad",
        };
        let answer =
            delivery.response_status.map(|status| status.to_string()).or(delivery.error).unwrap_or_default();
        vec![
            components::code(delivery.id.kind),
            components::badge(tone, humanize::label(delivery.status)),
            components::text(delivery.attempts),
            components::text(answer),
            components::time_ago(delivery.created_at, request.now),
        ]
    };
    let table = Table::new(
        &["Event", "State", "Tries", "Last answer", "When"],
        listed.items.into_iter().map(row),
        "Nothing was sent yet.",
    );
    let delete = request
        .button(format!("{url}/delete"), "Delete webhook")
        .button_class("danger")
        .confirm("Delete this webhook?");
    let sections = [
        Section::default().with(request.form("webhook", &url, "Save", controls(Some(&hook)))),
        Section::new("Deliveries", "A failed one is tried again for a day.")
            .with(table.with_next_page(request.next_page_url(listed.next))),
        Section::new("Delete", "").with(delete),
    ];
    Ok(page.render_settings(
        SectionPage::new("Webhook", "").with_back_link(PATH, "Webhooks").with_sections(sections),
    ))
}

async fn create(page: PageContext) -> HttpResult<Response> {
    let hook =
        webhooks::create(&page.request.context, &Field::default(), &fields(&page.request.form_data)).await?;
    let shown =
        Section::new("Its secret", "Your receiver verifies each call with it. It is not shown again.")
            .with(components::code(hook.secret));
    Ok(page.render_settings(
        SectionPage::new("Webhook", hook.url).with_back_link(PATH, "Webhooks").with_sections([shown]),
    ))
}

async fn save(request: BrowserRequest, path: Path) -> HttpResult<FormRedirect> {
    webhooks::edit(&request.context, &Field::default(), path.get("id")?, &fields(&request.form_data)).await?;
    Ok(request.redirect_back().with_flash("Saved."))
}

async fn delete(request: BrowserRequest, path: Path) -> HttpResult<FormRedirect> {
    webhooks::delete(&request.context, &Field::default(), path.get("id")?).await?;
    Ok(FormRedirect::to(PATH).with_flash("Deleted."))
}

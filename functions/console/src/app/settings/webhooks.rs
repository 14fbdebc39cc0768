use axum::response::Response;
use axum::routing::{get, post};
use deskless_app::integrations::webhooks;
use deskless_app::integrations::webhooks::WebhookFields;
use deskless_auth::policy::Action;
use deskless_domain::input::Field;
use deskless_domain::integrations::webhook::{Delivery, DeliveryStatus, Webhook, WebhookEvents};
use deskless_http::{HttpResult, Path};
use serde_json::json;

use super::Desk;
use crate::browser::{Done, Values, Visit};
use crate::routes::Routes;
use crate::ui::{Control, Section, Sheet, Table, bits, words};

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
            .value_if(hook.map(|hook| &hook.url))
            .hint("A public HTTPS address.")
            .required(),
        Control::check("active", "Active", hook.is_none_or(|hook| hook.active)),
        Control::heading("events", "Events"),
    ];
    controls.extend(WebhookEvents::ALL.map(|kind| {
        Control::check(kind.as_str(), kind.as_str(), hook.is_none_or(|hook| hook.events.0.contains(&kind)))
            .half()
    }));
    controls
}

fn fields(typed: &Values) -> WebhookFields {
    let ticked: Vec<_> =
        WebhookEvents::ALL.into_iter().filter(|kind| typed.get(kind.as_str()).is_some()).collect();
    WebhookFields {
        url: typed.field("url"),
        events: Field::read("events", Some(&json!(ticked))),
        active: typed.checked("active"),
    }
}

async fn list(desk: Desk) -> HttpResult<Response> {
    desk.company(Action::ManageIntegrations)?;
    let visit = &desk.visit;
    let listed = webhooks::list(&visit.call, &Field::default(), &visit.paging("cursor", PATH, 50)).await?;
    let row = |hook: Webhook| {
        let state = if hook.active { bits::badge("good", "Active") } else { bits::badge("plain", "Off") };
        vec![bits::link(format!("{PATH}/{}", hook.id), hook.url), bits::text(hook.events.0.len()), state]
    };
    let sections = [
        Section::default().with(Table::new(
            &["URL", "Events", "State"],
            listed.items.into_iter().map(row),
            "None yet.",
        )),
        Section::new("New webhook", "").with(visit.form("webhook", PATH, "Create webhook", controls(None))),
    ];
    Ok(desk.sheet(
        Sheet::new("Webhooks", "Signed calls that tell another system of what happens here.").and(sections),
    ))
}

async fn show(desk: Desk, path: Path) -> HttpResult<Response> {
    desk.company(Action::ManageIntegrations)?;
    let (visit, own) = (&desk.visit, Field::default());
    let hook = webhooks::read(&visit.call, &own, path.get("id")?).await?;
    let url = format!("{PATH}/{}", hook.id);
    let listed = webhooks::deliveries(&visit.call, &own, hook.id, &visit.paging("cursor", &url, 25)).await?;
    let row = |delivery: Delivery| {
        let tone = match delivery.status {
            DeliveryStatus::Delivered => "good",
            DeliveryStatus::Pending => "warning",
            DeliveryStatus::Failed => "bad",
        };
        let answer =
            delivery.response_status.map(|status| status.to_string()).or(delivery.error).unwrap_or_default();
        vec![
            bits::code(delivery.id.kind),
            bits::badge(tone, words::label(delivery.status)),
            bits::text(delivery.attempts),
            bits::text(answer),
            bits::ago(delivery.created_at, visit.now),
        ]
    };
    let table = Table::new(
        &["Event", "State", "Tries", "Last answer", "When"],
        listed.items.into_iter().map(row),
        "Nothing was sent yet.",
    );
    let delete = visit
        .button(format!("{url}/delete"), "Delete webhook")
        .toned("danger")
        .asking("Delete this webhook?");
    let sections = [
        Section::default().with(visit.form("webhook", &url, "Save", controls(Some(&hook)))),
        Section::new("Deliveries", "A failed one is tried again for a day.")
            .with(table.continued_at(listed.next.map(|cursor| visit.here_with("cursor", cursor)))),
        Section::new("Delete", "").with(delete),
    ];
    Ok(desk.sheet(Sheet::new("Webhook", "").under(PATH, "Webhooks").and(sections)))
}

async fn create(desk: Desk) -> HttpResult<Response> {
    let hook = webhooks::create(&desk.visit.call, &Field::default(), &fields(&desk.visit.typed)).await?;
    let shown =
        Section::new("Its secret", "Your receiver verifies each call with it. It is not shown again.")
            .with(bits::code(hook.secret));
    Ok(desk.sheet(Sheet::new("Webhook", hook.url).under(PATH, "Webhooks").and([shown])))
}

async fn save(visit: Visit, path: Path) -> HttpResult<Done> {
    webhooks::edit(&visit.call, &Field::default(), path.get("id")?, &fields(&visit.typed)).await?;
    Ok(visit.back().saying("Saved."))
}

async fn delete(visit: Visit, path: Path) -> HttpResult<Done> {
    webhooks::delete(&visit.call, &Field::default(), path.get("id")?).await?;
    Ok(Done::to(PATH).saying("Deleted."))
}

//! The OpenAPI document is up to date, well formed and served.

mod accuracy;

use deskless_domain::events::EventKind;
use deskless_local::functions::openapi;

use crate::harness::{TestApp, assert_generated, keys};

#[test]
fn the_generated_openapi_document_is_current() {
    assert_generated("functions/docs/openapi.json", &format!("{:#}\n", openapi()));
}

#[test]
fn every_reference_in_the_openapi_document_leads_to_a_schema() {
    let document = openapi();
    let text = document.to_string();
    let targets: Vec<_> =
        text.split("\"$ref\":\"#").skip(1).map(|rest| rest.split('"').next().unwrap()).collect();
    assert!(!targets.is_empty());
    targets.iter().for_each(|target| assert!(document.pointer(target).is_some(), "{target}"));
}

#[test]
fn choices_are_published_as_they_are_spelled_on_the_wire() {
    let schemas = &openapi()["components"]["schemas"];
    assert_eq!(schemas["Status"]["enum"], serde_json::json!(["open", "in_progress", "resolved", "closed"]));
}

#[test]
fn every_list_refers_to_the_schema_of_its_rows() {
    let schemas = &openapi()["components"]["schemas"];
    let pages: Vec<_> = keys(schemas).into_iter().filter(|name| name.starts_with("Page_")).collect();
    assert!(!pages.is_empty());
    for page in pages {
        let row = page.replace("Page_", "#/components/schemas/");
        assert_eq!(schemas[page]["properties"]["data"]["items"], serde_json::json!({"$ref": row}));
    }
}

#[test]
fn event_types_are_an_open_set_whose_known_values_are_listed() {
    let schemas = &openapi()["components"]["schemas"];
    let kinds = &schemas["EventKind"];
    assert_eq!(keys(kinds), ["description", "type", "x-extensible-enum"]);
    assert_eq!(kinds["x-extensible-enum"], serde_json::json!(EventKind::ALL));
    assert!(EventKind::ALL.iter().all(|kind| kinds["description"].to_string().contains(kind.as_str())));
    // Only request bodies may restrict topics to today's values. Responses must allow new ones.
    let closes_topics = |name: &&str| schemas[name].to_string().contains("\"enum\":[\"ticket.created\"");
    let closed: Vec<_> = keys(schemas).into_iter().filter(closes_topics).collect();
    assert_eq!(closed, ["PartialRuleBody", "PartialWebhookBody", "RuleBody", "WebhookBody"]);
}

#[tokio::test]
async fn the_document_and_both_viewers_are_served_with_nothing_from_other_hosts() {
    let app = TestApp::start().await;
    assert_eq!(app.anon.get("/api/openapi.json").await.is(200)["openapi"], "3.1.0");
    for base in ["/api/docs/", "/swagger/"] {
        let page = app.anon.get(base).await.text();
        let files: Vec<_> =
            page.split(['"']).filter(|part| part.ends_with(".js") || part.ends_with(".css")).collect();
        assert!(files.len() >= 3, "{page}");
        for file in files {
            app.anon.get(&format!("{base}{}", file.trim_start_matches("./"))).await.is(200);
        }
        assert!(
            app.anon.get(&format!("{base}swagger-initializer.js")).await.text().contains("/api/openapi.json")
        );
        assert_eq!(app.anon.get(base.trim_end_matches('/')).await.header("location"), base);
    }
    for path in ["/api/redoc/", "/swagger/redoc"] {
        assert!(app.anon.get(path).await.text().contains("Redoc.init(\"/api/openapi.json\""));
    }
}

//! A company's logo, colour and welcome text.

use serde_json::json;

use crate::harness::{TestApp, assert_has, text};

/// The first bytes of a GIF, `GIF89a`.
const LOGO: &str = "R0lGODlh";

#[tokio::test]
async fn the_portal_and_customers_mail_have_the_logo_a_readable_colour_and_the_welcome_text() {
    let app = TestApp::start().await;
    let acme = app.create_company("acme").await;
    let welcome = "We answer <b>within a day</b>.";
    let company =
        acme.configure(json!({"logo": LOGO, "brand_color": "#FFFF00", "welcome_text": welcome})).await;
    assert_has(&company, json!({"brand_color": "#ffff00", "welcome_text": welcome}));
    let logo_url = text(&company["logo_url"]);
    let logo = app.anon.get(&logo_url).await;
    assert_eq!((logo.header("content-type"), &*logo.text()), ("image/gif", "GIF89a"));
    assert!(logo.header("cache-control").contains("immutable"));

    let page = app.browser().get("/help/acme").await;
    assert_eq!(page.attributes(".brand img", "src"), [&*logo_url]);
    assert_eq!(page.text(".page-content > header .hint"), welcome);
    let sheet = page.attributes("[rel=stylesheet]", "href").pop().unwrap();
    assert!(app.anon.get(&sheet).await.text().contains("--solid: #7a7a00"));

    app.anon.create_ticket_with(&acme, json!({"requester_email": "sam@example.com"})).await;
    let mails = app.take_mails().await;
    assert_eq!(mails.len(), 2);
    for mail in mails {
        let parts = [&logo_url, "background:#7a7a00", "We answer &#60;b&#62;within"];
        assert_eq!(
            parts.map(|part| mail.html.contains(part)),
            [mail.to == "sam@example.com"; 3],
            "{}",
            mail.html
        );
    }

    let browser = app.signed_in_browser(&acme.owner).await;
    browser.press("/app/settings/portal", "/logo").await.is(200);
    browser
        .send_form("/app/settings/portal", "portal", &[("brand_color", "#4655d4"), ("language", "de")])
        .await
        .is(200);
    let expected = json!({"logo_url": null, "brand_color": null, "welcome_text": welcome, "language": "de"});
    assert_has(&acme.configure(json!({})).await, expected);
    assert_eq!(app.anon.get(&logo_url).await.status, 404);
    assert_eq!(app.find_stored_text(LOGO).await, [""; 0]);
}

#[tokio::test]
async fn bad_branding_names_its_field_and_changes_nothing() {
    let app = TestApp::start().await;
    let acme = app.create_company("acme").await;
    let before = acme.configure(json!({"logo": LOGO})).await;
    let svg = "PHN2Zy8+";
    for (field, value, cause) in [
        ("logo", svg.to_owned(), "PNG, JPEG, GIF or WebP"),
        ("logo", "not base64!".to_owned(), "Base64"),
        ("logo", LOGO.repeat(33_334), "200000 bytes"),
        ("brand_color", "red; }".to_owned(), "#rrggbb"),
        ("welcome_text", "é".repeat(501), "500 characters"),
    ] {
        let refused = acme.owner.patch("/api/v1/companies/acme", json!({field: value})).await.is(422);
        assert!(text(&refused["errors"][field][0]).contains(cause), "{refused}");
    }
    assert_eq!(acme.configure(before.clone()).await, before);

    acme.owner.delete("/api/v1/companies/acme").await.is(204);
    app.settle_fully().await;
    assert_eq!(app.find_stored_text(LOGO).await, [""; 0]);
}

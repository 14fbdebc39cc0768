//! The language of the portal and of customers' mail.

use serde_json::json;

use crate::harness::TestApp;

const REQUEST: [(&str, &str); 3] =
    [("email", "sam@example.com"), ("title", "Hilfe"), ("description", "Kaputt")];

#[tokio::test]
async fn the_portal_follows_the_browser_or_else_the_contact_or_else_the_company() {
    let app = TestApp::start().await;
    let acme = app.create_company("acme").await;
    assert_eq!(acme.configure(json!({"language": "es"})).await["language"], "es");
    for (header, language, title) in [
        ("fr-CA,fr;q=0.9,en;q=0.8", "fr", "Comment pouvons-nous vous aider ?"),
        ("ja,en;q=0.2", "en", "How can we help?"),
        ("ja", "es", "¿En qué podemos ayudarle?"),
    ] {
        let page = app.browser().with_languages(header).get("/help/acme").await;
        assert_eq!((page.text("h1"), page.attributes("html", "lang")), (title.into(), vec![language.into()]));
    }
    assert_eq!(app.browser().get("/help/acme/nothing").await.is(404).text("h1"), "No encontrado");

    let contact = json!({"kind": "contact", "email": "sam@example.com", "language": "de"});
    assert_eq!(acme.owner.post("/api/v1/users", contact).await.is(201)["language"], "de");
    let browser = app.browser().with_languages("ja");
    browser.send_form("/help/acme/sign-in", "sign-in", &[("email", "sam@example.com")]).await;
    let mail = app.take_mail().await;
    assert!(
        mail.subject.starts_with("Ihr Anmeldelink") && mail.text.contains("funktioniert einmal"),
        "{}",
        mail.text
    );
    assert_eq!(browser.send_form(mail.link(), "link", &[]).await.text("h1"), "Meine Anfragen");

    let console = app.signed_in_browser(&acme.owner).await.with_languages("de").get("/app").await;
    assert_eq!(console.attributes("html", "lang"), ["en"]);
    let refused = acme.owner.patch("/api/v1/companies/acme", json!({"language": "it"})).await.is(422);
    assert!(refused["errors"]["language"][0].as_str().unwrap().contains("en, de, fr, es"));
}

#[tokio::test]
async fn a_forms_errors_are_in_the_readers_language() {
    let app = TestApp::start().await;
    let acme = app.create_company("acme").await;
    let field = json!({"key": "size", "label": "Größe", "datatype": "number", "validation": {"min": 3}});
    acme.owner.post("/api/v1/field-definitions", field).await.is(201);
    let typed = [("email", "sam"), ("description", "Kaputt"), ("custom_fields.size", "2")];
    let page = app.browser().with_languages("de").send_form("/help/acme", "request", &typed).await.is(422);
    assert_eq!(
        page.texts(".error"),
        [
            "Geben Sie eine gültige E-Mail-Adresse ein.",
            "Bitte füllen Sie dieses Feld aus.",
            "Der Wert muss mindestens 3 sein."
        ]
    );
}

#[tokio::test]
async fn mail_is_in_the_language_in_which_the_customer_first_filed_and_staffs_stays_english() {
    let app = TestApp::start().await;
    let acme = app.create_company("acme").await;
    acme.configure(json!({"language": "fr"})).await;
    let page = app.browser().with_languages("de-AT").send_form("/help/acme", "request", &REQUEST).await;
    assert_eq!(page.text("#summary .badge"), "Offen");
    // Someone else who types the address does not change the language.
    app.browser().with_languages("es").send_form("/help/acme", "request", &REQUEST).await;
    app.anon.create_ticket_with(&acme, json!({"requester_email": "lea@example.com"})).await;
    let mails = app.take_mails().await;
    assert_eq!(mails.len(), 6);
    for mail in mails {
        let expected = match mail.to.as_str() {
            "sam@example.com" => "Wir haben Ihre Anfrage erhalten",
            "lea@example.com" => "Nous avons bien reçu votre demande",
            _ => "New ticket from",
        };
        assert!(mail.text.starts_with(expected), "{}", mail.text);
    }

    let reply = json!({"body": "Repariert", "ticket": {"status": "resolved"}});
    acme.owner.post("/api/v1/tickets/1/comments", reply).await.is(201);
    let mail = app.take_mail().await;
    for text in ["Ihre Anfrage #1 ist gelöst.", "Anfrage ansehen", " schrieb Kunde:"] {
        assert!(mail.text.contains(text) && mail.html.contains(text), "{text}: {}", mail.text);
    }
    assert!(mail.html.contains(r#"<html lang="de">"#));
}

use std::time::Duration;

use serde_json::json;

use crate::harness::{Fault, PASSWORD, TestApp};

#[tokio::test]
async fn the_cookie_is_hidden_from_scripts_and_worth_nothing_to_the_api() {
    let app = TestApp::start().await;
    let (sam, browser) = (app.create_account("sam").await, app.browser());
    let (action, fields) =
        browser.get("/").await.form("#sign-in", &[("email", &sam.email), ("password", PASSWORD)]);
    let response = browser.request("POST", &action, &fields, &[("x-forwarded-proto", "https")]).await;
    for part in ["deskless_session=", "HttpOnly", "SameSite=Lax", "Secure", "Path=/app"] {
        assert!(response.header("set-cookie").contains(part), "{response:?}");
    }
    let token = browser.cookie("/app", "deskless_session");
    app.anon.with_header("cookie", &format!("deskless_session={token}")).me().await.is(401);
    app.anon.with_token(&token).me().await.is(401);
    app.anon.post("/api/v1/auth/refresh", json!({"refresh_token": token})).await.is(401);
    for impostor in [app.anon.with_header("cookie", &format!("deskless_session={}", sam.token)), sam] {
        assert_eq!(impostor.get("/app").await.header("location"), "/app/sign-in");
    }

    let copied = app.anon.with_header("cookie", &format!("deskless_session={token}"));
    copied.get("/app").await.is(200);
    browser.press("/app", "sign-out").await;
    copied.get("/app").await.is(303);
}

#[tokio::test]
async fn a_form_from_elsewhere_changes_nothing() {
    let app = TestApp::start().await;
    let acme = app.create_company("acme").await;
    let (browser, stranger) = (app.signed_in_browser(&acme.owner).await, app.browser());
    let foreign_token = stranger.get("/app").await.value("#sign-in", "csrf");
    let (page, before) = (browser.get("/app/profile").await, app.items().await);
    for (typed, headers) in [
        (("csrf", ""), vec![]),
        (("csrf", &*foreign_token), vec![]),
        (("phone", ""), vec![("sec-fetch-site", "same-site")]),
        (("phone", ""), vec![("origin", "http://elsewhere.example")]),
    ] {
        let (action, fields) = page.form("#profile", &[typed, ("name", "Forged")]);
        let response = browser.request("POST", &action, &fields, &headers).await;
        assert!(response.status == 403 && !response.text().contains("Forged"), "{typed:?} {headers:?}");
    }
    assert!(app.items().await == before);
    let (action, fields) = page.form("#profile", &[("name", "Genuine")]);
    browser.request("POST", &action, &fields, &[("origin", &app.stack.url)]).await.is(303);
}

#[tokio::test]
async fn pages_allow_only_their_own_host_and_never_redirect_off_it() {
    let app = TestApp::start().await;
    let sam = app.create_account("sam").await;
    for url in ["/app/sign-in", "/app/nothing", "/help/nobody"] {
        let policy = app.anon.get(url).await.header("content-security-policy").to_owned();
        assert!(
            policy.starts_with("default-src 'none'; script-src 'self';") && !policy.contains("unsafe"),
            "{policy}"
        );
        assert!(policy.contains(&app.stack.bucket_url) && policy.contains("frame-ancestors 'none'"));
    }
    for (next, reached) in [
        ("//evil.example", "/app"),
        ("/app.evil.example", "/app"),
        ("https://evil.example/app", "/app"),
        ("/app/profile", "/app/profile"),
    ] {
        let typed = [("email", &*sam.email), ("password", PASSWORD), ("next", next)];
        assert_eq!(app.browser().send_form("/app/sign-in", "sign-in", &typed).await.url, reached);
    }
}

#[tokio::test]
async fn a_mistake_comes_back_by_its_field_with_all_but_the_password() {
    let app = TestApp::start().await;
    let sam = app.create_account("sam").await;
    let typed = [("company", ""), ("name", "<b>Sam</b> 田中"), ("email", &*sam.email), ("password", "short")];
    let page = app.browser().send_form("/app/sign-up", "sign-up", &typed).await.is(422);
    assert_eq!(page.text("#sign-up-company-error"), "This field is required.");
    assert_eq!(page.text("#sign-up-email-error"), "This is already in use.");
    assert!(page.text("#sign-up-password-error").contains("at least 8"));
    assert_eq!([page.value("#sign-up", "name"), page.value("#sign-up", "password")], ["<b>Sam</b> 田中", ""]);
    let page = app
        .browser()
        .send_form("/app/sign-in", "sign-in", &[("email", &sam.email), ("password", "wrong")])
        .await;
    assert_eq!(page.is(422).text(".alert"), "Invalid email or password.");
}

#[tokio::test]
async fn what_was_typed_is_shown_whatever_has_become_of_its_form() {
    let app = TestApp::start().await;
    let acme = app.create_company("acme").await;
    let (ticket, browser) =
        (app.anon.create_ticket(&acme, "Help").await, app.signed_in_browser(&acme.owner).await);
    let page = browser.get("/app/tickets/1").await;
    let response = || browser.submit(&page, "#composer", &[("body", "An hour's work")]);

    app.proxy.inject("TransactWriteItems", Fault::ServerError, 99);
    let busy = response().await.is(503);
    assert!(
        busy.value("#composer", "body") == "An hour's work" && !busy.response.text().contains("inner secret")
    );
    app.proxy.clear_faults();
    acme.owner.close_with(&ticket, "Done").await;
    assert!(response().await.is(409).text(".banner").contains("An hour's work"));
    acme.owner.delete(&ticket.v1_path).await.is(204);
    assert!(response().await.is(404).text(".banner").contains("An hour's work"));
    app.advance_clock(Duration::from_hours(8 * 24));
    assert!(response().await.is(403).text(".banner").contains("An hour's work"));
}

#[tokio::test]
async fn each_page_and_form_is_only_for_those_who_may_use_it() {
    let app = TestApp::start().await;
    let (acme, rival) = (app.create_company("acme").await, app.create_company("rival").await);
    let (agent, user) =
        (app.add_member(&acme, "agent", "agent").await, app.add_member(&acme, "user", "user").await);
    let ticket = app.anon.create_ticket(&acme, "Confidential").await;
    let note = acme.owner.note(&ticket, "Confidential").await;
    app.attach(&acme.owner, &ticket, "Confidential", Some(&note)).await;
    let department = acme.owner.create_department("Billing", &[(&acme.owner, "head")]).await;
    let colleague = app.add_member(&acme, "colleague", "agent").await;
    acme.owner.add_collaborator(&ticket, &colleague).await.is(201);
    let own_pages =
        [ticket.uuid.clone(), ticket.public_id.clone()].map(|name| format!("/app/tickets/{name}"));
    let settings = [format!("people/{}", colleague.uuid), format!("departments/{department}")]
        .map(|rest| format!("/app/settings/{rest}"));
    let of_any_company = [
        "reports",
        "audit",
        "settings/people",
        "settings/people/new",
        "settings/company",
        "settings/fields/new",
    ]
    .map(|rest| format!("/app/{rest}"));

    let (owner, mut requests) = (app.signed_in_browser(&acme.owner).await, Vec::new());
    for url in own_pages.iter().chain(&settings).chain(&of_any_company) {
        let page = owner.get(url).await.is(200);
        requests.push((url.clone(), "GET", Vec::new(), of_any_company.contains(url)));
        requests.extend(
            page.attributes("a[href*='/files/']", "href")
                .into_iter()
                .map(|file| (file, "GET", Vec::new(), false)),
        );
        for action in page.attributes("main form[method=post]:not(#bulk)", "action") {
            let typed = [
                ("body", "x"),
                ("confirm", "acme"),
                ("title", "x"),
                ("name", "x"),
                ("email", "x@example.com"),
                ("label", "x"),
            ];
            let (action, fields) = page.form(&format!("form[action='{action}']"), &typed);
            requests.push((action, "POST", fields, of_any_company.contains(url)));
        }
    }
    assert!(requests.len() > 40, "{}", requests.len());
    let mut browsers = vec![(app.browser(), false)];
    for (person, has_own) in [(&agent, false), (&user, false), (&rival.owner, true)] {
        browsers.push((app.signed_in_browser(person).await, has_own));
    }
    let before = app.items().await;
    for (browser, has_own) in browsers {
        let csrf = ("csrf".to_owned(), browser.get("/app/sign-in").await.value("#sign-in", "csrf"));
        for (url, method, fields, _) in requests.iter().filter(|(.., anywhere)| !(has_own && *anywhere)) {
            let response =
                browser.request(method, url, &[std::slice::from_ref(&csrf), fields].concat(), &[]).await;
            let is_refused =
                response.status >= 400 || response.header("location").starts_with("/app/sign-in");
            assert!(
                is_refused && !response.text().contains("Confidential"),
                "{method} {url}: {}",
                response.status
            );
        }
    }
    assert!(app.items().await == before);
}

#[tokio::test]
async fn a_reply_is_held_once_if_the_conversation_has_changed_and_a_plain_note_is_not() {
    let app = TestApp::start().await;
    let (acme, sam) = (app.create_company("acme").await, app.create_account("sam").await);
    let (ticket, browser) =
        (sam.create_ticket(&acme, "Help").await, app.signed_in_browser(&acme.owner).await);
    let page = browser.get("/app/tickets/1").await;
    let message = sam.reply(&ticket, "Never mind").await;
    let reply = [("body", "Restart it"), ("then", "resolve")];

    let held = browser.submit(&page, "#composer", &reply).await.is(409);
    assert_eq!(held.texts(".arrived .prose"), ["Never mind"]);
    assert_eq!(held.value("#composer", "body"), "Restart it");
    assert!(held.texts(".staff").is_empty() && held.text("#composer .alert").contains("not sent"));
    assert_eq!(acme.owner.get(&ticket.v1_path).await.is(200)["status"], "open");
    browser.submit(&page, "#composer", &[("body", "Hm"), ("visibility", "internal")]).await.is(200);

    sam.delete(&ticket.item_path("comments", &message)).await.is(204);
    let held = browser.submit(&held, "#composer", &reply).await.is(409);
    assert_eq!(
        browser.submit(&held, "#composer", &reply).await.is(200).texts(".staff .prose"),
        ["Restart it"]
    );
}

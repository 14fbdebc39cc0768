//! Tries every page and form in `table.txt` as every kind of caller.

use std::collections::BTreeSet;

use serde_json::json;

use super::{CALLERS, CONFIDENTIAL, Fixture, INTERNAL, OUTSIDERS, Row, caller_index, parse};
use crate::harness::{Browser, Response, TestApp, text};

/// The table sends a member's password or link to these routes, whoever the caller is.
const WITH_CREDENTIALS: [&str; 2] = ["/app/sign-in", "/app/invitation"];

fn rows() -> Vec<Row> {
    parse(super::table_parts().1)
}

/// The API's fixture, plus a browser for each caller and a ticket that the guest created in the portal.
struct BrowserFixture {
    api: Fixture,
    /// Each browser with its CSRF tokens for the console and the portal.
    browsers: Vec<(Browser, [String; 2])>,
    /// The ticket, comment and file ids to use in the portal's paths.
    portal_ids: [(&'static str, String); 3],
}

impl BrowserFixture {
    async fn build(app: &TestApp) -> Self {
        let mut api = Fixture::build(app).await;
        for (page, list) in [
            ("people", "users"),
            ("customers", "users"),
            ("fields", "field-definitions"),
            ("mail", "inbound-mail"),
            ("imports", "import-jobs"),
            ("files", "attachments"),
            ("categories", "article-categories"),
            ("help", "companies"),
            ("all-companies", "companies"),
        ] {
            api.values.insert(page, api.values[list].clone());
        }
        let admin = &api.callers[caller_index("admin")];
        api.values.extend([
            ("{version}", json!("any")),
            ("{name}", json!("icon.svg")),
            ("admin", admin.id.clone()),
            ("{company}", json!(uuid::Uuid::nil())),
        ]);

        let mut browsers = Vec::new();
        for (name, caller) in CALLERS.iter().zip(&api.callers) {
            let is_account = !["anon", "guest"].contains(name);
            let browser = if is_account { app.signed_in_browser(caller).await } else { app.browser() };
            let console = browser.get("/app/sign-in").await.value("#sign-in", "csrf");
            let portal = browser.get("/help/acme").await.value("#request", "csrf");
            browsers.push((browser, [console, portal]));
        }
        let (guest, [_, csrf]) = &browsers[caller_index("guest")];
        let page =
            guest.send_form("/help/acme", "request", &[("title", "Mine"), ("description", "Mine")]).await;
        guest.submit(&page, "#composer", &[("body", "Mine")]).await.is(200);
        let file = [("csrf", &**csrf), ("filename", "mine"), ("mime_type", "text/plain"), ("size", "1")];
        let file = file.map(|(name, value)| (name.to_owned(), value.to_owned()));
        let upload = guest.request("POST", &format!("{}/files", page.url), &file, &[]).await.is(200);
        app.upload(&json!({"upload_url": upload["url"], "upload_headers": upload["headers"]}), b"x")
            .await
            .is(200);
        let own_file = format!("{}/complete", api.path("/api/v1/tickets/{ticket}/attachments/{id}"));
        api.callers[caller_index("req")].post(&own_file, json!({})).await.is(200);
        guest.request("POST", &text(&upload["complete"]), &file, &[]).await.is(200);
        let last_segment = |url: &str| url.rsplit('/').next().unwrap().to_owned();
        let comments = format!("/api/v1/tickets/{}/comments", last_segment(&page.url));
        admin.post(&comments, json!({"body": INTERNAL, "visibility": "internal"})).await.is(201);
        let portal_ids = [
            ("{ticket}", last_segment(&page.url)),
            ("comments/{id}", format!("comments/{}", text(&admin.list(&comments).await[0]["id"]))),
            ("files/{id}", format!("files/{}", last_segment(&text(&upload["complete"])))),
        ];
        Self { api, browsers, portal_ids }
    }

    fn path(&self, route: &str) -> String {
        let in_portal = self.portal_ids.iter().filter(|_| route.starts_with("/help/"));
        self.api.path(&in_portal.fold(route.to_owned(), |route, (pattern, id)| route.replace(pattern, id)))
    }

    /// Sends a request as the console's JavaScript does, so that a refusal is a status code and not a page.
    async fn send(&self, caller: usize, method: &str, route: &str, form: &str) -> Response {
        let (browser, tokens) = &self.browsers[caller];
        let csrf = ("csrf".to_owned(), tokens[usize::from(route.starts_with("/help/"))].clone());
        let form = self.api.body(form).replace('"', "");
        let fields: Vec<_> = form_urlencoded::parse(form.as_bytes()).into_owned().chain([csrf]).collect();
        let url = if method == "GET" { format!("{}?{form}", self.path(route)) } else { self.path(route) };
        browser.copy().request(method, &url, &fields, &[("x-deskless", "script")]).await
    }
}

#[tokio::test]
async fn every_page_and_form_answers_each_caller_as_listed_and_a_refusal_changes_nothing() {
    let app = TestApp::start().await;
    let fixture = BrowserFixture::build(&app).await;
    let (before, mut failures) = (app.items().await, Vec::new());
    for row in rows() {
        for (caller, (name, expected)) in CALLERS.iter().zip(&row.statuses).enumerate() {
            let (response, cost) =
                app.proxy.measure(fixture.send(caller, row.method, row.route, &row.body)).await;
            // Opening a ticket marks it as read.
            let changes_data = row.method != "GET" || row.route == "/app/tickets/{ticket}";
            let may_write = response.status < 400 && changes_data;
            let is_outsider = OUTSIDERS.contains(name) && !WITH_CREDENTIALS.contains(&row.route);
            let is_customer = *name == "req" || row.route.starts_with("/help/");
            let failure = if response.status != *expected {
                format!("expected {expected}, got {} {:.80}", response.status, response.text())
            } else if cost.writes > 0 && !may_write {
                "the table changed".to_owned()
            } else if is_outsider && response.text().contains(CONFIDENTIAL) {
                "an outsider was shown the company's text".to_owned()
            } else if is_customer && response.text().contains(INTERNAL) {
                "a customer was shown a note".to_owned()
            } else {
                String::new()
            };
            failures.extend(
                (!failure.is_empty()).then(|| format!("{} {} as {name}: {failure}", row.method, row.route)),
            );
            if cost.writes > 0 {
                app.restore(&before).await;
            }
        }
    }
    assert!(failures.is_empty(), "{}", failures.join("\n"));
}

#[tokio::test]
async fn the_table_has_exactly_the_routes_of_the_console_and_the_portal() {
    let (rows, served) = (rows(), BTreeSet::from_iter(deskless_fn_console::paths()));
    let listed: BTreeSet<_> = rows.iter().map(|row| row.route.to_owned()).collect();
    let differing: Vec<_> = served.symmetric_difference(&listed).collect();
    assert!(differing.is_empty(), "in only one of table.txt and the console: {differing:#?}");

    let app = TestApp::start().await;
    let fixture = BrowserFixture::build(&app).await;
    // The gateway sends only GET to the root.
    for route in served.iter().filter(|route| *route != "/") {
        for method in ["GET", "POST", "PUT", "PATCH", "DELETE"] {
            if !rows.iter().any(|row| (row.method, row.route) == (method, route.as_str())) {
                let status = fixture.send(caller_index("anon"), method, route, "").await.status;
                assert_eq!(status, 405, "table.txt lacks {method} {route}");
            }
        }
    }
}

#[tokio::test]
async fn a_restricted_session_is_refused_every_page_but_those_of_the_setup() {
    let app = TestApp::start().await;
    let fixture = BrowserFixture::build(&app).await;
    let [admin, owner] = ["admin", "owner"].map(caller_index);
    fixture.api.callers[owner]
        .patch("/api/v1/companies/acme", json!({"require_two_factor": true}))
        .await
        .is(200);
    let (before, mut allowed) = (app.items().await, Vec::new());
    for row in rows().iter().filter(|row| row.statuses[0] == 401 && row.route.starts_with("/app")) {
        let (response, cost) = app.proxy.measure(fixture.send(admin, row.method, row.route, &row.body)).await;
        allowed.extend((response.status < 400).then(|| format!("{} {}", row.method, row.route)));
        assert!(!response.text().contains(CONFIDENTIAL), "{}", response.request);
        if cost.writes > 0 {
            app.restore(&before).await;
        }
    }
    allowed.retain(|route| !route.contains(" /app/two-factor"));
    assert_eq!(allowed, ["POST /app/profile/leave"]);
}

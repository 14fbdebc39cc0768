//! Tries every route in `table.txt` as every kind of caller.

mod console;
mod permission_table;
mod restricted;

use std::collections::{BTreeMap, BTreeSet};

use regex::Regex;
use serde_json::{Value, json};

use crate::harness::{Client, Items, PASSWORD, TestApp, keys, text};
use crate::mail::bounce;

const CALLERS: [&str; 11] =
    ["anon", "guest", "none", "req", "user", "idle", "agent", "admin", "owner", "rival", "root"];
/// This word appears in all of Acme's text. An outsider must never see it.
const CONFIDENTIAL: &str = "confidential";
/// This text appears in an internal note. The requester must never see it.
const INTERNAL: &str = "for staff only";
const OUTSIDERS: [&str; 4] = ["anon", "guest", "none", "rival"];

fn caller_index(name: &str) -> usize {
    CALLERS.iter().position(|other| *other == name).unwrap()
}

struct Row {
    method: &'static str,
    route: &'static str,
    statuses: Vec<u16>,
    body: String,
}

/// The table's two parts: the API's routes, and the pages of the console and the portal.
fn table_parts() -> (&'static str, &'static str) {
    include_str!("table.txt").split_once("# Pages\n").unwrap()
}

fn rows() -> Vec<Row> {
    parse(table_parts().0)
}

fn parse(table: &'static str) -> Vec<Row> {
    let lines = table.lines().filter(|line| !line.is_empty() && !line.starts_with('#'));
    let row = |line: &'static str| {
        let mut words = line.split_whitespace();
        Row {
            method: words.next().unwrap(),
            route: words.next().unwrap(),
            statuses: words.by_ref().take(CALLERS.len()).map(|status| status.parse().unwrap()).collect(),
            body: words.collect::<Vec<_>>().join(" "),
        }
    };
    lines.map(row).collect()
}

/// One of every resource, and a client for each name in [`CALLERS`].
struct Fixture {
    callers: [Client; CALLERS.len()],
    /// The values for `$name` in a body, and for path parameters. A parameter is looked up by its own name,
    /// or else by the segment before it.
    values: BTreeMap<&'static str, Value>,
}

impl Fixture {
    async fn build(app: &TestApp) -> Self {
        let (acme, rival) = (app.create_company("acme").await, app.create_company("rival").await);
        let (none, req) = (app.create_account("none").await, app.create_account("req").await);
        let (user, idle) =
            (app.add_member(&acme, "user", "user").await, app.add_member(&acme, "idle", "agent").await);
        let (agent, admin) =
            (app.add_member(&acme, "agent", "agent").await, app.add_member(&acme, "admin", "admin").await);
        acme.owner.patch(&acme.path(), json!({"description": CONFIDENTIAL})).await.is(200);
        let company = acme.configure(json!({"logo": "R0lGODlh"})).await;
        user.patch(&user.profile_path(), json!({"last_name": CONFIDENTIAL})).await.is(200);
        let (open, closed) =
            (req.create_ticket(&acme, CONFIDENTIAL).await, req.create_ticket(&acme, CONFIDENTIAL).await);
        let duplicate = req.create_ticket(&acme, CONFIDENTIAL).await;
        for ticket in [&open, &closed, &duplicate] {
            admin.assign(ticket, &agent).await.is(200);
        }
        agent.close_with(&closed, CONFIDENTIAL).await;
        let comment = req.reply(&open, CONFIDENTIAL).await;
        agent.note(&open, INTERNAL).await;
        let file = req.start_upload(&open, CONFIDENTIAL, 1, None).await.is(201);
        app.upload(&file, b"x").await.is(200);
        let field = json!({"key": "order", "label": "Order", "datatype": "string"});
        let field = admin.post("/api/v1/field-definitions", field).await.is(201);
        let department = admin.create_department(CONFIDENTIAL, &[(&idle, "member")]).await;
        let policy = json!({"name": CONFIDENTIAL, "department_id": department, "targets": {"low": {"resolution_minutes": 60}}});
        let policy = admin.post("/api/v1/sla-policies", policy).await.is(201);
        agent.add_collaborator(&open, &admin).await.is(201);
        let contact = app.anon.create_contact(&acme, "contact").await;
        let invitation =
            admin.post("/api/v1/invitations", json!({"email": "invited@example.com"})).await.is(201);
        app.anon.request_password_reset(&user.email).await;
        app.anon.post("/api/v1/auth/link", json!({"company": "acme", "email": contact.email})).await.is(202);
        admin.send("POST", "/api/v1/inbound-mail", format!("Subject: {CONFIDENTIAL}\n\n")).await.is(200);
        let mails = app.take_mails().await;
        let sent_id = mails.iter().find(|mail| mail.to == req.email).unwrap().header("Message-ID");
        admin.post_inbound_mail(bounce(&sent_id, &req.email, "5.1.1")).await;
        let link_to = |address: &str| {
            mails
                .iter()
                .find(|mail| mail.to == address && mail.text.contains("token="))
                .unwrap()
                .token()
                .into()
        };
        user.post("/api/v1/me/email-verification", json!({})).await.is(202);
        let verification_link = app.take_mail().await.token().into();
        let import = app
            .check_import(
                &admin,
                &[(CONFIDENTIAL, format!("title,date\n{CONFIDENTIAL},{CONFIDENTIAL}\n").as_bytes())],
            )
            .await;
        let key = admin.post("/api/v1/api-keys", json!({"name": CONFIDENTIAL})).await.is(201);
        let hook = json!({"url": format!("https://{CONFIDENTIAL}.invalid/")});
        let hook = admin.post("/api/v1/webhooks", hook).await.is(201);
        let (guest, rotating) = (app.anon.create_guest(&acme).await, app.anon.sign_in_v1(&user.email).await);

        let mut values = BTreeMap::from([
            ("password", PASSWORD.into()),
            ("logo", text(&company["logo_url"]).rsplit('/').next().into()),
            ("refresh", user.refresh_token.clone().into()),
            ("rotating", rotating.refresh_token.into()),
            ("reset_link", link_to(&user.email)),
            ("verification_link", verification_link),
            ("sign_in_link", link_to(&contact.email)),
            ("invitation_link", link_to("invited@example.com")),
            ("invitations", invitation["id"].clone()),
            ("sign-ins", user.list("/api/v1/me/sign-ins").await[0]["id"].clone()),
            ("users", user.uuid.clone().into()),
            ("{ticket}", open.uuid.into()),
            ("comments", comment["id"].clone()),
            ("attachments", file["id"].clone()),
            ("field-definitions", field["id"].clone()),
            ("departments", department.into()),
            ("members", idle.uuid.clone().into()),
            ("sla-policies", policy["id"].clone()),
            ("collaborators", admin.uuid.clone().into()),
            ("inbound-mail", admin.list("/api/v1/inbound-mail").await[0]["id"].clone()),
            ("suppressions", admin.list("/api/v1/suppressions").await[0]["id"].clone()),
            ("import-jobs", admin.get(&import).await.is(200)["id"].clone()),
            ("api-keys", key["id"].clone()),
            ("webhooks", hook["id"].clone()),
            ("idle", idle.id.clone()),
            ("duplicate", duplicate.id),
            ("company", acme.id),
            ("companies", acme.slug.into()),
            ("tickets", open.id),
            ("profiles", user.id.clone()),
            ("tickets-resolution", closed.public_id.into()),
        ]);
        create_articles(app, &admin, &mut values).await;
        create_listed_resources(&admin, &mut values).await;
        let root = app.create_superuser().await;
        Self {
            callers: [
                app.anon.clone(),
                guest,
                none,
                req,
                user,
                idle,
                agent,
                admin,
                acme.owner,
                rival.owner,
                root,
            ],
            values,
        }
    }

    fn path(&self, route: &str) -> String {
        let segments: Vec<_> = route.split('/').collect();
        let fill = |pair: &[&str]| {
            if pair[1].starts_with('{') {
                text(self.values.get(pair[1]).unwrap_or_else(|| &self.values[pair[0]]))
            } else {
                pair[1].to_owned()
            }
        };
        segments.windows(2).map(|pair| format!("/{}", fill(pair))).collect()
    }

    fn body(&self, template: &str) -> String {
        // Reverse order replaces a longer name before any name that is its prefix.
        self.values.iter().rev().fold(template.to_owned(), |body, (name, value)| {
            body.replace(&format!("${name}"), &value.to_string())
        })
    }

    /// Whether Acme's audit log has the last of `events` that belongs to Acme. It is true if there is none, and if the
    /// company was deleted.
    async fn is_audited(&self, events: &[&Value]) -> bool {
        let acme_prefix = format!("C#{}#", self.values["company"]);
        let last = events.iter().rfind(|event| text(&event["pk"]["S"]).starts_with(&acme_prefix));
        let Some(event) = last.filter(|event| event["kind"]["S"] != "company.deleted") else { return true };
        let path = format!("/api/v1/audit?company=acme&since={}", text(&event["at"]["S"]));
        let log = self.callers[caller_index("root")].get(&path).await;
        log.text().contains(&text(&event["id"]["S"]))
    }
}

/// The routes name a published article, with a file that is shown and one that is uploaded but not completed. An
/// internal article stands beside it.
async fn create_articles(app: &TestApp, admin: &Client, values: &mut BTreeMap<&'static str, Value>) {
    let internal = json!({"title": format!("Public {CONFIDENTIAL}"), "body": INTERNAL, "category": CONFIDENTIAL, "status": "internal"});
    admin.write_article(internal).await;
    let article = admin.write_article(json!({"title": "Public", "category": "Public"})).await;
    let shown = app.add_image(admin, &article).await;
    let uploaded = app.upload_image(admin, &article, CONFIDENTIAL).await;
    values.extend([
        ("articles", article["id"].clone()),
        ("article-categories", article["category_id"].clone()),
        ("{file}", shown["id"].clone()),
        ("{file_id}", uploaded["id"].clone()),
    ]);
}

/// Creates one resource for each `/api/v1/<list>/{id}` route that has none yet. It sends the body of the list's
/// `POST` row, with another name in place of "New".
async fn create_listed_resources(admin: &Client, values: &mut BTreeMap<&'static str, Value>) {
    let rows = rows();
    let new_name = Regex::new("(?i)\"new\\b").unwrap();
    for row in rows.iter().filter(|row| row.method == "POST") {
        let Some(list) = row.route.strip_prefix("/api/v1/").filter(|list| !list.contains('/')) else {
            continue;
        };
        let has_item_route = rows.iter().any(|other| other.route == format!("{}/{{id}}", row.route));
        if has_item_route && !values.contains_key(list) {
            let body = new_name.replace_all(&row.body, "\"Existing");
            let created = admin.post(row.route, serde_json::from_str(&body).unwrap()).await.is(201);
            values.insert(list, created["id"].clone());
        }
    }
}

#[tokio::test]
async fn every_route_answers_each_caller_as_listed_and_a_refusal_changes_nothing() {
    let app = TestApp::start().await;
    let fixture = Fixture::build(&app).await;
    let before = app.items().await;
    let mut failures = Vec::new();
    for row in rows() {
        for ((name, caller), expected) in CALLERS.iter().zip(&fixture.callers).zip(&row.statuses) {
            let (response, cost) = app
                .proxy
                .measure(caller.send(row.method, &fixture.path(row.route), fixture.body(&row.body)))
                .await;
            let rescanned = if cost.writes > 0 { Some(app.items().await) } else { None };
            let after = rescanned.as_ref().unwrap_or(&before);
            let events = new_events(&before, after);
            let is_audited = fixture.is_audited(&events).await;
            let may_write = response.status < 300 && row.method != "GET";
            let mut failure = |what: String| {
                failures.push(format!("{} {} {} as {name}: {what}", row.method, row.route, row.body))
            };
            if response.status != *expected {
                failure(format!("expected {expected}, got {} {}", response.status, response.text()));
            } else if !may_write && *after != before {
                failure("the table changed".to_owned());
            } else if may_write && events.is_empty() && !needs_no_event(&row) {
                failure("no event was written".to_owned());
            } else if !is_audited {
                failure("the audit log lacks the event".to_owned());
            } else if OUTSIDERS.contains(name)
                && !is_sign_in(row.route)
                && response.text().contains(CONFIDENTIAL)
            {
                failure(format!("an outsider was shown {}", response.text()));
            } else if *name == "req" && response.text().contains(INTERNAL) {
                failure(format!("the requester was shown {}", response.text()));
            }
            if cost.writes > 0 {
                app.restore_from(after, &before).await;
            }
        }
    }
    assert!(failures.is_empty(), "{}", failures.join("\n"));
}

fn new_events<'a>(before: &Items, after: &'a Items) -> Vec<&'a Value> {
    let added = after.iter().filter(|(key, _)| !before.contains_key(key)).map(|(_, item)| item);
    added.filter(|item| item["type"]["S"] == "event").collect()
}

/// Whether the route may succeed without an event. Such a route changes no company data, or only counts a vote.
/// Removing the spam mark changes nothing here, because the fixture's ticket has none.
fn needs_no_event(row: &Row) -> bool {
    let is_unmarking = row.method == "DELETE" && row.route.ends_with("/spam");
    is_unmarking
        || ["refresh", "/read", "realtime", "rules/{id}/test", "/feedback", "/me/two-factor"]
            .iter()
            .any(|word| row.route.contains(word))
}

/// The table sends a member's password or token to these routes, whoever the caller is.
fn is_sign_in(route: &str) -> bool {
    ["login", "refresh"].iter().any(|word| route.contains(word))
}

#[test]
fn the_table_has_exactly_the_routes_of_the_openapi_document() {
    let document = deskless_local::functions::openapi();
    let operations = |path| {
        keys(&document["paths"][path])
            .into_iter()
            .map(move |method| format!("{} {path}", method.to_uppercase()))
    };
    let documented: BTreeSet<_> = keys(&document["paths"]).into_iter().flat_map(operations).collect();
    let listed: BTreeSet<_> = rows().iter().map(|row| format!("{} {}", row.method, row.route)).collect();
    let differing: Vec<_> = documented.symmetric_difference(&listed).collect();
    assert!(differing.is_empty(), "in only one of table.txt and the OpenAPI document: {differing:#?}");
}

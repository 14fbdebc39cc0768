//! Tries every route in `table.txt` as every kind of caller.

mod console;

use std::collections::{BTreeMap, BTreeSet};

use serde_json::{Value, json};

use crate::harness::{Client, Desk, PASSWORD, keys, text};

const CALLERS: [&str; 11] =
    ["anon", "guest", "none", "req", "user", "idle", "agent", "admin", "owner", "rival", "root"];
/// Stands in every text of Acme's that an outsider must never be shown.
const CONFIDENTIAL: &str = "confidential";
/// Stands in an internal note, which the requester must never be shown.
const INTERNAL: &str = "for staff only";
const OUTSIDERS: [&str; 4] = ["anon", "guest", "none", "rival"];

struct Row {
    method: &'static str,
    route: &'static str,
    statuses: Vec<u16>,
    body: String,
}

fn rows() -> Vec<Row> {
    parse(include_str!("table.txt"))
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

struct World {
    callers: [Client; CALLERS.len()],
    /// For `$name` in a body, and for a path's parameter by its own name or else the segment before it.
    values: BTreeMap<&'static str, Value>,
}

impl World {
    async fn build(desk: &Desk) -> Self {
        let (acme, rival) = (desk.team("acme").await, desk.team("rival").await);
        let (none, req) = (desk.account("none").await, desk.account("req").await);
        let (user, idle) = (desk.hire(&acme, "user", "user").await, desk.hire(&acme, "idle", "agent").await);
        let (agent, admin) =
            (desk.hire(&acme, "agent", "agent").await, desk.hire(&acme, "admin", "admin").await);
        acme.owner.patch(&acme.path(), json!({"description": CONFIDENTIAL})).await.is(200);
        user.patch(&user.profile(), json!({"last_name": CONFIDENTIAL})).await.is(200);
        let (open, closed) = (req.file(&acme, CONFIDENTIAL).await, req.file(&acme, CONFIDENTIAL).await);
        for ticket in [&open, &closed] {
            admin.assign(ticket, &agent).await.is(200);
        }
        agent.close_with(&closed, CONFIDENTIAL).await;
        let comment = req.reply(&open, CONFIDENTIAL).await;
        agent.note(&open, INTERNAL).await;
        let file = req.announce(&open, CONFIDENTIAL, 1, None).await.is(201);
        desk.upload(&file, b"x").await.is(200);
        let issue_type =
            admin.post("/api/v1/issue-types", json!({"key": "BUG", "label": "Bug"})).await.is(201);
        let field = admin
            .post(
                "/api/v1/field-definitions",
                json!({"key": "order", "label": "Order", "datatype": "string"}),
            )
            .await
            .is(201);
        let department = admin.department(CONFIDENTIAL, &[(&idle, "member")]).await;
        let policy = json!({"name": CONFIDENTIAL, "department_id": department, "targets": {"low": {"resolution_minutes": 60}}});
        let policy = admin.post("/api/v1/sla-policies", policy).await.is(201);
        agent.add_collaborator(&open, &admin).await.is(201);
        let contact = desk.anon.contact(&acme, "contact").await;
        let invitation =
            admin.post("/api/v1/invitations", json!({"email": "invited@example.com"})).await.is(201);
        desk.anon.post("/api/v1/auth/password-reset", json!({"email": user.email})).await.is(202);
        desk.anon.post("/api/v1/auth/link", json!({"company": "acme", "email": contact.email})).await.is(202);
        admin.send("POST", "/api/v1/inbound-mail", format!("Subject: {CONFIDENTIAL}\n\n")).await.is(200);
        let mails = desk.mails().await;
        let link_to = |address: &str| {
            mails
                .iter()
                .find(|mail| mail.to == address && mail.text.contains("token="))
                .unwrap()
                .token()
                .into()
        };
        let key = admin.post("/api/v1/api-keys", json!({"name": CONFIDENTIAL})).await.is(201);
        let hook = json!({"url": format!("https://{CONFIDENTIAL}.invalid/")});
        let hook = admin.post("/api/v1/webhooks", hook).await.is(201);
        let (guest, rotating) = (desk.anon.guest(&acme).await, desk.anon.login(&user.email).await);

        let values = BTreeMap::from([
            ("password", PASSWORD.into()),
            ("refresh", user.refresh.clone().into()),
            ("rotating", rotating.refresh.into()),
            ("reset_link", link_to(&user.email)),
            ("sign_in_link", link_to(&contact.email)),
            ("invitation_link", link_to("invited@example.com")),
            ("invitations", invitation["id"].clone()),
            ("sign-ins", user.list("/api/v1/me/sign-ins").await[0]["id"].clone()),
            ("users", user.uuid.clone().into()),
            ("{ticket}", open.uuid.into()),
            ("comments", comment["id"].clone()),
            ("attachments", file["id"].clone()),
            ("issue-types", issue_type["id"].clone()),
            ("field-definitions", field["id"].clone()),
            ("departments", department.into()),
            ("members", idle.uuid.clone().into()),
            ("sla-policies", policy["id"].clone()),
            ("collaborators", admin.uuid.clone().into()),
            ("inbound-mail", admin.list("/api/v1/inbound-mail").await[0]["id"].clone()),
            ("api-keys", key["id"].clone()),
            ("webhooks", hook["id"].clone()),
            ("idle", idle.id.clone()),
            ("company", acme.id),
            ("companies", acme.slug.into()),
            ("tickets", open.id),
            ("profiles", user.id.clone()),
            ("tickets-resolution", closed.public_id.into()),
        ]);
        let root = desk.superuser().await;
        Self {
            callers: [
                desk.anon.clone(),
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
        // Backwards, so that a name is replaced before any that it starts with.
        self.values.iter().rev().fold(template.to_owned(), |body, (name, value)| {
            body.replace(&format!("${name}"), &value.to_string())
        })
    }
}

#[tokio::test]
async fn every_route_answers_each_caller_as_listed_and_a_refusal_changes_nothing() {
    let desk = Desk::start().await;
    let world = World::build(&desk).await;
    let before = desk.items().await;
    let mut faults = Vec::new();
    for row in rows() {
        for ((name, caller), expected) in CALLERS.iter().zip(&world.callers).zip(&row.statuses) {
            let (reply, cost) = desk
                .wire
                .measure(caller.send(row.method, &world.path(row.route), world.body(&row.body)))
                .await;
            let rescanned = if cost.writes > 0 { Some(desk.items().await) } else { None };
            let after = rescanned.as_ref().unwrap_or(&before);
            let events: Vec<_> = after
                .iter()
                .filter(|(key, item)| item["type"]["S"] == "event" && !before.contains_key(key))
                .collect();
            let told = !events.is_empty();
            let in_acme = events
                .iter()
                .rfind(|((pk, _), _)| pk.starts_with(&format!("C#{}#", world.values["company"])));
            let audited = match in_acme {
                Some((_, event)) if event["kind"]["S"] != "company.deleted" => {
                    let since = text(&event["at"]["S"]);
                    let log = world.callers[CALLERS.len() - 1]
                        .get(&format!("/api/v1/audit?company=acme&since={since}"))
                        .await;
                    log.text().contains(&text(&event["id"]["S"]))
                }
                _ => true,
            };
            let writes = reply.status < 300 && row.method != "GET";
            let mut fault = |what: String| {
                faults.push(format!("{} {} {} as {name}: {what}", row.method, row.route, row.body))
            };
            if reply.status != *expected {
                fault(format!("expected {expected}, got {} {}", reply.status, reply.text()));
            } else if !writes && *after != before {
                fault("the table changed".to_owned());
            } else if writes && !told && !is_bookkeeping(row.route) {
                fault("no event was written".to_owned());
            } else if !audited {
                fault("the audit log lacks the event".to_owned());
            } else if OUTSIDERS.contains(name)
                && !is_sign_in(row.route)
                && reply.text().contains(CONFIDENTIAL)
            {
                fault(format!("an outsider was shown {}", reply.text()));
            } else if *name == "req" && reply.text().contains(INTERNAL) {
                fault(format!("the requester was shown {}", reply.text()));
            }
            if cost.writes > 0 {
                desk.restore_from(after, &before).await;
            }
        }
    }
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}

/// These change nothing of a company's, and are their own record.
fn is_bookkeeping(route: &str) -> bool {
    ["refresh", "notifications/read", "realtime"].iter().any(|word| route.contains(word))
}

/// These are sent with a member's password or token, whoever the caller.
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

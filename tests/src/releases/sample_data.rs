//! The data of a release's fixture: a company that uses every feature.

use serde_json::{Value, json};

use crate::harness::{
    Client, DnsServer, IdentityProvider, PASSWORD, SesServer, TestApp, TestCompany, TestTicket, text,
};
use crate::mail::{bounce, mail_to};

const INVITED: &str = "invited@example.com";

pub struct SampleData<'a> {
    app: &'a TestApp,
    pub acme: TestCompany,
    agent: Client,
    admin: Client,
    sam: Client,
    /// The v1 paths whose responses are recorded, without `/api/v1/`.
    pub paths: Vec<String>,
    /// What a later release needs to use the data, such as keys and tokens.
    pub credentials: Value,
}

impl<'a> SampleData<'a> {
    pub async fn create(app: &'a TestApp, ses: &SesServer, dns: &DnsServer) -> Self {
        let acme = app.create_company("acme").await;
        let mut data = Self {
            agent: app.add_member(&acme, "agent", "agent").await,
            admin: app.add_member(&acme, "helper", "admin").await,
            sam: app.anon.create_contact(&acme, "sam").await,
            paths: Vec::new(),
            credentials: json!({}),
            app,
            acme,
        };
        let department = data.configure_company().await;
        data.configure_mail(dns).await;
        let ticket = data.work_on_a_ticket(&department).await;
        data.add_automation(&ticket, &department).await;
        data.add_finished_tickets().await;
        data.add_imports().await;
        data.add_articles().await;
        data.add_mail(ses).await;
        data.add_sign_in_methods().await;
        data.delete_another_company().await;
        app.settle_fully().await;
        data.leave_work_unfinished(&ticket).await;
        data
    }

    fn record(&mut self, paths: &str) {
        self.paths.extend(paths.split_whitespace().map(str::to_owned));
    }

    fn record_ticket(&mut self, ticket: &TestTicket) {
        for list in ["", "/comments", "/events", "/collaborators", "/attachments"] {
            self.record(&format!("tickets/{}{list}", ticket.id));
        }
    }

    /// Adds to a collection as the owner, and records its list.
    async fn add(&mut self, collection: &str, body: Value) -> Value {
        self.record(collection);
        self.acme.owner.post(&format!("/api/v1/{collection}"), body).await.is(201)
    }

    /// Returns the id of the company's department.
    async fn configure_company(&mut self) -> String {
        let settings = json!({
            "time_zone": "Europe/Berlin", "satisfaction_enabled": true, "auto_close_days": 4, "mail_name": "acme-help",
            "logo": "R0lGODlh", "brand_color": "#225588", "welcome_text": "Welcome",
        });
        self.acme.configure(settings).await;
        let limit = json!({"daily_mail_limit": 1000});
        self.app.create_superuser().await.patch("/api/v1/companies/acme", limit).await.is(200);

        self.add("issue-types", json!({"key": "BUG", "label": "Bug"})).await;
        let seats = json!({"key": "seats", "label": "Seats", "datatype": "number", "is_indexed": true});
        self.add("field-definitions", seats).await;
        let risk = json!({"key": "risk", "label": "Risk", "datatype": "string", "visibility": "staff"});
        self.add("field-definitions", risk).await;
        self.add("sla-policies", json!({"name": "All", "targets": {"high": {"resolution_minutes": 60}}}))
            .await;
        self.add("organizations", json!({"name": "Globex", "domains": ["globex.example"], "notes": "Key"}))
            .await;
        self.add("views", json!({"name": "Reply", "filters": {"needs_reply": true}, "shared": true})).await;

        self.credentials["api_key"] =
            self.add("api-keys", json!({"name": "Robot", "role": "admin"})).await["key"].take();
        let webhook = self
            .add("webhooks", json!({"url": "https://hooks.invalid/", "events": ["ticket.assigned"]}))
            .await;
        self.record(&format!("webhooks/{}/deliveries", text(&webhook["id"])));
        self.record("me me/sign-ins companies users users?search=sam departments mail-quota");
        self.acme.owner.create_department("Sales", &[(&self.agent, "head"), (&self.admin, "member")]).await
    }

    async fn configure_mail(&mut self, dns: &DnsServer) {
        self.add("mailboxes", json!({"address": "help@anvils.example", "name": "Anvils"})).await;
        let domain = self.add("mail-domains", json!({"domain": "anvils.example"})).await;
        dns.publish(&domain["records"][0]);
        self.add("blocked-senders", json!({"domain": "spam.example"})).await;
        self.add("trusted-senders", json!({"address": "forms@anvils.example"})).await;
    }

    async fn work_on_a_ticket(&mut self, department: &str) -> TestTicket {
        let (owner, agent) = (&self.acme.owner, &self.agent);
        let fields = json!({"title": "Café 田中", "priority": "high", "issue_type": "BUG", "custom_fields": {"seats": 3}});
        let ticket =
            self.sam.with_header("idempotency-key", "1").create_ticket_with(&self.acme, fields).await;
        let edit = json!({
            "tags": ["vip"], "department_id": department, "current_assignee_id": agent.uuid, "custom_fields": {"risk": "low"},
        });
        owner.edit(&ticket, edit).await;
        agent.add_collaborator(&ticket, &self.admin).await.is(201);
        agent.note(&ticket, "A note for @acme.owner").await;
        let reply = json!({"body": "A **reply**", "format": "markdown", "cc": ["pat@globex.example"], "bcc": ["boss@example.com"]});
        let reply = agent.post(&ticket.subpath("comments"), reply).await.is(201);
        self.app.attach(agent, &ticket, "résumé.pdf", Some(&reply)).await;
        let forward = json!({"to": ["supplier@example.com"], "body": "Is it in stock?"});
        agent.post(&ticket.subpath("forward"), forward).await.is(201);
        owner.post(&ticket.subpath("read"), json!({})).await.is(204);

        self.record_ticket(&ticket);
        self.record(&format!("tickets?collaborator={}", self.admin.uuid));
        self.record("tickets tickets?q=cafe tickets?search=replies tickets?tag=vip tickets?field.seats=3 tickets?sort=priority");
        ticket
    }

    async fn add_automation(&mut self, ticket: &TestTicket, department: &str) {
        let ask = json!({"name": "Ask", "body": "Hello {{requester.first_name}}", "actions": {"waiting_on": "customer"}, "shared": true});
        let ask = self.add("macros", ask).await;
        self.record(&format!("tickets/{}/macros/{} rules", ticket.id, text(&ask["id"])));

        let owner = &self.acme.owner;
        owner
            .patch(&format!("/api/v1/departments/{department}"), json!({"auto_assign": "round_robin"}))
            .await
            .is(200);
        let route = json!({"department_id": department, "reply": "Thank you", "note": "Routed"});
        owner.create_rule("Route", "ticket.created", json!([["title", "contains", "quote"]]), route).await;
        owner
            .create_rule(
                "Remind",
                "time",
                json!([["hours_waiting", "at_least", 2]]),
                json!({"reply": "Still there?"}),
            )
            .await;

        let waiting = self.sam.create_ticket(&self.acme, "A quote").await;
        owner.post(&waiting.item_path("macros", &ask), json!({})).await.is(200);
        let snoozed = self.sam.create_ticket(&self.acme, "Later").await;
        let tomorrow = deskless_domain::time::Time::from_seconds(self.app.now().seconds() + 86_400);
        owner.edit(&snoozed, json!({"snoozed_until": tomorrow})).await;
        self.record_ticket(&waiting);
        self.record("tickets?waiting=true tickets?snoozed=true");
    }

    async fn add_finished_tickets(&mut self) {
        let (acme, owner, sam) = (&self.acme, &self.acme.owner, &self.sam);
        let guest = self.app.anon.create_guest(acme).await;
        owner.close_with(&guest.create_ticket(acme, "A guest's").await, "Done").await;
        owner.delete(&self.app.anon.create_ticket(acme, "Deleted").await.v1_path).await.is(204);
        let spam = self.app.anon.create_ticket(acme, "Cheap anvils").await;
        owner.post(&spam.subpath("spam"), json!({})).await.is(200);

        let (rated, merged) =
            (sam.create_ticket(acme, "Rated").await, sam.create_ticket(acme, "Merged").await);
        let question = sam.reply(&rated, "Another question").await;
        owner.post(&rated.subpath("split"), json!({"comment_id": question["id"]})).await.is(201);
        owner.post(&merged.subpath("merge"), json!({"into": rated.id})).await.is(200);
        owner.set_status(&rated, "resolved").await.is(200);
        sam.post(&rated.subpath("satisfaction"), json!({"score": 4, "comment": "Quick"})).await.is(201);

        self.record_ticket(&rated);
        self.record_ticket(&merged);
        self.record(&format!("tickets/{} tickets?status=closed", spam.id));
        self.record(
            "dashboard reports reports?group_by=agent reports/arrivals notifications audit?limit=100",
        );
    }

    async fn add_imports(&mut self) {
        let owner = &self.acme.owner;
        let old = json!({"external_id": "7", "title": "Old", "created_at": "2019-01-01T00:00:00Z", "comments": [{"body": "Then"}]});
        owner.post("/api/v1/imports", json!({"tickets": [old]})).await.is(200);
        let file = b"title,requester,created,updated\nOlder,Lee Roe,2018-01-01,someday\n";
        let job = self.app.check_import(owner, &[("old.csv", file)]).await;
        owner.post(&format!("{job}/start"), json!({})).await.is(200);
        self.record("import-jobs tickets?external_id=7 tickets?q=then");
    }

    async fn add_articles(&mut self) {
        let category = self.add("article-categories", json!({"name": "Anvils"})).await;
        self.add("articles", json!({"title": "Refunds", "body": "Ask first", "status": "internal"})).await;
        let published =
            json!({"title": "Lifting", "body": "Text", "status": "published", "category": category["name"]});
        let article = self.add("articles", published).await;
        self.app.add_image(&self.acme.owner, &article).await;
        let path = format!("articles/{}", text(&article["id"]));
        self.app
            .anon
            .post(&format!("/api/v1/{path}/feedback?company=acme"), json!({"helpful": true}))
            .await
            .is(204);
        self.record(&format!("{path} {path}/attachments articles?search=lift"));
    }

    async fn add_mail(&mut self, ses: &SesServer) {
        self.add("invitations", json!({"email": INVITED})).await;
        let owner = &self.acme.owner;
        let question = "From: kim@example.com\nCc: lee@example.com\nMessage-ID: <1@example.com>\n\nBy mail";
        let ticket = owner.create_ticket_by_mail(question).await;
        owner.post_inbound_mail("From: MAILER-DAEMON\n\nLost").await;
        let root = self.app.anon.sign_in("root@example.com", PASSWORD).await;
        root.send("POST", "/api/v1/inbound-mail?recipient=acne@deskless.localhost", question).await.is(422);

        self.app.settle().await;
        let mails = ses.take_sent();
        let acknowledgement = mail_to(&mails, "kim@example.com").header("Message-ID");
        owner.post_inbound_mail(bounce(&acknowledgement, "kim@example.com", "5.1.1")).await;
        self.credentials["invitation"] = mail_to(&mails, INVITED).token().into();
        self.record(&format!("inbound-mail suppressions tickets/{}/comments", ticket["number"]));
    }

    async fn add_sign_in_methods(&mut self) {
        let provider = IdentityProvider::start().await;
        self.acme.owner.put("/api/v1/sso", provider.settings()).await.is(200);
        self.app.link_sso(&self.agent, &provider, "agent").await;
        self.record("sso");

        let authenticator = self.app.set_up_two_factor(&self.admin).await;
        self.credentials["two_factor"] = json!({
            "email": self.admin.email, "secret": authenticator.secret, "recovery_code": authenticator.recovery_codes[0],
        });
        self.app.anon.sign_in_v1(&self.acme.owner.email).await.refresh_session().await.is(200);
    }

    async fn delete_another_company(&self) {
        let gone = self.app.create_company("gone").await;
        gone.owner.delete(&gone.path()).await.is(204);
    }

    /// Leaves what lasts only a short time: pending rows, an upload, a sign-in and an unhandled stream record.
    async fn leave_work_unfinished(&mut self, ticket: &TestTicket) {
        self.sam.reply(ticket, "Any news?").await;
        self.app.settle().await;
        self.sam.start_upload(ticket, "never.pdf", 1, None).await.is(201);
        self.app.start_sso(json!({"company": "acme"})).await.is(200);
        self.acme.owner.socket_url().await;
        self.credentials["unhandled"] = self.app.anon.create_ticket(&self.acme, "Unhandled").await.id;
    }
}

use serde_json::{Value, json};

use crate::harness::{Client, TestApp, TestCompany, assert_has, column, text};

const PATH: &str = "/api/v1/organizations";

/// Returns the organization's id and its path.
pub(super) async fn create_organization(admin: &Client, name: &str, domains: &[&str]) -> (Value, String) {
    let id = admin.post(PATH, json!({"name": name, "domains": domains})).await.is(201)["id"].clone();
    let path = format!("{PATH}/{}", text(&id));
    (id, path)
}

/// Returns the contact's path.
pub(super) async fn add_contact(company: &TestCompany, name: &str, email: &str) -> String {
    let contact = json!({"kind": "contact", "name": name, "email": email});
    format!("/api/v1/users/{}", text(&company.owner.post("/api/v1/users", contact).await.is(201)["id"]))
}

async fn organization_of(company: &TestCompany, path: &str) -> Value {
    company.owner.get(path).await.is(200)["organization_id"].clone()
}

#[tokio::test]
async fn a_domain_belongs_to_one_organization_and_never_to_a_free_mail_provider() {
    let app = TestApp::start().await;
    let (acme, rival) = (app.create_company("acme").await, app.create_company("rival").await);
    let (_, globex) =
        create_organization(&acme.owner, "Globex", &[" @Globex.example", "globex.example", "bücher.example"])
            .await;
    assert_eq!(
        acme.owner.get(&globex).await.is(200)["domains"],
        json!(["globex.example", "xn--bcher-kva.example"])
    );
    create_organization(&rival.owner, "Globex", &["globex.example"]).await;

    let too_many: Vec<_> = (0..21).map(|number| format!("d{number}.example")).collect();
    for (field, value) in [
        ("domains", json!(["GLOBEX.example"])),
        ("domains", json!(["gmail.com"])),
        ("domains", json!(["yahoo.co.uk"])),
        ("domains", json!(["sam@initech.example"])),
        ("domains", json!(["localhost"])),
        ("domains", json!("initech.example")),
        ("domains", json!(too_many)),
        ("notes", json!("x".repeat(5001))),
    ] {
        let mut body = json!({"name": "Initech"});
        body[field] = value;
        let refusal = acme.owner.post(PATH, body).await.is(422).to_string();
        assert!(refusal.contains(&format!("\"{field}\"")), "{refusal}");
    }
    acme.owner.post(PATH, json!({"name": "globex"})).await.is(409);
    acme.owner.patch(&globex, json!({"domains": []})).await.is(200);
    create_organization(&acme.owner, "Initech", &["globex.example"]).await;
}

#[tokio::test]
async fn a_new_contact_joins_at_once_however_they_are_created() {
    let app = TestApp::start().await;
    let acme = app.create_company("acme").await;
    let (globex, _) = create_organization(&acme.owner, "Globex", &["example.com"]).await;
    app.settle_fully().await;

    add_contact(&acme, "Added", "added@Example.com").await;
    app.anon.create_contact(&acme, "registered").await;
    let guest = json!({"email": "converted@example.com", "name": "Converted", "password": "a long password"});
    app.anon.create_guest(&acme).await.post("/users/convert-guest-to-user", guest).await.is(200);
    let ticket =
        json!({"title": "Help", "description": "Please", "requester_email": "requester@example.com"});
    let owner = app.anon.sign_in_v1(&acme.owner.email).await;
    assert_eq!(app.proxy.cost_of(owner.post("/api/v1/tickets", ticket)).await.round_trips, 3);
    owner.patch("/api/v1/tickets/1", json!({"requester_email": "corrected@example.com"})).await.is(200);
    let imported = json!({"external_id": "1", "title": "Old", "requester_email": "imported@example.com"});
    owner.post("/api/v1/imports", json!({"tickets": [imported]})).await.is(200);
    owner
        .send("POST", "/api/v1/inbound-mail", "From: mailed@example.com\nSubject: Help\n\nPlease")
        .await
        .is(200);

    let contacts = owner.list("/api/v1/users?kind=contact").await;
    assert_eq!(column(&contacts, "organization_id"), json!(vec![&globex; 7]));
    // Anyone can give an account any address.
    let account = app.add_member(&acme, "account", "user").await;
    app.settle_fully().await;
    assert_eq!(organization_of(&acme, &account.user_path()).await, Value::Null);
}

#[tokio::test]
async fn existing_contacts_join_a_new_domain_unless_staff_have_placed_them() {
    let app = TestApp::start().await;
    let acme = app.create_company("acme").await;
    let ann = add_contact(&acme, "Ann", "ann@globex.example").await;
    let bob = add_contact(&acme, "Bob", "bob@globex.example").await;
    let cat = add_contact(&acme, "Cat", "cat@globex.example").await;
    let outsider = add_contact(&acme, "Dan", "dan@notglobex.example").await;
    let (initech, initech_path) = create_organization(&acme.owner, "Initech", &[]).await;
    acme.owner.patch(&bob, json!({"organization_id": initech})).await.is(200);
    let (globex, globex_path) = create_organization(&acme.owner, "Globex", &[]).await;

    acme.owner.patch(&globex_path, json!({"domains": ["globex.example"]})).await.is(200);
    app.settle().await;
    acme.owner.patch(&cat, json!({"organization_id": null})).await.is(200);
    app.settle_fully().await;
    let placed = async || {
        let mut ids = Vec::new();
        for path in [&ann, &bob, &cat, &outsider] {
            ids.push(organization_of(&acme, path).await);
        }
        json!(ids)
    };
    assert_eq!(placed().await, json!([globex, initech, null, null]));

    acme.owner.delete(&initech_path).await.is(204);
    app.settle().await;
    assert_eq!(placed().await, json!([globex, globex, null, null]));
    acme.owner.delete(&globex_path).await.is(204);
    app.settle().await;
    assert_eq!(placed().await, json!([null, null, null, null]));
    acme.owner.patch(&ann, json!({"organization_id": globex})).await.is(422);
}

#[tokio::test]
async fn members_get_no_rights_and_staff_filter_tickets_by_organization() {
    let app = TestApp::start().await;
    let acme = app.create_company("acme").await;
    let (globex, path) = create_organization(&acme.owner, "Globex", &["example.com"]).await;
    let (ann, bob) =
        (app.anon.create_contact(&acme, "ann").await, app.anon.create_contact(&acme, "bob").await);
    let ticket = ann.create_ticket(&acme, "Ann's").await;
    acme.owner.create_ticket(&acme, "The owner's").await;
    app.settle().await;

    let filter = format!("organization_id={}", text(&globex));
    assert_eq!(acme.owner.find_tickets(&filter).await, json!([ticket.id]));
    bob.get(&ticket.v1_path).await.is(404);
    bob.get(&path).await.is(403);
    assert_eq!(bob.find_tickets("").await, json!([]));
}

#[tokio::test]
async fn an_agent_edits_only_the_notes_and_the_audit_log_does_not_quote_them() {
    let app = TestApp::start().await;
    let acme = app.create_company("acme").await;
    let agent = app.add_member(&acme, "gus", "agent").await;
    let (_, path) = create_organization(&acme.owner, "Globex", &["globex.example"]).await;
    agent.patch(&path, json!({"notes": "Pays late", "name": "Mine"})).await.is(403);
    assert_has(
        &agent.patch(&path, json!({"notes": "Pays late"})).await.is(200),
        json!({"name": "Globex", "notes": "Pays late"}),
    );
    acme.owner.delete(&path).await.is(204);

    let log = acme.owner.list("/api/v1/audit").await.to_string();
    for kind in ["organization.created", "organization.updated", "organization.deleted"] {
        assert!(log.contains(kind), "{kind}");
    }
    assert!(app.find_stored_text("Pays late").await.is_empty());
}

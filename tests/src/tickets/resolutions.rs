use serde_json::json;

use crate::harness::{TestApp, column};

#[tokio::test]
async fn a_resolution_is_given_with_or_after_resolving_and_shown_once_closed() {
    let app = TestApp::start().await;
    let acme = app.create_company("acme").await;
    let (owner, ticket) = (&acme.owner, app.anon.create_ticket(&acme, "Help").await);
    let path = format!("/tickets-resolution/{}/", ticket.public_id);

    assert!(
        owner.patch(&ticket.path, json!({"resolution_text": "Early"})).await.is(400)["resolution_text"]
            .is_array()
    );
    owner.patch(&ticket.path, json!({"status": "resolved", "resolution_text": "Withdrawn"})).await.is(200);
    owner.get(&path).await.is(404);
    owner.set_status(&ticket, "open").await.is(200);
    owner.set_status(&ticket, "closed").await.is(200);
    owner.get(&path).await.is(404);
    assert_eq!(owner.get("/tickets-resolution/").await.is(200), json!([]));

    owner.patch(&ticket.path, json!({"resolution_text": "Afterwards"})).await.is(200);
    assert_eq!(owner.get(&path).await.is(200)["resolution"]["resolution_text"], "Afterwards");
    for (method, path) in
        [("POST", "/tickets-resolution/"), ("PUT", &path), ("PATCH", &path), ("DELETE", &path)]
    {
        owner.send(method, path, "{}").await.is(405);
    }
}

#[tokio::test]
async fn the_list_spans_the_callers_own_company_and_what_they_created_with_others() {
    let app = TestApp::start().await;
    let (acme, bank) = (app.create_company("acme").await, app.create_company("bank").await);
    let agent = app.add_member(&acme, "agent", "agent").await;
    for (title, requester, company) in [
        ("a", &agent, &bank),
        ("b", &app.anon, &acme),
        ("c", &acme.owner, &bank),
        ("d", &agent, &acme),
        ("e", &app.anon, &acme),
        ("f", &agent, &bank),
    ] {
        let ticket = requester.create_ticket(company, title).await;
        if title == "b" {
            acme.owner.assign(&ticket, &agent).await.is(200);
        }
        company.owner.close_with(&ticket, "Done").await;
        requester.create_ticket(company, "Still open").await;
    }

    let root = app.create_superuser().await;
    for (caller, expected) in
        [(&agent, "fdba"), (&acme.owner, "edcb"), (&bank.owner, "fca"), (&root, "fedcba")]
    {
        for query in ["", "?limit=1", "?limit=2"] {
            let titles = column(&caller.get_all(&format!("/tickets-resolution/{query}")).await, "title");
            assert_eq!(titles, json!(expected.chars().collect::<Vec<_>>()), "{query}");
        }
    }
    bank.owner.delete(&bank.path()).await.is(204);
    assert_eq!(column(&agent.get("/tickets-resolution/").await.is(200), "title"), json!(["d", "b"]));
}

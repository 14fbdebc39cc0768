//! The console's pages for customers and organizations, the customer card and the pickers, without scripts.

use serde_json::json;

use super::organizations::{add_contact, create_organization};
use crate::harness::{TestApp, assert_has, column};

#[tokio::test]
async fn an_organization_is_created_in_the_console_and_leads_to_its_members() {
    let app = TestApp::start().await;
    let acme = app.create_company("acme").await;
    let sam = app.anon.create_contact(&acme, "sam").await;
    sam.create_ticket(&acme, "Printer").await;
    add_contact(&acme, "Kim", "kim@other.example").await;
    let browser = app.signed_in_browser(&acme.owner).await;
    let new = "/app/organizations/new";
    for wrong in ["example.com, gmail.com", "example.com <b>"] {
        let page =
            browser.send_form(new, "organization", &[("name", "Globex"), ("domains", wrong)]).await.is(422);
        assert_eq!(page.attributes("[aria-invalid]", "value"), [wrong]);
    }
    let typed = [("name", "Globex <b>"), ("domains", "example.com; example.org")];
    let url = browser.send_form(new, "organization", &typed).await.is(200).url;
    app.settle().await;

    assert_eq!(browser.get("/app/organizations?search=EXAMPLE.org").await.texts("td a"), ["Globex <b>"]);
    let [member] = browser.get(&url).await.attributes("td a", "href").try_into().unwrap();
    let page = browser.get(&member).await.is(200);
    assert_eq!((page.text("td a"), page.text(".details a")), ("Printer".into(), "Globex <b>".into()));

    let [kim] = browser.get("/app/customers?search=kim").await.attributes("td a", "href").try_into().unwrap();
    browser.send_form(&kim, "customer", &[("organization", "Initech")]).await.is(422);
    browser.send_form(&kim, "customer", &[("organization", "globex <b>")]).await.is(200);
    assert_eq!(browser.get(&url).await.texts("td a").len(), 2);
    assert_eq!(browser.press(&url, "/delete").await.text(".none"), "None yet.");
}

#[tokio::test]
async fn the_card_shows_staff_the_requester_with_the_other_tickets_that_they_may_see() {
    let app = TestApp::start().await;
    let acme = app.create_company("acme").await;
    let (_, globex) = create_organization(&acme.owner, "Globex", &[]).await;
    let (agent, sam) =
        (app.add_member(&acme, "gus", "agent").await, app.add_member(&acme, "sam", "user").await);
    let organization = acme.owner.get(&globex).await.is(200)["id"].clone();
    acme.owner.patch(&sam.user_path(), json!({"organization_id": organization})).await.is(200);
    for title in ["First", "Second"] {
        acme.owner.assign(&sam.create_ticket(&acme, title).await, &agent).await.is(200);
    }
    sam.create_ticket(&acme, "Unseen").await;
    let (browser, url) = (app.signed_in_browser(&agent).await, "/app/tickets/1");

    browser.send_form(url, "customer-notes", &[("notes", "Prefers <calls>")]).await.is(200);
    let page = browser.send_form(url, "organization-notes", &[("notes", "Pays late")]).await.is(200);
    assert_eq!(page.texts(".customer-notes"), ["Prefers <calls>", "Pays late"]);
    assert_eq!(page.texts("#customer li a"), ["Second"]);
    assert!(page.texts("#requester").is_empty());
    let own_page = app.signed_in_browser(&sam).await.get(url).await.is(200);
    assert!(own_page.texts("#customer").is_empty() && !own_page.response.text().contains("Pays late"));

    acme.owner.patch(&sam.user_path(), json!({"notes": "Prefers mail"})).await.is(200);
    let refused = browser.submit(&page, "#customer-notes", &[("notes", "Mine")]).await.is(422);
    assert!(refused.text("details[open] .error").contains("Prefers mail"));
    browser.submit(&refused, "#customer-notes", &[]).await.is(200);
    assert_has(&agent.get(&sam.user_path()).await.is(200), json!({"notes": "Mine"}));
}

#[tokio::test]
async fn a_wrong_requester_is_corrected_on_the_card() {
    let app = TestApp::start().await;
    let acme = app.create_company("acme").await;
    app.anon.create_contact(&acme, "sam").await.create_ticket(&acme, "Help").await;
    let (browser, url) = (app.signed_in_browser(&acme.owner).await, "/app/tickets/1");
    for wrong in ["kim", ""] {
        let refused = browser.send_form(url, "requester", &[("requester_email", wrong)]).await.is(422);
        assert_eq!(refused.attributes("details[open] [aria-invalid]", "value"), [wrong]);
    }
    let typed = [("requester_email", "kim@example.com"), ("requester_name", "Kim Lee")];
    let page = browser.send_form(url, "requester", &typed).await.is(200);
    assert_eq!(page.text("#customer .person a"), "Kim Lee");
}

#[tokio::test]
async fn a_picker_reaches_any_of_over_300_staff_and_the_page_does_not_grow_with_them() {
    let app = TestApp::start().await;
    let acme = app.create_company("acme").await;
    let ticket = acme.owner.create_ticket(&acme, "Help").await;
    let (browser, url) = (app.signed_in_browser(&acme.owner).await, "/app/tickets/1");
    let add_agents = async |numbers: std::ops::Range<usize>| {
        for number in numbers {
            let agent = json!({"email": format!("a{number}@example.com"), "name": format!("Agent {number:03}"), "role": "agent"});
            acme.owner.post("/api/v1/users", agent).await.is(201);
        }
    };
    add_agents(0..10).await;
    let size = browser.get(url).await.response.bytes.len();
    add_agents(10..305).await;
    let page = browser.get(url).await;
    assert!(page.response.bytes.len() < size + 200, "{size} bytes, and now {}", page.response.bytes.len());

    let found = browser.get("/app/search/staff?search=agent+304").await.response.is(200);
    assert_eq!(column(&found, "label"), json!(["Agent 304"]));
    // The text of a `noscript` is not parsed, so the link is built here.
    assert!(page.response.text().contains("/app/pick?back=%2Fapp%2Ftickets%2F1"));
    let results = browser.get("/app/pick?back=%2Fapp%2Ftickets%2F1&search=304").await;
    let page = browser.get(&results.attributes("td a", "href")[0]).await;
    assert!(page.texts("[name=assignee] option").contains(&"Agent 304".to_owned()));
    browser.submit(&page, "#details", &[("assignee", found[0]["value"].as_str().unwrap())]).await.is(200);
    let assignee = acme.owner.list("/api/v1/users?search=304").await[0]["id"].clone();
    assert_eq!(acme.owner.get(&ticket.v1_path).await.is(200)["current_assignee_id"], assignee);

    // The other pages that name staff do not stop at 300 either.
    let department = acme.owner.create_department("Billing", &[]).await;
    let member = acme.owner.list("/api/v1/users?search=303").await[0]["id"].clone();
    let membership = format!("/api/v1/departments/{department}/members/{}", member.as_str().unwrap());
    acme.owner.put(&membership, json!({"role": "member"})).await.is(200);
    acme.owner.patch(&ticket.v1_path, json!({"department_id": department})).await.is(200);
    app.settle().await;
    assert_eq!(browser.get(url).await.texts("#collaborator select").len(), 1);
    assert!(browser.get("/app/reports").await.text("#main").contains("Agent 304"));
    assert!(!browser.get("/app/settings/departments").await.text("#main").contains("0 members"));
    assert!(browser.get("/app/settings/people").await.text("#main").contains("These are the first 300."));
}

#[tokio::test]
async fn the_second_of_two_who_change_an_organizations_domains_is_told() {
    let app = TestApp::start().await;
    let owner = app.create_company("acme").await.owner;
    let (id, _) = create_organization(&owner, "Globex", &[]).await;
    let browser = app.signed_in_browser(&owner).await;
    let page = browser.get(&format!("/app/organizations/{}", id.as_str().unwrap())).await;
    browser.submit(&page, "#organization", &[("domains", "globex.example")]).await.is(200);
    let refused = browser.submit(&page, "#organization", &[("domains", "other.example")]).await.is(422);
    assert!(refused.text("#organization").contains("Someone else changed this meanwhile."));
}

//! The operator's setting that closes sign-up.

use serde_json::json;

use crate::harness::{PASSWORD, TestApp};

#[tokio::test]
async fn closed_sign_up_refuses_accounts_and_companies_and_still_lets_invited_people_and_customers_in() {
    let app = TestApp::start().await;
    app.create_company("acme").await;
    let sam = app.create_account("sam").await;
    let app = app.restart_with(|options| options.environment.set("DESKLESS_SIGN_UP_OPEN", "false")).await;

    let account = json!({
        "email": "new@example.com", "password": PASSWORD, "password_confirm": PASSWORD, "name": "New",
        "company_name": "New", "admin_email": "new@example.com",
    });
    for route in ["/register/", "/api/auth/register/", "/api/v1/auth/register", "/auth/company/register"] {
        let refusal = app.anon.post(route, account.clone()).await.is(403);
        assert!(refusal.to_string().contains("Sign-up is closed"), "{route}: {refusal}");
    }
    let company = json!({"name": "New"});
    let sam = app.anon.sign_in_v1(&sam.email).await;
    assert_eq!(sam.post("/api/v1/companies", company.clone()).await.is(403)["code"], "sign_up_closed");
    assert_eq!(app.browser().get("/app/sign-up").await.text("h1"), "Sign-up is closed");
    assert!(app.browser().get("/app/sign-in").await.texts("a[href='/app/sign-up']").is_empty());

    let root = app.create_superuser().await;
    root.post("/api/v1/companies", company).await.is(201);
    root.post("/api/v1/invitations", json!({"email": "new@example.com"})).await.is(201);
    let invitation = json!({"token": app.take_mail().await.token(), "password": PASSWORD});
    app.anon.post("/api/v1/invitations/accept", invitation).await.is(200);
    app.anon
        .post("/api/v1/tickets", json!({"company": "acme", "title": "Help", "description": "Please"}))
        .await
        .is(201);
}

//! The pages of two-factor sign-in and single sign-on, without JavaScript.

use std::time::Duration;

use serde_json::json;

use crate::harness::{Authenticator, Browser, Client, IdentityProvider, PASSWORD, Page, TestApp, WRONG_CODE};

async fn type_password(browser: &Browser, url: &str, person: &Client) -> Page {
    browser.send_form(url, "sign-in", &[("email", &person.email), ("password", PASSWORD)]).await
}

async fn is_signed_in(browser: &Browser) -> bool {
    browser.get("/app/profile").await.url == "/app/profile"
}

/// Signs in at the provider that `page` leads to. Returns the path that the provider sends the browser back to.
fn sign_in_at(app: &TestApp, provider: &IdentityProvider, page: &Page, subject: &str) -> String {
    let url = page.response.header("refresh").strip_prefix("0; url=").unwrap();
    let back = provider.authorize(url, json!({"sub": subject}), |token| token);
    back.strip_prefix(&app.stack.url).unwrap().to_owned()
}

#[tokio::test]
async fn the_code_is_asked_for_on_a_second_page_that_keeps_the_target_and_never_the_password() {
    let app = TestApp::start().await;
    let owner = app.create_company("acme").await.owner;
    let (authenticator, browser) = (app.set_up_two_factor(&owner).await, app.browser());
    let page = type_password(&browser, "/app/sign-in?next=/app/audit", &owner).await.is(200);
    assert!(!page.response.text().contains(PASSWORD));
    assert!(!is_signed_in(&browser).await);
    let cookie =
        cookie::Cookie::parse_encoded(format!("a={}", browser.cookie("/app", "deskless_sign_in"))).unwrap();
    let challenge = cookie.value().split(['=', '&']).nth(1).unwrap();
    app.anon.with_token(challenge).me().await.is(401);

    let page = browser.submit(&page, "#code", &[("otp", WRONG_CODE)]).await.is(422);
    assert_eq!(page.text(".error"), "The code is wrong, or was already used.");
    let page = browser.submit(&page, "#code", &[("otp", &authenticator.next_code(&app))]).await.is(200);
    assert_eq!(page.url, "/app/audit");
    assert!(page.text("table").contains("set up two-factor sign-in"));
    assert_eq!(browser.get("/app/sign-in/code").await.url, "/app/sign-in");
}

#[tokio::test]
async fn the_second_page_ends_after_ten_minutes_and_with_a_new_password() {
    let app = TestApp::start_with_long_lived_tokens().await;
    let sam = app.create_account("sam").await;
    let authenticator = app.set_up_two_factor(&sam).await;
    for is_slow in [true, false] {
        let browser = app.browser();
        let page = type_password(&browser, "/app/sign-in", &sam).await;
        if is_slow {
            app.advance_clock(Duration::from_mins(10));
        } else {
            sam.post("/api/v1/me/password", json!({"current_password": PASSWORD, "new_password": PASSWORD}))
                .await
                .is(204);
        }
        let page = browser.submit(&page, "#code", &[("otp", &authenticator.next_code(&app))]).await;
        assert_eq!(page.text("#toast"), "That sign-in has expired. Start again.");
        assert!(!is_signed_in(&browser).await);
    }
}

#[tokio::test]
async fn the_reset_and_invitation_pages_ask_for_a_code() {
    let app = TestApp::start().await;
    let (acme, sam, browser) =
        (app.create_company("acme").await, app.create_account("sam").await, app.browser());
    let authenticator = app.set_up_two_factor(&sam).await;
    app.take_mails().await;
    app.anon.request_password_reset(&sam.email).await;
    let reset = format!("/app/reset-password?token={}", app.take_mail().await.token());
    acme.owner.post("/api/v1/invitations", json!({"email": sam.email})).await.is(201);
    let invitation = format!("/app/invitation?token={}", app.take_mail().await.token());

    for (url, form) in [(reset, "reset"), (invitation, "invitation")] {
        let refused = browser.send_form(&url, form, &[("password", PASSWORD)]).await.is(422);
        assert_eq!(refused.attributes("[aria-invalid]", "name"), ["otp"]);
        assert!(!is_signed_in(&browser).await);
        browser
            .send_form(&url, form, &[("password", PASSWORD), ("otp", &authenticator.next_code(&app))])
            .await
            .is(200);
    }
    assert!(is_signed_in(&browser).await);
}

#[tokio::test]
async fn a_second_factor_is_set_up_renewed_and_turned_off_from_the_profile() {
    let app = TestApp::start().await;
    let browser = app.signed_in_browser(&app.create_company("acme").await.owner).await;
    let page = browser.send_form("/app/two-factor", "two-factor", &[("password", PASSWORD)]).await.is(200);
    assert_eq!(page.response.header("cache-control"), "no-store");
    let authenticator = Authenticator::new(&page.text("code"));
    let page = browser.submit(&page, "#confirm", &[("code", WRONG_CODE)]).await.is(422);
    let codes = browser
        .submit(&page, "#confirm", &[("code", &authenticator.next_code(&app))])
        .await
        .is(200)
        .texts("li");
    let reloaded =
        browser.submit(&page, "#confirm", &[("code", &authenticator.code_in(&app, 0))]).await.is(200);
    assert!(reloaded.text("main").contains("Recovery codes left: 10."));

    let send = async |url, otp: &str| {
        browser.send_form(url, "two-factor", &[("password", PASSWORD), ("otp", otp)]).await
    };
    let renewed = send("/app/two-factor/recovery-codes", &codes[0]).await.is(200).texts("li");
    send("/app/two-factor/remove", &codes[1]).await.is(422);
    assert_eq!(
        send("/app/two-factor/remove", &renewed[9]).await.text("#toast"),
        "Two-factor sign-in is off."
    );
}

#[tokio::test]
async fn an_invitation_page_takes_an_address_only_after_a_warning() {
    let app = TestApp::start().await;
    let (acme, impostor, browser) =
        (app.create_company("acme").await, app.create_company("rival").await.owner, app.browser());
    acme.owner.post("/api/v1/invitations", json!({"email": impostor.email})).await.is(201);
    let page = browser.get(&format!("/app/invitation?token={}", app.take_mail().await.token())).await;
    let page = browser.get(&page.attributes("a[href*=new_account]", "href")[0]).await;
    assert!(page.text(".alert").contains("It owns a company"));
    let impostors_browser = app.signed_in_browser(&impostor).await;
    browser.submit(&page, "#invitation", &[("name", "Sam"), ("password", "my own password")]).await.is(200);
    assert_eq!(impostor.me().await.is(200)["email"], json!(null));
    assert!(impostors_browser.get("/app").await.text(".banner").contains("no address"));
}

#[tokio::test]
async fn the_verification_link_leads_through_signing_in_and_opening_it_changes_nothing() {
    let app = TestApp::start().await;
    let sam = app.create_account("sam").await;
    app.signed_in_browser(&sam).await.press("/app/profile", "email-verification").await.is(200);
    let (link, browser) =
        (format!("/app/verify-email?token={}", app.take_mail().await.token()), app.browser());
    let page = type_password(&browser, &link, &sam).await.is(200);
    assert_eq!(sam.me().await.is(200)["email_verified"], false);
    assert_eq!(browser.submit(&page, "#verify", &[]).await.text("#toast"), "Your address is verified.");
    assert_eq!(sam.me().await.is(200)["email_verified"], true);
}

#[tokio::test]
async fn single_sign_on_asks_for_the_code_of_an_account_that_has_one() {
    let app = TestApp::start_allowing_loopback().await;
    let (acme, provider) = app.create_company_with_sso("acme").await;
    let (authenticator, browser) = (app.set_up_two_factor(&acme.owner).await, app.browser());
    app.link_sso(&acme.owner, &provider, "olive").await;
    let page = browser.send_form("/app/sso?company=acme&next=//elsewhere.example", "sso", &[]).await.is(200);
    let page = browser.get(&sign_in_at(&app, &provider, &page, "olive")).await.is(200);
    assert!(!is_signed_in(&browser).await);

    let page = browser.submit(&page, "#code", &[("otp", WRONG_CODE)]).await.is(422);
    assert_eq!(browser.submit(&page, "#code", &[("otp", &authenticator.next_code(&app))]).await.url, "/app");
    let profile = browser.get("/app/profile").await;
    assert!(profile.texts("#password").is_empty());
    assert_eq!(profile.attributes("[disabled]", "name"), ["email"]);
    browser.submit(&profile, "#profile", &[("name", "Olive")]).await.is(200);
}

#[tokio::test]
async fn an_answer_counts_only_in_the_browser_that_asked_and_at_its_companys_own_address() {
    let app = TestApp::start_allowing_loopback().await;
    let ((acme, provider), rival) =
        (app.create_company_with_sso("acme").await, app.create_company("rival").await);
    app.link_sso(&acme.owner, &provider, "olive").await;
    let (browser, other) = (app.browser(), app.browser());
    other.send_form("/app/sso?company=acme", "sso", &[]).await.is(200);
    let page = browser.send_form("/app/sso?company=acme", "sso", &[]).await.is(200);
    let callback = sign_in_at(&app, &provider, &page, "olive");

    provider.take_requests();
    for (browser, url) in [(&other, &callback), (&browser, &callback.replace(&acme.uuid, &rival.uuid))] {
        assert!(browser.get(url).await.is(422).text(".alert").contains("another attempt"));
    }
    assert_eq!(provider.take_requests(), [""; 0]);
    browser.get(&callback).await.is(200);
    assert!(is_signed_in(&browser).await);
}

#[tokio::test]
async fn the_settings_page_never_shows_the_client_secret() {
    let app = TestApp::start_allowing_loopback().await;
    let (acme, provider) = app.create_company_with_sso("acme").await;
    let browser = app.signed_in_browser(&acme.owner).await;
    let typed = [("issuer", "ftp://provider.invalid"), ("client_secret", "a typed secret")];
    let refused = browser.send_form("/app/settings/sign-in", "provider", &typed).await.is(422);
    assert!(!refused.response.text().contains("a typed secret"));
    browser.send_form("/app/settings/sign-in", "provider", &[]).await.is(200);
    app.link_sso(&acme.owner, &provider, "olive").await;
}

use std::sync::atomic::Ordering;
use std::time::Duration;

use futures::future::join_all;
use serde_json::json;

use crate::harness::{PASSWORD, Response, SmtpServer, TestApp, keys};

async fn reset(app: &TestApp, token: &str, password: &str) -> Response {
    app.anon.post("/api/v1/auth/password-reset/confirm", json!({"token": token, "password": password})).await
}

#[tokio::test]
async fn a_reset_link_is_made_at_send_time_stored_as_a_hash_and_good_once() {
    let app = TestApp::start_with(|options| {
        options.environment.set("DESKLESS_PUBLIC_URL", "https://desk.example/")
    })
    .await;
    let sam = app.create_account("sam").await;
    let spoofing =
        app.anon.with_header("host", "evil.example").with_header("x-forwarded-host", "evil.example");
    assert_eq!(
        spoofing.request_password_reset("SAM@example.com").await,
        spoofing.request_password_reset("unknown@example.com").await
    );
    assert!(app.items_of_type("link").await.is_empty());

    let mail = app.take_mail().await;
    assert!(
        mail.link().starts_with("https://desk.example/app/reset-password?token=")
            && !mail.raw.contains("evil")
    );
    assert_eq!(app.items_of_type("link").await.len(), 1);
    assert!(!format!("{:?}", app.items().await).contains(&mail.token()[12..]));

    assert_eq!(keys(&reset(&app, mail.token(), "short").await.is(422)["errors"]), ["password"]);
    app.anon.follow_link(mail.token()).await.is(422);
    let tries = join_all((0..3).map(|_| reset(&app, mail.token(), "a new password"))).await;
    assert_eq!(tries.iter().filter(|response| response.status == 204).count(), 1);
    assert_eq!([sam.me().await.status, sam.refresh_session().await.status], [401, 401]);
    app.anon.sign_in(&sam.email, "a new password").await;
}

#[tokio::test]
async fn a_reset_link_stops_working_with_a_new_password_a_new_address_or_an_hour() {
    let app = TestApp::start().await;
    let sam = app.create_account("sam").await;
    for edit in [
        json!({"password": "a new password", "current_password": PASSWORD}),
        json!({"email": "new@example.com"}),
    ] {
        app.anon.request_password_reset(&sam.email).await;
        let mail = app.take_mail().await;
        sam.patch("/api/v1/me", edit).await.is(200);
        reset(&app, mail.token(), "too late now").await.is(422);
    }
    app.anon.request_password_reset("new@example.com").await;
    let mail = app.take_mail().await;
    app.advance_clock(Duration::from_hours(1));
    for token in [mail.token(), "nonsense", "田中田中田中田中"] {
        reset(&app, token, "too late now").await.is(422);
    }
}

#[tokio::test]
async fn nobody_can_flood_an_address_with_links() {
    let app = TestApp::start().await;
    let sam = app.create_account("sam").await;
    for _ in 0..12 {
        app.anon.request_password_reset(&sam.email).await;
    }
    assert_eq!(app.take_mails().await.len(), 10);
}

#[tokio::test]
async fn smtp_is_retried_with_back_off_unless_the_refusal_is_final() {
    let server = SmtpServer::start().await;
    let app = TestApp::start_with_smtp(&server).await;
    let (sam, nobody) = (app.create_account("sam").await, app.create_account("nobody").await);
    server.busy_for.store(2, Ordering::SeqCst);
    app.anon.request_password_reset(&nobody.email).await;
    app.anon.request_password_reset(&sam.email).await;

    for (wait, fails, received) in [(0, true, 0), (1, true, 0), (1, false, 0), (1, false, 1), (120, false, 1)]
    {
        app.advance_clock(Duration::from_mins(wait));
        if fails {
            app.settle_failing("a mail was not sent").await;
        }
        assert!(app.take_mails().await.is_empty());
        assert_eq!(server.received().len(), received);
        if wait == 1 && received == 1 {
            reset(&app, server.received()[0].token(), "a new password").await.is(204);
        }
    }
    let mut failures: Vec<_> = app
        .items_of_type("job")
        .await
        .iter()
        .filter(|job| job["task"]["M"].get("mail").is_some())
        .map(|job| (job["failures"]["N"].to_string(), job.get("due_at").is_some()))
        .collect();
    failures.sort();
    assert_eq!(failures, [("\"1\"".to_owned(), false), ("\"2\"".to_owned(), false)]);
}

use std::sync::atomic::Ordering;
use std::time::Duration;

use futures::future::join_all;
use serde_json::json;

use crate::harness::{Client, Desk, PASSWORD, Reply, SmtpServer, keys};

async fn ask_for_reset(caller: &Client, email: &str) -> serde_json::Value {
    caller.post("/api/v1/auth/password-reset", json!({"email": email})).await.is(202)
}

async fn reset(desk: &Desk, token: &str, password: &str) -> Reply {
    desk.anon.post("/api/v1/auth/password-reset/confirm", json!({"token": token, "password": password})).await
}

#[tokio::test]
async fn a_reset_link_is_made_at_send_time_stored_as_a_hash_and_good_once() {
    let desk =
        Desk::start_with(|options| options.environment.set("DESKLESS_PUBLIC_URL", "https://desk.example/"))
            .await;
    let sam = desk.account("sam").await;
    let spoofing =
        desk.anon.with_header("host", "evil.example").with_header("x-forwarded-host", "evil.example");
    assert_eq!(
        ask_for_reset(&spoofing, "SAM@example.com").await,
        ask_for_reset(&spoofing, "unknown@example.com").await
    );
    assert!(desk.items_of_type("link").await.is_empty());

    let mail = desk.mail().await;
    assert!(
        mail.link().starts_with("https://desk.example/app/reset-password?token=")
            && !mail.raw.contains("evil")
    );
    assert_eq!(desk.items_of_type("link").await.len(), 1);
    assert!(!format!("{:?}", desk.items().await).contains(&mail.token()[12..]));

    assert_eq!(keys(&reset(&desk, mail.token(), "short").await.is(422)["errors"]), ["password"]);
    desk.anon.post("/api/v1/auth/link/confirm", json!({"token": mail.token()})).await.is(422);
    let tries = join_all((0..3).map(|_| reset(&desk, mail.token(), "a new password"))).await;
    assert_eq!(tries.iter().filter(|reply| reply.status == 204).count(), 1);
    assert_eq!([sam.me().await.status, sam.renew().await.status], [401, 401]);
    desk.anon.sign_in(&sam.email, "a new password").await;
}

#[tokio::test]
async fn a_reset_link_dies_with_a_new_password_a_new_address_or_an_hour() {
    let desk = Desk::start().await;
    let sam = desk.account("sam").await;
    for edit in [
        json!({"password": "a new password", "current_password": PASSWORD}),
        json!({"email": "new@example.com"}),
    ] {
        ask_for_reset(&desk.anon, &sam.email).await;
        let mail = desk.mail().await;
        sam.patch("/api/v1/me", edit).await.is(200);
        reset(&desk, mail.token(), "too late now").await.is(422);
    }
    ask_for_reset(&desk.anon, "new@example.com").await;
    let mail = desk.mail().await;
    desk.advance(Duration::from_hours(1));
    for token in [mail.token(), "nonsense", "田中田中田中田中"] {
        reset(&desk, token, "too late now").await.is(422);
    }
}

#[tokio::test]
async fn a_linked_account_is_told_once_and_users_text_cannot_add_a_header() {
    let desk = Desk::start().await;
    let acme = desk.team("acme").await;
    acme.owner.patch(&acme.path(), json!({"name": "Äcme\r\nBcc: spy@example.com"})).await.is(200);
    let sam = desk.hire(&acme, "sam", "agent").await;
    acme.owner.give_role(&sam, "admin").await.is(200);

    let mail = desk.mail().await;
    assert_eq!(
        (&*mail.to, &*mail.subject),
        ("sam@example.com", "You were added to Äcme Bcc: spy@example.com")
    );
    let headers = mail.raw.split("\r\n\r\n").next().unwrap();
    assert!(headers.contains("Auto-Submitted: auto-generated") && !headers.contains("\nBcc"), "{headers}");
    desk.replay(desk.stream_records().await).await;
    assert!(desk.mails().await.is_empty());
}

#[tokio::test]
async fn nobody_can_flood_an_address_with_links() {
    let desk = Desk::start().await;
    let sam = desk.account("sam").await;
    for _ in 0..12 {
        ask_for_reset(&desk.anon, &sam.email).await;
    }
    assert_eq!(desk.mails().await.len(), 10);
}

#[tokio::test]
async fn smtp_is_retried_with_back_off_unless_the_refusal_is_final() {
    let server = SmtpServer::start().await;
    let desk = Desk::start_with(|options| options.environment.set("DESKLESS_SMTP_URL", &server.url)).await;
    let (sam, nobody) = (desk.account("sam").await, desk.account("nobody").await);
    server.busy_for.store(2, Ordering::SeqCst);
    ask_for_reset(&desk.anon, &nobody.email).await;
    ask_for_reset(&desk.anon, &sam.email).await;

    for (wait, fails, received) in [(0, true, 0), (1, true, 0), (1, false, 0), (1, false, 1), (120, false, 1)]
    {
        desk.advance(Duration::from_mins(wait));
        if fails {
            desk.settle_failing("a mail was not sent").await;
        }
        assert!(desk.mails().await.is_empty());
        assert_eq!(server.received().len(), received);
        if wait == 1 && received == 1 {
            reset(&desk, server.received()[0].token(), "a new password").await.is(204);
        }
    }
    let mut failures: Vec<_> = desk
        .items_of_type("job")
        .await
        .iter()
        .map(|job| (job["failures"]["N"].to_string(), job.get("due_at").is_some()))
        .collect();
    failures.sort();
    assert_eq!(failures, [("\"1\"".to_owned(), false), ("\"2\"".to_owned(), false)]);
}

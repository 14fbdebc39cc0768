//! The `mail` and `deliver` binaries, with SES's own event and answers.

use std::net::SocketAddr;

use axum::extract::ConnectInfo;
use base64::prelude::{BASE64_STANDARD, Engine};
use deskless_app::runtime::environment::Environment;
use serde_json::{Value, json};
use tokio::net::TcpListener;
use tokio::sync::mpsc;

use super::{SUPPORT_ADDRESS, raw_message};
use crate::harness::lambda_runtime::{Invocation, SES_ID, invoke, invoke_stream, invoke_with, sample};
use crate::harness::process::env_file;
use crate::harness::{SAM, TestApp, column, text};

async fn receive(
    app: &TestApp,
    raw: impl AsRef<[u8]>,
    recipients: &[&str],
    failing_verdict: &str,
) -> Invocation {
    receive_under_policy(app, raw, recipients, failing_verdict, "reject").await
}

async fn receive_under_policy(
    app: &TestApp,
    raw: impl AsRef<[u8]>,
    recipients: &[&str],
    failing_verdict: &str,
    policy: &str,
) -> Invocation {
    let mut event: Value = serde_json::from_str(&sample("mail/receipt")).unwrap();
    let ses = &mut event["Records"][0]["ses"];
    ses["receipt"]["recipients"] = json!(recipients);
    ses["receipt"][failing_verdict] = json!({"status": "FAIL"});
    ses["receipt"]["dmarcPolicy"] = policy.into();
    let folder = app.data.path().join("s3/deskless/incoming");
    std::fs::create_dir_all(&folder).unwrap();
    std::fs::write(folder.join(text(&ses["mail"]["messageId"])), raw).unwrap();
    let invocation = invoke(app, "mail", event.to_string()).await;
    assert_eq!(invocation.response, Value::Null, "{}", invocation.log);
    invocation
}

fn incoming_count(app: &TestApp) -> usize {
    std::fs::read_dir(app.data.path().join("s3/deskless/incoming")).unwrap().count()
}

#[tokio::test]
async fn the_envelope_picks_the_companies_and_a_verdict_quarantines_mail() {
    let app = TestApp::start_with_exposed_engines().await;
    let (acme, rival) = (app.create_company("acme").await.owner, app.create_company("rival").await.owner);
    let forwarded = raw_message(SAM, "For both", "To: support@acme.example", "Hi");
    for _ in 0..2 {
        receive(
            &app,
            &forwarded,
            &[SUPPORT_ADDRESS, "Rival@deskless.localhost", "acme+again@deskless.localhost"],
            "spfVerdict",
        )
        .await;
    }
    assert_eq!(
        (acme.find_tickets("").await, rival.find_tickets("").await, incoming_count(&app)),
        (json!([1]), json!([1]), 0)
    );

    for verdict in ["spamVerdict", "virusVerdict", "dmarcVerdict"] {
        receive(&app, raw_message(SAM, verdict, "", "Hi"), &[SUPPORT_ADDRESS], verdict).await;
    }
    let root = app.create_superuser().await;
    root.patch("/api/v1/companies/rival", json!({"status": "suspended"})).await.is(200);
    receive(&app, raw_message(SAM, "Later", "", "Hi"), &["rival@deskless.localhost"], "spfVerdict").await;
    assert_eq!(
        column(&acme.list("/api/v1/inbound-mail").await, "reason"),
        json!(["dmarc_failed", "virus", "spam"])
    );
    assert_eq!(app.items_of_type("set_aside").await.len(), 4);
    receive_under_policy(&app, raw_message(SAM, "Lax", "", "Hi"), &[SUPPORT_ADDRESS], "dmarcVerdict", "none")
        .await;
    assert_eq!(acme.get("/api/v1/tickets/2").await.is(200)["mail"]["is_unverified"], true);
    let stray =
        receive(&app, raw_message(SAM, "Stray", "", "Hi"), &["postmaster@deskless.localhost"], "spfVerdict")
            .await;
    assert!(stray.log.contains("no company has") && incoming_count(&app) == 1);

    let posted = raw_message(SAM, "Typo", "", "Hi");
    for _ in 0..2 {
        root.send("POST", "/api/v1/inbound-mail?recipient=acne@deskless.localhost", posted.clone())
            .await
            .is(422);
    }
    let unrouted = root.list("/api/v1/unrouted-mail").await;
    assert_eq!(
        column(&unrouted, "recipient"),
        json!(["acne@deskless.localhost", "postmaster@deskless.localhost"])
    );
    let page = app.signed_in_browser(&root).await.get("/app/settings/unrouted-mail").await;
    assert_eq!(page.text("td code"), format!("incoming/{}", text(&unrouted[1]["ses_message_id"])));
}

#[tokio::test]
async fn an_answer_threads_by_the_id_that_ses_put_in_place_of_ours() {
    let app = TestApp::start_with_exposed_engines().await;
    let acme = app.create_company("acme").await;
    let ticket = acme.owner.create_ticket_with(&acme, json!({"requester_email": SAM})).await;
    let calls = invoke_stream(&app).await.calls;
    let sent = invoke_with(
        &app,
        "deliver",
        calls[0]["body"].to_string(),
        &[("DESKLESS_MAIL_FROM", "desk@example.com")],
    )
    .await
    .calls;
    assert!(text(&sent[0]["body"]["FeedbackForwardingEmailAddress"]).starts_with("acme+"));
    receive(
        &app,
        raw_message(SAM, "Re", &format!("In-Reply-To: <{SES_ID}@eu-west-1.amazonses.com>"), "Thanks."),
        &[SUPPORT_ADDRESS],
        "spfVerdict",
    )
    .await;
    assert_eq!(column(&acme.owner.list(&ticket.subpath("comments")).await, "body"), json!(["Thanks."]));
}

#[cfg(target_os = "linux")]
#[tokio::test]
async fn a_message_of_40_mb_is_handled_within_512_mib_whatever_it_holds() {
    let app = TestApp::start_with_exposed_engines().await;
    let owner = app.create_company("acme").await.owner;
    let (line, mixed) = (BASE64_STANDARD.encode([7; 57]) + "\n", "Content-Type: multipart/mixed; boundary=b");
    let file = format!(
        "Content-Type: application/zip\nContent-Transfer-Encoding: base64\n\n{}",
        line.repeat(512_000)
    );
    for (headers, body) in [
        (mixed, format!("--b\n\nSee the file.\n--b\n{file}--b--")),
        (mixed, format!("--b\nContent-Type: message/rfc822\n\nContent-Type: message/rfc822\n\n{file}--b--")),
        (mixed, "--b\n\nx\n".repeat(4_000_000)),
        ("Content-Type: text/html; charset=utf-16", format!("<p>{}", "words ".repeat(6_600_000))),
    ] {
        let peak = receive(&app, raw_message(SAM, "Large", headers, &body), &[SUPPORT_ADDRESS], "spfVerdict")
            .await
            .peak_kib;
        println!("peak {} MiB", peak / 1024);
        assert!((40 * 1024..512 * 1024).contains(&peak), "{headers}: {peak} KiB");
    }
    assert_eq!(owner.list("/api/v1/tickets/1/attachments").await[0]["size_bytes"], 57 * 512_000);
}

/// A connection can die while the function is frozen, and a send is not repeated at once.
#[tokio::test]
async fn each_mail_goes_to_ses_on_a_new_connection() {
    let (record_peer, mut peers) = mpsc::unbounded_channel();
    let ses = axum::Router::new().fallback(async move |ConnectInfo(peer): ConnectInfo<SocketAddr>| {
        record_peer.send(peer).unwrap();
        json!({"MessageId": SES_ID}).to_string()
    });
    let listener = TcpListener::bind("127.0.0.1:0").await.unwrap();
    let endpoint = format!("http://{}", listener.local_addr().unwrap());
    tokio::spawn(
        axum::serve(listener, ses.into_make_service_with_connect_info::<SocketAddr>()).into_future(),
    );

    let app = TestApp::start_with_exposed_engines().await;
    let mut environment = Environment::default();
    for (name, value) in env_file(app.stack.env_file.as_ref().unwrap()) {
        environment.set(&name, value);
    }
    environment.set("AWS_ENDPOINT_URL_SESV2", endpoint);
    environment.set("DESKLESS_MAIL_FROM", "desk@example.com");
    #[expect(clippy::disallowed_methods, reason = "this stands in for the function's start-up")]
    let worker = environment.worker().unwrap();
    let deliverer = deskless_fn_deliver::deliverer(worker, &environment, None).unwrap();

    let sam = app.create_account("sam").await;
    for _ in 0..2 {
        app.anon.request_password_reset(&sam.email).await;
    }
    for mut call in invoke_stream(&app).await.calls {
        let job = serde_json::from_value(call["body"].take()).unwrap();
        deliverer.deliver(job).await.unwrap();
    }
    assert_ne!(peers.try_recv().unwrap(), peers.try_recv().unwrap());
}

use std::time::Duration;

use serde_json::json;

use crate::harness::{TestApp, column};

#[tokio::test]
async fn an_upload_ends_with_the_session_that_started_it() {
    let app = TestApp::start_with_long_lived_tokens().await;
    let acme = app.create_company("acme").await;
    let sam = app.create_account("sam").await;
    let ticket = sam.create_ticket(&acme, "Help").await;
    let (ended, lasting) = (app.anon.sign_in_v1(&sam.email).await, app.anon.sign_in_v1(&sam.email).await);
    let planted = ended.start_upload(&ticket, "planted", 1, None).await.is(201);
    let genuine = lasting.start_upload(&ticket, "genuine", 1, None).await.is(201);
    ended.sign_out().await;

    for file in [&planted, &genuine] {
        app.upload(file, b"x").await.is(200);
    }
    for caller in [&sam, &acme.owner] {
        assert_eq!(caller.complete_upload(&ticket, &planted).await.is(409)["code"], "upload_cancelled");
    }
    sam.complete_upload(&ticket, &genuine).await.is(200);
    app.settle().await;
    app.advance_clock(Duration::from_hours(7));
    app.settle().await;
    assert_eq!(column(&sam.list(&ticket.subpath("attachments")).await, "filename"), json!(["genuine"]));
    assert_eq!(app.object_count(), 1);
}

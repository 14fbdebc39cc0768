use std::time::Duration;

use serde_json::json;

use crate::harness::{Desk, column};

#[tokio::test]
async fn an_upload_ends_with_the_sign_in_that_announced_it() {
    let desk = Desk::start_long_lived().await;
    let acme = desk.team("acme").await;
    let sam = desk.account("sam").await;
    let ticket = sam.file(&acme, "Help").await;
    let (ended, lasting) = (desk.anon.login(&sam.email).await, desk.anon.login(&sam.email).await);
    let planted = ended.announce(&ticket, "planted", 1, None).await.is(201);
    let genuine = lasting.announce(&ticket, "genuine", 1, None).await.is(201);
    ended.sign_out().await;

    for file in [&planted, &genuine] {
        desk.upload(file, b"x").await.is(200);
    }
    for caller in [&sam, &acme.owner] {
        assert_eq!(caller.complete(&ticket, &planted).await.is(409)["code"], "upload_cancelled");
    }
    sam.complete(&ticket, &genuine).await.is(200);
    desk.settle().await;
    desk.advance(Duration::from_hours(7));
    desk.settle().await;
    assert_eq!(column(&sam.list(&ticket.at("attachments")).await, "filename"), json!(["genuine"]));
    assert_eq!(desk.objects(), 1);
}

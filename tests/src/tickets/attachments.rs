use std::time::Duration;

use serde_json::json;

use crate::harness::{TestApp, assert_has, column, keys, text};

#[tokio::test]
async fn a_file_comes_back_whole_as_a_download_under_its_own_name() {
    let app = TestApp::start().await;
    let acme = app.create_company("acme").await;
    let (owner, ticket) = (&acme.owner, app.anon.create_ticket(&acme, "Help").await);
    let bytes: Vec<u8> = (0..=255).cycle().take(300_000).collect();
    let body = json!({"filename": "Отчёт \"май\".html", "mimeType": "text/html; charset=utf-8", "sizeBytes": bytes.len()});
    let upload = owner.post("/tickets/1/attachments", body.clone()).await.is(201);
    assert_eq!(keys(&upload), ["id", "uploadHeaders", "uploadUrl"]);
    let path = format!("/tickets/1/attachments/{}", text(&upload["id"]));
    app.upload(&upload, &bytes).await.is(200);
    assert_eq!(owner.get("/tickets/1/attachments").await.is(200), json!([]));
    for _ in 0..2 {
        owner.post(&format!("{path}/complete"), json!({})).await.is(200);
    }

    let listed = owner.get("/tickets/1/attachments").await.is(200)[0].clone();
    assert_eq!(keys(&listed).join(" "), "createdAt downloadUrl filename id mimeType sizeBytes ticketId");
    assert_has(&listed, body);
    assert_eq!(listed["ticketId"], ticket.uuid);
    let download = app.anon.get(&text(&listed["downloadUrl"])).await;
    assert!(download.bytes == bytes);
    let name = "%D0%9E%D1%82%D1%87%D1%91%D1%82%20%22%D0%BC%D0%B0%D0%B9%22.html";
    assert_eq!(
        download.header("content-disposition"),
        format!("attachment; filename=\"_____ _____.html\"; filename*=UTF-8''{name}")
    );
    app.anon.get(text(&listed["downloadUrl"]).split('?').next().unwrap()).await.is(403);
    assert_eq!(owner.delete(&path).await.is(200), json!({"success": true}));
}

#[tokio::test]
async fn an_upload_url_pins_size_and_type_and_cannot_overwrite() {
    let app = TestApp::start().await;
    let acme = app.create_company("acme").await;
    let ticket = app.anon.create_ticket(&acme, "Help").await;
    let upload = acme.owner.start_upload(&ticket, "a.pdf", 5, None).await.is(201);
    let mut retyped = upload.clone();
    retyped["upload_headers"]["content-type"] = "text/html".into();
    let mut overwriting = upload.clone();
    overwriting["upload_headers"].as_object_mut().unwrap().remove("if-none-match");

    for (request, bytes) in
        [(&upload, "longer"), (&upload, "tiny"), (&retyped, "first"), (&overwriting, "first")]
    {
        assert!((400..500).contains(&app.upload(request, bytes.as_bytes()).await.status));
    }
    assert_eq!(acme.owner.complete_upload(&ticket, &upload).await.is(409)["code"], "upload_missing");
    app.upload(&upload, b"first").await.is(200);
    app.upload(&upload, b"again").await.is(412);
    let file = acme.owner.complete_upload(&ticket, &upload).await.is(200);
    assert_eq!(app.anon.get(&text(&file["download_url"])).await.text(), "first");
}

#[tokio::test]
async fn urls_expire() {
    let app = TestApp::start().await;
    let acme = app.create_company("acme").await;
    let ticket = app.anon.create_ticket(&acme, "Help").await;
    app.attach(&acme.owner, &ticket, "a.pdf", None).await;
    // The bucket checks expiry against the real time, so setting the app's clock back produces old URLs.
    for (minutes, status) in [(4, 200), (2, 403)] {
        app.rewind_clock(Duration::from_mins(minutes));
        app.anon
            .get(&text(&acme.owner.list(&ticket.subpath("attachments")).await[0]["download_url"]))
            .await
            .is(status);
        app.upload(&acme.owner.start_upload(&ticket, "b.pdf", 1, None).await.is(201), b"x").await.is(status);
    }
}

#[tokio::test]
async fn a_bad_upload_request_names_each_field_and_limit() {
    let app = TestApp::start().await;
    let acme = app.create_company("acme").await;
    let (owner, ticket) = (&acme.owner, app.anon.create_ticket(&acme, "Help").await);
    let bad = json!({"filename": "a\r\nb", "mime_type": "pdf", "size_bytes": 100 * 1024 * 1024 + 1, "comment_id": ticket.uuid});
    let errors = owner.post(&ticket.subpath("attachments"), bad).await.is(422)["errors"].clone();
    assert_eq!(keys(&errors), ["comment_id", "filename", "mime_type", "size_bytes"]);
    assert!(text(&errors["size_bytes"][0]).contains("100 MiB"));

    let comment = owner.reply(&ticket, "Many files").await;
    for count in 1..=21 {
        owner.start_upload(&ticket, "a.pdf", 100 * 1024 * 1024, Some(&comment)).await.is(if count <= 20 {
            201
        } else {
            422
        });
    }
    owner.delete(&ticket.item_path("comments", &comment)).await.is(204);
    assert!(app.items_of_type("attachment").await.is_empty());
}

#[tokio::test]
async fn deleting_a_file_its_comment_its_ticket_or_its_company_deletes_the_object_even_if_the_bucket_fails_at_first()
 {
    let app = TestApp::start_with_long_lived_tokens().await;
    let acme = app.create_company("acme").await;
    let (owner, first, second) =
        (&acme.owner, app.anon.create_ticket(&acme, "One").await, app.anon.create_ticket(&acme, "Two").await);
    let note = owner.note(&first, "With a file").await;
    let file = app.attach(owner, &first, "alone", None).await;
    for (ticket, name, comment) in [
        (&first, "on the note", Some(&note)),
        (&first, "on the ticket", None),
        (&second, "on the other", None),
    ] {
        app.attach(owner, ticket, name, comment).await;
    }
    for (path, left) in [
        (first.item_path("attachments", &file), 3),
        (first.item_path("comments", &note), 2),
        (first.v1_path.clone(), 1),
        (acme.path(), 0),
    ] {
        app.proxy.break_bucket();
        owner.delete(&path).await.is(204);
        if left == 2 {
            assert_eq!(
                column(&owner.list(&first.subpath("attachments")).await, "filename"),
                json!(["on the ticket"])
            );
        }
        app.settle_failing("a job failed").await;
        assert_eq!(app.object_count(), left + 1);
        app.proxy.clear_faults();
        app.settle_fully().await;
        assert_eq!(app.object_count(), left, "{path}");
    }
    app.settle_fully().await;
    assert_eq!(app.items().await.keys().filter(|(pk, _)| pk.starts_with("C#")).count(), 1);
}

#[tokio::test]
async fn unfinished_and_late_uploads_are_cleaned_up_and_finished_ones_kept() {
    let app = TestApp::start_with_long_lived_tokens().await;
    let acme = app.create_company("acme").await;
    let (owner, ticket) = (&acme.owner, app.anon.create_ticket(&acme, "Help").await);
    app.attach(owner, &ticket, "kept", None).await;
    let (unfinished, withdrawn) = (
        owner.start_upload(&ticket, "a", 1, None).await.is(201),
        owner.start_upload(&ticket, "b", 1, None).await.is(201),
    );
    owner.delete(&ticket.item_path("attachments", &withdrawn)).await.is(204);
    app.settle().await;
    for file in [&unfinished, &withdrawn] {
        app.upload(file, b"x").await.is(200);
    }
    for (hours, objects) in [(5, 3), (1, 1)] {
        app.advance_clock(Duration::from_hours(hours));
        app.settle().await;
        assert_eq!(app.object_count(), objects);
    }
    owner.complete_upload(&ticket, &unfinished).await.is(404);
    assert_eq!(column(&owner.list(&ticket.subpath("attachments")).await, "filename"), json!(["kept"]));
}

#[tokio::test]
async fn a_missing_bucket_is_an_error_and_not_a_deleted_file() {
    let app = TestApp::start().await;
    let acme = app.create_company("acme").await;
    let ticket = app.anon.create_ticket(&acme, "Help").await;
    app.attach(&acme.owner, &ticket, "file", None).await;
    acme.owner.delete(&ticket.v1_path).await.is(204);
    std::fs::remove_dir_all(app.data.path().join("s3/deskless")).unwrap();
    app.settle_failing("NoSuchBucket").await;
}

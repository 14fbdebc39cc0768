//! Events of version 0.1 that are delivered again after the upgrade.

use serde_json::json;

use crate::harness::TestApp;

#[tokio::test]
async fn an_event_whose_jobs_have_old_ids_sends_no_mail_twice() {
    let app = TestApp::start().await;
    let acme = app.create_company("acme").await;
    app.anon.create_ticket_with(&acme, json!({"requester_email": "sam@example.com"})).await;
    assert_eq!(app.take_mails().await.len(), 2, "the acknowledgement and the owner's notification");
    let jobs =
        app.items_of_type("job").await.into_iter().filter(|job| job["task"]["M"].get("mail").is_some());
    for (index, mut job) in jobs.enumerate() {
        app.delete_item(&job).await;
        job["sk"]["S"] = format!("JOB#{index}").into();
        job["id"]["M"]["index"]["N"] = index.to_string().into();
        app.put_item(&job).await;
    }
    let mut records = app.stream_records().await;
    for record in &mut records {
        record["dynamodb"]["NewImage"]["format"]["N"] = "1".into();
    }

    app.replay(records).await;

    assert!(app.take_mails().await.is_empty());
}

use std::time::Duration;

use serde_json::json;

use crate::harness::{TestApp, assert_has, column, text};

#[tokio::test]
async fn the_audit_log_says_who_changed_what_from_what_to_what_and_when() {
    let app = TestApp::start_with_long_lived_tokens().await;
    let (acme, rival) = (app.create_company("acme").await, app.create_company("rival").await);
    let (owner, sam) = (&acme.owner, app.add_member(&acme, "sam", "agent").await);
    let (ticket, theirs) =
        (app.anon.create_ticket(&acme, "Help").await, app.anon.create_ticket(&rival, "Theirs").await);
    owner.add_collaborator(&ticket, &sam).await.is(201);
    app.advance_clock(Duration::from_hours(1));
    let edited = sam.patch(&ticket.v1_path, json!({"priority": "high"})).await.is(200);
    owner.remove_collaborator(&ticket, &sam).await.is(204);
    owner.delete(&ticket.v1_path).await.is(204);
    app.settle().await;

    let audit = async |query: String| owner.list(&format!("/api/v1/audit?limit=2&{query}")).await;
    let history = audit("ticket=1".to_owned()).await;
    assert_eq!(
        column(&history, "type"),
        json!([
            "ticket.deleted",
            "ticket.collaborator_removed",
            "ticket.updated",
            "ticket.collaborator_added",
            "ticket.created"
        ])
    );
    assert_eq!(
        history[1]["metadata"],
        json!({"removed_by_user_id": owner.uuid, "removed_by_name": "acme.owner"})
    );
    let edit = json!({"actor_id": sam.uuid, "actor_name": "sam", "created_at": edited["updated_at"], "changes": [{"field": "priority", "from": "medium", "to": "high"}]});
    assert_has(&history[2], edit);

    let then = text(&edited["updated_at"]);
    for query in [
        format!("actor={}", sam.id),
        format!("ticket={}&actor={}", ticket.uuid, sam.uuid),
        format!("since={then}&until={then}"),
    ] {
        assert_eq!(audit(query).await, json!([history[2]]));
    }
    for query in [
        format!("ticket={}", theirs.uuid),
        format!("ticket={}", theirs.public_id),
        format!("actor={}", rival.owner.uuid),
        "until=2000-01-01T00:00:00+01:00".to_owned(),
    ] {
        assert_eq!(audit(query).await, json!([]));
    }
    assert_eq!(audit(String::new()).await.as_array().unwrap().len(), 8);
    owner.get("/api/v1/audit?since=yesterday").await.is(422);
}

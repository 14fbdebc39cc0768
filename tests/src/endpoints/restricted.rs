//! Tries every route in `table.txt` with a session that does not meet its company's requirements for signing in.

use serde_json::json;

use super::{CONFIDENTIAL, Fixture, caller_index, rows};
use crate::harness::TestApp;

/// The routes that need a token, and that such a session may call.
const ALLOWED: [&str; 8] = [
    "POST /auth/company/logout",
    "POST /api/v1/auth/logout",
    "POST /api/v1/auth/sso/link",
    "GET /api/v1/me",
    "POST /api/v1/me/leave",
    "GET /api/v1/me/two-factor",
    "POST /api/v1/me/two-factor",
    "POST /api/v1/me/two-factor/confirm",
];

#[tokio::test]
async fn a_restricted_session_is_refused_every_route_but_a_few() {
    let app = TestApp::start().await;
    let fixture = Fixture::build(&app).await;
    let caller = |name| &fixture.callers[caller_index(name)];
    caller("owner").patch("/api/v1/companies/acme", json!({"require_two_factor": true})).await.is(200);
    let before = app.items().await;
    let mut allowed = Vec::new();
    for row in rows() {
        let (path, body) = (fixture.path(row.route), fixture.body(&row.body));
        let (response, cost) = app.proxy.measure(caller("admin").send(row.method, &path, body)).await;
        let needs_token = row.statuses[0] == 401;
        if needs_token && ![401, 403].contains(&response.status) {
            allowed.push(format!("{} {}", row.method, row.route));
        }
        assert!(
            super::is_sign_in(row.route) || !response.text().contains(CONFIDENTIAL),
            "{}",
            response.request
        );
        if cost.writes > 0 {
            app.restore(&before).await;
        }
    }
    assert_eq!(allowed, ALLOWED);
}

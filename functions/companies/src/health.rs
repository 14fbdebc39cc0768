use axum::extract::State;
use deskless_app::App;
use deskless_http::{Api, HttpResult, Json, routes};
use serde::Serialize;
use utoipa::ToSchema;

pub fn api() -> Api {
    Api::new().routes(routes!(health))
}

/// The service's status and version.
#[derive(Serialize, ToSchema)]
struct Health {
    status: &'static str,
    version: &'static str,
}

/// Check that the service and its table answer
#[utoipa::path(get, path = "/health", security(()), responses((status = 200, body = Health)))]
async fn health(State(app): State<App>) -> HttpResult<Json<Health>> {
    app.check_health().await?;
    Ok(Json(Health { status: "ok", version: env!("CARGO_PKG_VERSION") }))
}

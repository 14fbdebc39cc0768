use axum::http::StatusCode;
use deskless_app::identity::api_keys;
use deskless_app::identity::api_keys::ApiKeyFields;
use deskless_domain::companies::config::Label;
use deskless_domain::identity::api_key;
use deskless_domain::identity::person::Role;
use deskless_domain::time::Time;
use deskless_http::wire::v1::InCompany;
use deskless_http::{
    Api, Body, Created, CursorPagination, HttpResult, Json, Page, Path, Query, RequireAuth, created, fields,
    routes,
};
use serde::Serialize;
use utoipa::ToSchema;
use uuid::Uuid;

pub fn api() -> Api {
    Api::new().routes(routes!(list_api_keys, create_api_key)).routes(routes!(revoke_api_key))
}

#[derive(Serialize, ToSchema)]
struct ApiKey {
    id: Uuid,
    name: String,
    role: Role,
    read_only: bool,
    created_by_user_id: Uuid,
    created_at: Time,
}

impl From<api_key::ApiKey> for ApiKey {
    fn from(key: api_key::ApiKey) -> Self {
        Self {
            id: key.id.uuid(),
            name: key.name.into(),
            role: key.role,
            read_only: key.read_only,
            created_by_user_id: key.created_by.uuid(),
            created_at: key.created_at,
        }
    }
}

/// A new API key, with its secret.
#[derive(Serialize, ToSchema)]
struct NewApiKey {
    #[serde(flatten)]
    details: ApiKey,
    /// The bearer token. It is shown only here.
    key: String,
}

fields! {
    struct ApiKeyBody {
        name: Label [required],
        /// At most one's own. `agent` by default.
        role: Role,
        read_only: bool,
    }
}

/// List the keys that are not revoked, newest first
#[utoipa::path(get, path = "/api/v1/api-keys", params(InCompany, CursorPagination), responses((status = 200, body = Page<ApiKey>)))]
async fn list_api_keys(
    RequireAuth(context): RequireAuth,
    Query(query): Query<InCompany>,
    CursorPagination(page_request): CursorPagination,
) -> HttpResult<Json<Page<ApiKey>>> {
    Ok(Json(api_keys::list(&context, &query.company, &page_request).await?.into()))
}

/// Make a key that acts for the caller in their company
#[utoipa::path(post, path = "/api/v1/api-keys", request_body = ApiKeyBody, responses((status = 201, body = NewApiKey)))]
async fn create_api_key(
    RequireAuth(context): RequireAuth,
    Body(ApiKeyBody { name, role, read_only }): Body<ApiKeyBody>,
) -> HttpResult<Created<NewApiKey>> {
    let (details, key) = api_keys::create(&context, &ApiKeyFields { name, role, read_only }).await?;
    Ok(created(NewApiKey { details: details.into(), key }))
}

/// Revoke a key
#[utoipa::path(delete, path = "/api/v1/api-keys/{id}", params(InCompany), responses((status = 204)))]
async fn revoke_api_key(
    RequireAuth(context): RequireAuth,
    path: Path,
    Query(query): Query<InCompany>,
) -> HttpResult<StatusCode> {
    api_keys::revoke(&context, &query.company, path.get("id")?).await?;
    Ok(StatusCode::NO_CONTENT)
}

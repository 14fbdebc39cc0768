use axum::http::StatusCode;
use deskless_app::identity::people::PersonEdit;
use deskless_app::identity::sessions::SessionView;
use deskless_app::identity::{people, sessions};
use deskless_domain::identity::profile::Password;
use deskless_domain::identity::session::{AuthChannel, EndReason, UsedToken};
use deskless_domain::time::Time;
use deskless_http::wire::v1::User;
use deskless_http::{Api, Body, CursorPagination, HttpResult, Json, Page, Path, RequireAuth, fields, routes};
use serde::Serialize;
use utoipa::ToSchema;
use uuid::Uuid;

use super::users::UserBody;

pub fn api() -> Api {
    Api::new()
        .routes(routes!(read_me, update_me))
        .routes(routes!(change_password))
        .routes(routes!(leave_company))
        .routes(routes!(erase_me))
        .routes(routes!(list_sign_ins))
        .routes(routes!(end_sign_in))
        .routes(routes!(list_used_tokens))
}

/// Read one's own profile
#[utoipa::path(get, path = "/api/v1/me", responses((status = 200, body = User)))]
async fn read_me(RequireAuth(context): RequireAuth) -> HttpResult<Json<User>> {
    Ok(Json(people::read_self(&context).await?.into()))
}

/// Edit one's own profile
///
/// `role`, `company_id` and `is_active` are ignored.
#[utoipa::path(patch, path = "/api/v1/me", request_body = UserBody, responses((status = 200, body = User)))]
async fn update_me(RequireAuth(context): RequireAuth, Body(body): Body<UserBody>) -> HttpResult<Json<User>> {
    Ok(Json(people::edit(&context, context.person()?, &body.into()).await?.into()))
}

fields! {
    struct PasswordChange {
        current_password: String [required],
        new_password: Password [required],
    }
}

/// Change one's own password, which ends the other sessions
#[utoipa::path(post, path = "/api/v1/me/password", request_body = PasswordChange, responses((status = 204)))]
async fn change_password(
    RequireAuth(context): RequireAuth,
    Body(body): Body<PasswordChange>,
) -> HttpResult<StatusCode> {
    let edit = PersonEdit {
        password: body.new_password,
        current_password: body.current_password,
        ..PersonEdit::default()
    };
    people::edit(&context, context.person()?, &edit).await?;
    Ok(StatusCode::NO_CONTENT)
}

fields! {
    struct Erasure {
        password: String [required],
    }
}

/// Erase one's own account
///
/// An owner must first transfer or delete the company.
#[utoipa::path(post, path = "/api/v1/me/erase", request_body = Erasure, responses((status = 204)))]
async fn erase_me(RequireAuth(context): RequireAuth, Body(body): Body<Erasure>) -> HttpResult<StatusCode> {
    people::erase_self(&context, &body.password).await?;
    Ok(StatusCode::NO_CONTENT)
}

/// Leave one's company
///
/// An owner must transfer it first.
#[utoipa::path(post, path = "/api/v1/me/leave", responses((status = 204)))]
async fn leave_company(RequireAuth(context): RequireAuth) -> HttpResult<StatusCode> {
    people::leave(&context).await?;
    Ok(StatusCode::NO_CONTENT)
}

#[derive(Serialize, ToSchema)]
struct SignIn {
    id: Uuid,
    via: AuthChannel,
    /// Whether it came from the company's identity provider.
    sso: bool,
    ip_address: String,
    /// Whether this request was made with it.
    current: bool,
    /// Why the session ended. Null while it is active.
    ended: Option<EndReason>,
    created_at: Time,
    expires_at: Time,
    /// The latest refresh token and up to 20 before it, newest first.
    chain: Vec<ChainLink>,
}

#[derive(Serialize, ToSchema)]
struct ChainLink {
    /// Counts from 0, the token given at sign-in.
    generation: u32,
    issued_at: Time,
    used_at: Option<Time>,
    used_from: Option<String>,
}

impl From<UsedToken> for ChainLink {
    fn from(UsedToken { generation, issued_at, used_at, used_from, .. }: UsedToken) -> Self {
        Self { generation, issued_at, used_at: Some(used_at), used_from: Some(used_from.to_string()) }
    }
}

impl From<SessionView> for SignIn {
    fn from(SessionView { session, current, end_reason, used }: SessionView) -> Self {
        let latest = ChainLink {
            generation: session.generation,
            issued_at: session.refreshed_at,
            used_at: None,
            used_from: None,
        };
        Self {
            id: session.id.uuid(),
            via: session.channel,
            sso: session.sso.is_some(),
            ip_address: session.address.to_string(),
            current,
            ended: end_reason,
            created_at: session.created_at,
            expires_at: session.expires_at,
            chain: [latest].into_iter().chain(used.into_iter().map(ChainLink::from)).collect(),
        }
    }
}

/// List one's sessions with their token chains, newest first
#[utoipa::path(get, path = "/api/v1/me/sign-ins", params(CursorPagination), responses((status = 200, body = Page<SignIn>)))]
async fn list_sign_ins(
    RequireAuth(context): RequireAuth,
    CursorPagination(page_request): CursorPagination,
) -> HttpResult<Json<Page<SignIn>>> {
    Ok(Json(sessions::list(&context, &page_request).await?.into()))
}

/// End one of one's sessions
#[utoipa::path(delete, path = "/api/v1/me/sign-ins/{id}", responses((status = 204)))]
async fn end_sign_in(RequireAuth(context): RequireAuth, path: Path) -> HttpResult<StatusCode> {
    sessions::revoke(&context, path.get("id")?).await?;
    Ok(StatusCode::NO_CONTENT)
}

/// List all of a session's used refresh tokens, newest first
#[utoipa::path(get, path = "/api/v1/me/sign-ins/{id}/chain", params(CursorPagination), responses((status = 200, body = Page<ChainLink>)))]
async fn list_used_tokens(
    RequireAuth(context): RequireAuth,
    path: Path,
    CursorPagination(page_request): CursorPagination,
) -> HttpResult<Json<Page<ChainLink>>> {
    Ok(Json(sessions::used_tokens(&context, path.get("id")?, &page_request).await?.into()))
}

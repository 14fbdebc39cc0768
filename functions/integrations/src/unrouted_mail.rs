use deskless_app::mail::unrouted;
use deskless_domain::mail::unrouted as domain;
use deskless_domain::time::Time;
use deskless_http::{Api, CursorPagination, HttpResult, Json, Page, RequireAuth, routes};
use serde::Serialize;
use utoipa::ToSchema;
use uuid::Uuid;

pub fn api() -> Api {
    Api::new().routes(routes!(list_unrouted_mail))
}

/// A mail for an address that no company has.
#[derive(Serialize, ToSchema)]
struct UnroutedMail {
    id: Uuid,
    recipient: String,
    from: String,
    subject: String,
    /// The message is in the bucket under `incoming/` and this name. Null for one that was posted, and refused.
    ses_message_id: Option<String>,
    created_at: Time,
}

impl From<domain::UnroutedMail> for UnroutedMail {
    fn from(mail: domain::UnroutedMail) -> Self {
        let domain::UnroutedMail { id, recipient, from, subject, ses_message_id, received_at, .. } = mail;
        Self { id: id.uuid(), recipient, from, subject, ses_message_id, created_at: received_at }
    }
}

/// List the last 30 days' mail for unknown addresses, newest first
///
/// For a superuser.
#[utoipa::path(get, path = "/api/v1/unrouted-mail", params(CursorPagination), responses((status = 200, body = Page<UnroutedMail>)))]
async fn list_unrouted_mail(
    RequireAuth(context): RequireAuth,
    CursorPagination(page_request): CursorPagination,
) -> HttpResult<Json<Page<UnroutedMail>>> {
    Ok(Json(unrouted::list(&context, &page_request).await?.into()))
}

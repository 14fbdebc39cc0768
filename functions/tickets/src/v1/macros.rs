//! Applying a macro to a ticket.

use deskless_app::automation;
use deskless_domain::automation::actions::Actions;
use deskless_domain::tickets::conversation::{BodyFormat, Visibility};
use deskless_http::wire::automation::actions_schema;
use deskless_http::{Api, HttpResult, Idempotent, Json, Path, RequireAuth, routes};
use serde::Serialize;
use utoipa::ToSchema;

use super::ticket::{TicketDetail, WithETag};

pub fn api() -> Api {
    Api::new().routes(routes!(preview_macro, apply_macro))
}

/// A macro with its placeholders filled in for one ticket.
#[derive(Serialize, ToSchema)]
struct MacroPreview {
    body: String,
    format: BodyFormat,
    visibility: Visibility,
    #[schema(schema_with = actions_schema)]
    actions: Actions,
}

/// See what a macro would write on a ticket
#[utoipa::path(get, path = "/api/v1/tickets/{ticket}/macros/{id}", responses((status = 200, body = MacroPreview)))]
async fn preview_macro(RequireAuth(context): RequireAuth, path: Path) -> HttpResult<Json<MacroPreview>> {
    let automation::MacroPreview { body, format, visibility, actions } =
        automation::preview_macro(&context, &path.ticket()?, path.get("id")?).await?;
    Ok(Json(MacroPreview { body, format, visibility, actions }))
}

/// Apply a macro
///
/// Its message and its actions are saved with the caller's own rights, together or not at all.
#[utoipa::path(
    post, path = "/api/v1/tickets/{ticket}/macros/{id}",
    params(("Idempotency-Key" = Option<String>, Header, nullable = false)),
    responses((status = 200, description = "The ticket after the macro.", body = TicketDetail, headers(("ETag")))),
)]
async fn apply_macro(
    RequireAuth(context): RequireAuth,
    path: Path,
    request: Idempotent<()>,
) -> HttpResult<WithETag> {
    let (context, ()) = request.apply_to(context)?;
    Ok(WithETag(automation::apply_macro(&context, &path.ticket()?, path.get("id")?).await?))
}

//! Macros. The `tickets` function has the routes that apply one.

use axum::http::StatusCode;
use deskless_app::automation::macros::{self, MacroFields};
use deskless_domain::automation::actions::{Actions, ActionsInput};
use deskless_domain::automation::macros::AutomationName;
use deskless_domain::automation::template::Template;
use deskless_domain::tickets::conversation::{BodyFormat, Visibility};
use deskless_domain::time::Time;
use deskless_http::wire::automation::actions_schema;
use deskless_http::wire::v1::InCompany;
use deskless_http::{
    Api, Body, Created, CursorPagination, HttpResult, Json, Page, Path, Query, RequireAuth, created, fields,
    routes,
};
use serde::Serialize;
use utoipa::ToSchema;
use uuid::Uuid;

pub fn api() -> Api {
    Api::new().routes(routes!(list_macros, create_macro)).routes(routes!(
        read_macro,
        update_macro,
        delete_macro
    ))
}

/// A saved reply or note, with the changes that go with it.
#[derive(Serialize, ToSchema)]
struct Macro {
    id: Uuid,
    company_id: Uuid,
    name: String,
    body: String,
    format: BodyFormat,
    visibility: Visibility,
    #[schema(schema_with = actions_schema)]
    actions: Actions,
    shared: bool,
    created_by_user_id: Uuid,
    created_at: Time,
    updated_at: Time,
}

impl From<deskless_domain::automation::macros::Macro> for Macro {
    fn from(saved: deskless_domain::automation::macros::Macro) -> Self {
        Self {
            id: saved.id.uuid(),
            company_id: saved.company.uuid(),
            name: saved.name.into(),
            body: saved.body.into(),
            format: saved.format,
            visibility: saved.visibility,
            actions: saved.actions,
            shared: saved.shared,
            created_by_user_id: saved.created_by.uuid(),
            created_at: saved.created_at,
            updated_at: saved.updated_at,
        }
    }
}

fields! {
    struct MacroBody {
        name: AutomationName [required],
        /// It may have placeholders, such as `{{requester.first_name | there}}`. Blank for a macro that only has actions.
        body: Template,
        /// `text` by default.
        format: BodyFormat,
        /// `public`, the default, makes the body a reply. `internal` makes it a note.
        visibility: Visibility,
        /// An edit replaces them all.
        actions: ActionsInput,
        /// Whether all staff have it. False by default.
        shared: bool,
    }
}

impl From<MacroBody> for MacroFields {
    fn from(MacroBody { name, body, format, visibility, actions, shared }: MacroBody) -> Self {
        Self { name, body, format, visibility, actions, shared }
    }
}

/// List the shared macros and the caller's own
#[utoipa::path(get, path = "/api/v1/macros", params(InCompany, CursorPagination), responses((status = 200, body = Page<Macro>)))]
async fn list_macros(
    RequireAuth(context): RequireAuth,
    Query(query): Query<InCompany>,
    CursorPagination(page_request): CursorPagination,
) -> HttpResult<Json<Page<Macro>>> {
    Ok(Json(macros::list(&context, &query.company, &page_request).await?.into()))
}

/// Save a macro
#[utoipa::path(post, path = "/api/v1/macros", params(InCompany), request_body = MacroBody, responses((status = 201, body = Macro)))]
async fn create_macro(
    RequireAuth(context): RequireAuth,
    Query(query): Query<InCompany>,
    Body(body): Body<MacroBody>,
) -> HttpResult<Created<Macro>> {
    Ok(created(macros::save(&context, &query.company, None, &body.into()).await?.into()))
}

/// Read a macro
#[utoipa::path(get, path = "/api/v1/macros/{id}", params(InCompany), responses((status = 200, body = Macro)))]
async fn read_macro(
    RequireAuth(context): RequireAuth,
    path: Path,
    Query(query): Query<InCompany>,
) -> HttpResult<Json<Macro>> {
    Ok(Json(macros::read(&context, &query.company, path.get("id")?).await?.into()))
}

/// Edit one's own macro, or as an admin any shared one
#[utoipa::path(patch, path = "/api/v1/macros/{id}", params(InCompany), request_body = MacroBody, responses((status = 200, body = Macro)))]
async fn update_macro(
    RequireAuth(context): RequireAuth,
    path: Path,
    Query(query): Query<InCompany>,
    Body(body): Body<MacroBody>,
) -> HttpResult<Json<Macro>> {
    Ok(Json(macros::save(&context, &query.company, Some(path.get("id")?), &body.into()).await?.into()))
}

/// Delete a macro
#[utoipa::path(delete, path = "/api/v1/macros/{id}", params(InCompany), responses((status = 204)))]
async fn delete_macro(
    RequireAuth(context): RequireAuth,
    path: Path,
    Query(query): Query<InCompany>,
) -> HttpResult<StatusCode> {
    macros::delete(&context, &query.company, path.get("id")?).await?;
    Ok(StatusCode::NO_CONTENT)
}

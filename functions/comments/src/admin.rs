use deskless_app::tickets::comments;
use deskless_app::tickets::comments::{CommentFields, CommentView};
use deskless_domain::input::{FieldError, Input, choose};
use deskless_domain::tickets::conversation::{CommentBody, Visibility};
use deskless_domain::time::Time;
use deskless_http::wire::admin::{SUCCESS, Success};
use deskless_http::{
    Api, Body, Created, HttpResult, Idempotent, Json, LinkPage, LinkPagination, Path, RequireAuth, created,
    fields, routes,
};
use serde::Serialize;
use serde_json::{Value, json};
use utoipa::ToSchema;
use uuid::Uuid;

pub fn api() -> Api {
    Api::new().routes(routes!(list_comments, create_comment)).routes(routes!(update_comment, delete_comment))
}

#[derive(Clone, Copy, PartialEq, Serialize, ToSchema)]
#[serde(rename_all = "UPPERCASE")]
enum AdminVisibility {
    Public,
    Internal,
}

impl Input for AdminVisibility {
    fn read(value: &Value) -> Result<Self, FieldError> {
        Ok([Self::Public, Self::Internal][choose(value, &["PUBLIC", "INTERNAL"])?])
    }

    fn schema() -> Value {
        json!({"type": "string", "enum": [Self::Public, Self::Internal]})
    }
}

/// A comment on a ticket.
#[derive(Serialize, ToSchema)]
#[serde(rename_all = "camelCase")]
struct AdminComment {
    id: Uuid,
    tenant_id: Uuid,
    ticket_id: Uuid,
    author_user_id: Uuid,
    body: String,
    visibility: AdminVisibility,
    created_at: Time,
    updated_at: Time,
}

impl From<CommentView> for AdminComment {
    fn from(CommentView { comment, .. }: CommentView) -> Self {
        Self {
            id: comment.id.uuid(),
            tenant_id: comment.company.uuid(),
            ticket_id: comment.ticket.uuid(),
            author_user_id: comment.author.uuid(),
            body: comment.body.into(),
            visibility: if comment.visibility == Visibility::Internal {
                AdminVisibility::Internal
            } else {
                AdminVisibility::Public
            },
            created_at: comment.created_at,
            updated_at: comment.updated_at,
        }
    }
}

fields! {
    struct AdminCommentBody {
        body: CommentBody [required],
        /// `PUBLIC` by default. It cannot be changed later.
        visibility: AdminVisibility,
    }
}

impl From<AdminCommentBody> for CommentFields {
    fn from(AdminCommentBody { body, visibility }: AdminCommentBody) -> Self {
        let visibility = visibility.map(|given| {
            if given == AdminVisibility::Internal { Visibility::Internal } else { Visibility::Public }
        });
        Self { body, visibility, ..Self::default() }
    }
}

/// List the comments that the caller sees, oldest first
#[utoipa::path(get, path = "/tickets/{ticket}/comments", params(LinkPagination), responses((status = 200, body = Vec<AdminComment>)))]
async fn list_comments(
    RequireAuth(context): RequireAuth,
    path: Path,
    pagination: LinkPagination,
) -> HttpResult<LinkPage<AdminComment>> {
    Ok(pagination.respond(comments::list(&context, &path.ticket()?, &pagination.page_request).await?))
}

/// Add a comment
#[utoipa::path(
    post, path = "/tickets/{ticket}/comments", request_body = AdminCommentBody,
    params(("Idempotency-Key" = Option<String>, Header, nullable = false)), responses((status = 201, body = AdminComment)),
)]
async fn create_comment(
    RequireAuth(context): RequireAuth,
    path: Path,
    request: Idempotent<AdminCommentBody>,
) -> HttpResult<Created<AdminComment>> {
    let (context, body) = request.apply_to(context)?;
    Ok(created(comments::add(&context, &path.ticket()?, &body.into()).await?.into()))
}

/// Edit one's own comment, or as an admin anyone's
#[utoipa::path(patch, path = "/tickets/{ticket}/comments/{id}", request_body = AdminCommentBody, responses((status = 200, body = AdminComment)))]
async fn update_comment(
    RequireAuth(context): RequireAuth,
    path: Path,
    Body(body): Body<AdminCommentBody>,
) -> HttpResult<Json<AdminComment>> {
    let body = AdminCommentBody { body: body.body.required(), ..body };
    Ok(Json(comments::edit(&context, &path.ticket()?, path.get("id")?, &body.into()).await?.into()))
}

/// Delete a comment with its files
#[utoipa::path(delete, path = "/tickets/{ticket}/comments/{id}", responses((status = 200, body = Success)))]
async fn delete_comment(RequireAuth(context): RequireAuth, path: Path) -> HttpResult<Json<Success>> {
    comments::delete(&context, &path.ticket()?, path.get("id")?).await?;
    Ok(Json(SUCCESS))
}

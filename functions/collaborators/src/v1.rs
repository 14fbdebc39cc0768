use axum::http::StatusCode;
use deskless_app::tickets::collaborators;
use deskless_domain::id::IdRef;
use deskless_domain::tickets::collaborators::CollaboratorIds;
use deskless_http::wire::v1::Collaborator;
use deskless_http::{
    Api, Body, Created, CursorPagination, HttpResult, Json, Page, Path, RequireAuth, created, fields, routes,
};

pub fn api() -> Api {
    Api::new()
        .routes(routes!(list_collaborators, add_collaborator, sync_collaborators))
        .routes(routes!(remove_collaborator))
}

/// List a ticket's collaborators, oldest first
#[utoipa::path(get, path = "/api/v1/tickets/{ticket}/collaborators", params(CursorPagination), responses((status = 200, body = Page<Collaborator>)))]
async fn list_collaborators(
    RequireAuth(context): RequireAuth,
    path: Path,
    CursorPagination(page_request): CursorPagination,
) -> HttpResult<Json<Page<Collaborator>>> {
    Ok(Json(collaborators::list(&context, &path.ticket()?, &page_request).await?.into()))
}

fields! {
    struct NewCollaborator {
        user_id: IdRef [required],
    }
}

/// Add a collaborator
///
/// They must be active staff, in the ticket's department if it has one, and neither its assignee nor its requester.
#[utoipa::path(post, path = "/api/v1/tickets/{ticket}/collaborators", request_body = NewCollaborator, responses((status = 201, body = Collaborator)))]
async fn add_collaborator(
    RequireAuth(context): RequireAuth,
    path: Path,
    Body(body): Body<NewCollaborator>,
) -> HttpResult<Created<Collaborator>> {
    Ok(created(collaborators::add(&context, &path.ticket()?, &body.user_id).await?.into()))
}

fields! {
    struct AllCollaborators {
        user_ids: CollaboratorIds [required],
    }
}

/// Make the collaborators exactly those named, all or nothing
#[utoipa::path(put, path = "/api/v1/tickets/{ticket}/collaborators", request_body = AllCollaborators, responses((status = 200, body = Page<Collaborator>)))]
async fn sync_collaborators(
    RequireAuth(context): RequireAuth,
    path: Path,
    Body(body): Body<AllCollaborators>,
) -> HttpResult<Json<Page<Collaborator>>> {
    Ok(Json(collaborators::sync(&context, &path.ticket()?, &body.user_ids).await?.into()))
}

/// Remove a collaborator, or leave as one
#[utoipa::path(delete, path = "/api/v1/tickets/{ticket}/collaborators/{user_id}", responses((status = 204)))]
async fn remove_collaborator(RequireAuth(context): RequireAuth, path: Path) -> HttpResult<StatusCode> {
    collaborators::remove(&context, &path.ticket()?, path.get("user_id")?).await?;
    Ok(StatusCode::NO_CONTENT)
}

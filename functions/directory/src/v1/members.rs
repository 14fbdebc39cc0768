use axum::http::StatusCode;
use deskless_app::companies::members;
use deskless_app::companies::members::DepartmentRef;
use deskless_domain::companies::config::department::{DepartmentRole, Permission, Permissions};
use deskless_http::wire::v1::InCompany;
use deskless_http::{
    Api, Body, CursorPagination, HttpResult, Json, Page, Path, Query, RequireAuth, fields, routes,
};
use serde::Serialize;
use utoipa::ToSchema;
use uuid::Uuid;

pub fn api() -> Api {
    Api::new()
        .routes(routes!(list_members))
        .routes(routes!(set_member, remove_member))
        .routes(routes!(list_collaborator_users))
}

/// A person's membership of a department.
#[derive(Serialize, ToSchema)]
struct Member {
    /// The person's id, as is `user_id`.
    id: Uuid,
    user_id: Uuid,
    department_id: Uuid,
    name: String,
    username: String,
    email: String,
    role: DepartmentRole,
    /// The permissions that the member has in this department.
    permissions: Vec<Permission>,
}

impl From<members::Member> for Member {
    fn from(members::Member { person, membership }: members::Member) -> Self {
        Self {
            id: person.id.uuid(),
            user_id: person.id.uuid(),
            department_id: membership.department.uuid(),
            name: person.name(),
            username: person.handle(),
            email: person.email.map(String::from).unwrap_or_default(),
            role: membership.role,
            permissions: membership.granted().to_vec(),
        }
    }
}

fn department(path: &Path, query: InCompany) -> HttpResult<DepartmentRef> {
    Ok(DepartmentRef { company: query.company, id: path.get("id")? })
}

/// List a department's members
#[utoipa::path(get, path = "/api/v1/departments/{id}/members", params(InCompany, CursorPagination), responses((status = 200, body = Page<Member>)))]
async fn list_members(
    RequireAuth(context): RequireAuth,
    path: Path,
    Query(query): Query<InCompany>,
    CursorPagination(page_request): CursorPagination,
) -> HttpResult<Json<Page<Member>>> {
    Ok(Json(members::list(&context, &department(&path, query)?, &page_request).await?.into()))
}

fields! {
    struct MembershipBody {
        /// `member` by default. A head has every permission.
        role: DepartmentRole,
        /// Members have `view` and `add_self` by default. Set this to override that.
        permissions: Option<Permissions>,
    }
}

/// Put someone in a department, or replace their role and permissions there
#[utoipa::path(put, path = "/api/v1/departments/{id}/members/{user_id}", params(InCompany), request_body = MembershipBody, responses((status = 200, body = Member)))]
async fn set_member(
    RequireAuth(context): RequireAuth,
    path: Path,
    Query(query): Query<InCompany>,
    Body(body): Body<MembershipBody>,
) -> HttpResult<Json<Member>> {
    let department = department(&path, query)?;
    let member =
        members::put(&context, &department, path.get("user_id")?, &body.role, &body.permissions).await?;
    Ok(Json(member.into()))
}

/// Take someone out of a department
#[utoipa::path(delete, path = "/api/v1/departments/{id}/members/{user_id}", params(InCompany), responses((status = 204)))]
async fn remove_member(
    RequireAuth(context): RequireAuth,
    path: Path,
    Query(query): Query<InCompany>,
) -> HttpResult<StatusCode> {
    members::remove(&context, &department(&path, query)?, path.get("user_id")?).await?;
    Ok(StatusCode::NO_CONTENT)
}

fields! {
    struct Search {
        /// Part of a name, username or address.
        search: String,
    }
}

/// Find the active members who could collaborate on a department's tickets
#[utoipa::path(get, path = "/api/v1/departments/{id}/collaborator-users", params(InCompany, Search, CursorPagination), responses((status = 200, body = Page<Member>)))]
async fn list_collaborator_users(
    RequireAuth(context): RequireAuth,
    path: Path,
    Query(query): Query<InCompany>,
    Query(Search { search }): Query<Search>,
    CursorPagination(page_request): CursorPagination,
) -> HttpResult<Json<Page<Member>>> {
    Ok(Json(members::candidates(&context, &department(&path, query)?, &search, &page_request).await?.into()))
}

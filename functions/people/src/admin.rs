use deskless_app::RequestContext;
use deskless_app::identity::people;
use deskless_app::identity::people::{MembershipFields, PeopleFilter, PersonEdit, ProfileFields};
use deskless_auth::policy::Action;
use deskless_domain::handle::Email;
use deskless_domain::id::CompanyId;
use deskless_domain::identity::person::{Person, Role};
use deskless_domain::identity::profile::{FullName, Password};
use deskless_domain::input::{FieldError, Input, choose};
use deskless_http::wire::admin::{SUCCESS, Success};
use deskless_http::{
    Api, Body, Created, HttpResult, Json, LinkPage, LinkPagination, Path, RequireAuth, created, fields,
    routes,
};
use serde::Serialize;
use serde_json::{Value, json};
use utoipa::ToSchema;
use uuid::Uuid;

pub fn api() -> Api {
    Api::new()
        .routes(routes!(list_users))
        .routes(routes!(read_me, update_me))
        .routes(routes!(change_password))
        .routes(routes!(read_user, update_user, delete_user))
        .routes(routes!(reset_password))
}

fn admins_only(context: RequestContext) -> RequestContext {
    context.requiring(Action::ManagePeople)
}

/// Owners and admins are `ADMIN`, and everyone else is `USER`.
#[derive(Clone, Copy, PartialEq, Serialize, ToSchema)]
#[serde(rename_all = "UPPERCASE")]
enum AdminRole {
    User,
    Admin,
}

impl Input for AdminRole {
    fn read(value: &Value) -> Result<Self, FieldError> {
        Ok([Self::User, Self::Admin][choose(value, &["USER", "ADMIN"])?])
    }

    fn schema() -> Value {
        json!({"type": "string", "enum": [Self::User, Self::Admin]})
    }
}

/// A user of the tenant.
#[derive(Serialize, ToSchema)]
#[serde(rename_all = "camelCase")]
struct AdminUser {
    id: Uuid,
    email: String,
    name: String,
    role: AdminRole,
    tenant_id: Option<Uuid>,
}

impl From<Person> for AdminUser {
    fn from(person: Person) -> Self {
        Self {
            id: person.id.uuid(),
            name: person.name(),
            email: person.email.map(String::from).unwrap_or_default(),
            role: if person.role >= Role::Admin { AdminRole::Admin } else { AdminRole::User },
            tenant_id: person.company.map(CompanyId::uuid),
        }
    }
}

fields! {
    struct AdminUserEdit {
        name: FullName,
        email: Email,
        /// Ignored in an edit of oneself.
        role: AdminRole,
    }
}

impl From<AdminUserEdit> for PersonEdit {
    fn from(AdminUserEdit { name, email, role }: AdminUserEdit) -> Self {
        Self {
            profile: ProfileFields { name, email, ..ProfileFields::default() },
            membership: MembershipFields {
                admin: role.map(|role| role == AdminRole::Admin),
                ..MembershipFields::default()
            },
            ..Self::default()
        }
    }
}

/// List the tenant's users
#[utoipa::path(get, path = "/users", params(LinkPagination), responses((status = 200, body = Vec<AdminUser>)))]
async fn list_users(
    RequireAuth(context): RequireAuth,
    pagination: LinkPagination,
) -> HttpResult<LinkPage<AdminUser>> {
    let page =
        people::list(&admins_only(context), &PeopleFilter::default(), &pagination.page_request).await?;
    Ok(pagination.respond(page))
}

/// Read one's own profile
#[utoipa::path(get, path = "/users/me", responses((status = 200, body = AdminUser)))]
async fn read_me(RequireAuth(context): RequireAuth) -> HttpResult<Json<AdminUser>> {
    Ok(Json(people::read(&context, context.person()?).await?.into()))
}

/// Edit one's own profile
#[utoipa::path(patch, path = "/users/me", request_body = AdminUserEdit, responses((status = 200, body = AdminUser)))]
async fn update_me(
    RequireAuth(context): RequireAuth,
    Body(body): Body<AdminUserEdit>,
) -> HttpResult<Json<AdminUser>> {
    Ok(Json(people::edit(&context, context.person()?, &body.into()).await?.into()))
}

fields! {
    struct AdminPasswordChange {
        old_password as "oldPassword": String [required],
        new_password as "newPassword": Password [required],
    }
}

/// Change one's own password, which ends the other sessions
#[utoipa::path(post, path = "/users/me/change-password", request_body = AdminPasswordChange, responses((status = 201, body = Success)))]
async fn change_password(
    RequireAuth(context): RequireAuth,
    Body(body): Body<AdminPasswordChange>,
) -> HttpResult<Created<Success>> {
    let edit = PersonEdit {
        password: body.new_password,
        current_password: body.old_password,
        ..PersonEdit::default()
    };
    people::edit(&context, context.person()?, &edit).await?;
    Ok(created(SUCCESS))
}

/// Read a user
#[utoipa::path(get, path = "/users/{id}", responses((status = 200, body = AdminUser)))]
async fn read_user(RequireAuth(context): RequireAuth, path: Path) -> HttpResult<Json<AdminUser>> {
    Ok(Json(people::read(&admins_only(context), path.get("id")?).await?.into()))
}

/// Edit a user
#[utoipa::path(patch, path = "/users/{id}", request_body = AdminUserEdit, responses((status = 200, body = AdminUser)))]
async fn update_user(
    RequireAuth(context): RequireAuth,
    path: Path,
    Body(body): Body<AdminUserEdit>,
) -> HttpResult<Json<AdminUser>> {
    Ok(Json(people::edit(&admins_only(context), path.get("id")?, &body.into()).await?.into()))
}

/// Delete a user
#[utoipa::path(delete, path = "/users/{id}", responses((status = 200, body = Success)))]
async fn delete_user(RequireAuth(context): RequireAuth, path: Path) -> HttpResult<Json<Success>> {
    people::delete(&admins_only(context), path.get("id")?).await?;
    Ok(Json(SUCCESS))
}

fields! {
    struct AdminPasswordReset {
        password: Password [required],
    }
}

/// Reset a user's password, which ends all of their sessions
#[utoipa::path(post, path = "/users/{id}/reset-password", request_body = AdminPasswordReset, responses((status = 201, body = Success)))]
async fn reset_password(
    RequireAuth(context): RequireAuth,
    path: Path,
    Body(body): Body<AdminPasswordReset>,
) -> HttpResult<Created<Success>> {
    let edit = PersonEdit { password: body.password, ..PersonEdit::default() };
    people::edit(&admins_only(context), path.get("id")?, &edit).await?;
    Ok(created(SUCCESS))
}

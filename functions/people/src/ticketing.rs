use axum::http::StatusCode;
use deskless_app::identity::people;
use deskless_app::identity::people::{MembershipFields, NewUser, PeopleFilter, PersonEdit, ProfileFields};
use deskless_domain::handle::{Email, Username};
use deskless_domain::id::{CompanyId, IdRef};
use deskless_domain::identity::person::{Person, Role};
use deskless_domain::identity::profile::{NamePart, Password};
use deskless_domain::input::Field;
use deskless_domain::text::Phone;
use deskless_domain::time::Time;
use deskless_http::{
    Api, Body, Created, HttpResult, Json, LinkPage, LinkPagination, Path, RequireAuth, created, fields,
    routes,
};
use serde::Serialize;
use utoipa::ToSchema;

pub fn api() -> Api {
    Api::new()
        .routes(routes!(list_profiles, create_profile))
        .routes(routes!(read_profile, update_profile, delete_profile))
        .routes(routes!(assign_role))
}

#[derive(Serialize, ToSchema)]
struct ProfileSummary {
    id: u64,
    email: String,
    username: String,
    first_name: String,
    last_name: String,
    role: Role,
    company: Option<u64>,
}

impl From<Person> for ProfileSummary {
    fn from(person: Person) -> Self {
        Self {
            id: person.id.number(),
            username: person.handle(),
            email: person.email.map(String::from).unwrap_or_default(),
            first_name: person.first_name.into(),
            last_name: person.last_name.into(),
            role: person.role,
            company: person.company.map(CompanyId::number),
        }
    }
}

/// A person's profile.
#[derive(Serialize, ToSchema)]
struct Profile {
    #[serde(flatten)]
    summary: ProfileSummary,
    phone: String,
    is_active: bool,
    date_joined: Time,
}

impl From<Person> for Profile {
    fn from(person: Person) -> Self {
        Self {
            phone: person.phone.to_string(),
            is_active: person.is_active(),
            date_joined: person.created_at,
            summary: person.into(),
        }
    }
}

fields! {
    struct ProfileBody {
        email: Email [required],
        /// Derived from the address if a new profile leaves it out.
        username: Username,
        first_name: NamePart,
        last_name: NamePart,
        phone: Phone,
        role: Role,
        /// Only a superuser can name another company than their own.
        company: Option<IdRef>,
        is_active: bool,
        password: Password,
        /// Checked against `password` on a new profile, if sent.
        password_confirm: String,
        /// Needed to change one's own password.
        current_password: String,
    }
}

impl ProfileBody {
    fn into_edit(self) -> PersonEdit {
        PersonEdit {
            profile: ProfileFields {
                email: self.email,
                username: self.username,
                first_name: self.first_name,
                last_name: self.last_name,
                phone: self.phone,
                ..ProfileFields::default()
            },
            membership: MembershipFields {
                role: self.role,
                company: self.company,
                active: self.is_active,
                ..MembershipFields::default()
            },
            password: self.password,
            current_password: self.current_password,
        }
    }
}

/// List the people whom the caller sees
#[utoipa::path(get, path = "/profiles/", params(LinkPagination), responses((status = 200, body = Vec<Profile>)))]
async fn list_profiles(
    RequireAuth(context): RequireAuth,
    pagination: LinkPagination,
) -> HttpResult<LinkPage<Profile>> {
    Ok(pagination.respond(people::list(&context, &PeopleFilter::default(), &pagination.page_request).await?))
}

/// Add an account to the company
#[utoipa::path(post, path = "/profiles/", request_body = ProfileBody, responses((status = 201, body = Profile)))]
async fn create_profile(
    RequireAuth(context): RequireAuth,
    Body(body): Body<ProfileBody>,
) -> HttpResult<Created<Profile>> {
    let password_confirm = body.password_confirm.clone();
    let PersonEdit { profile, membership, password, .. } = body.into_edit();
    let new_user = NewUser { profile, password, password_confirm };
    Ok(created(people::add(&context, &Field::default(), &new_user, &membership).await?.into()))
}

/// Read a profile
#[utoipa::path(get, path = "/profiles/{id}/", responses((status = 200, body = Profile)))]
async fn read_profile(RequireAuth(context): RequireAuth, path: Path) -> HttpResult<Json<Profile>> {
    Ok(Json(people::read(&context, path.get("id")?).await?.into()))
}

/// Edit a profile
#[utoipa::path(method(put, patch), path = "/profiles/{id}/", request_body = ProfileBody, responses((status = 200, body = Profile)))]
async fn update_profile(
    RequireAuth(context): RequireAuth,
    path: Path,
    Body(body): Body<ProfileBody>,
) -> HttpResult<Json<Profile>> {
    Ok(Json(people::edit(&context, path.get("id")?, &body.into_edit()).await?.into()))
}

/// Delete a person
#[utoipa::path(delete, path = "/profiles/{id}/", responses((status = 204)))]
async fn delete_profile(RequireAuth(context): RequireAuth, path: Path) -> HttpResult<StatusCode> {
    people::delete(&context, path.get("id")?).await?;
    Ok(StatusCode::NO_CONTENT)
}

fields! {
    struct RoleAssignment {
        role: Role [required],
        /// Where a superuser links the account.
        company: Option<IdRef>,
    }
}

/// The person with their new role.
#[derive(Serialize, ToSchema)]
struct RoleAssigned {
    detail: String,
    user: ProfileSummary,
}

/// Give someone a role
///
/// An account with no company is linked to the caller's.
#[utoipa::path(post, path = "/profiles/{id}/assign_role/", request_body = RoleAssignment, responses((status = 200, body = RoleAssigned)))]
async fn assign_role(
    RequireAuth(context): RequireAuth,
    path: Path,
    Body(body): Body<RoleAssignment>,
) -> HttpResult<Json<RoleAssigned>> {
    let person = people::assign_role(&context, path.get("id")?, &body.role, &body.company).await?;
    Ok(Json(RoleAssigned { detail: format!("User role changed to {}.", person.role), user: person.into() }))
}

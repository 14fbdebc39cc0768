use axum::http::StatusCode;
use deskless_app::identity::people::{
    CustomerFields, MembershipFields, NewUser, PeopleFilter, PersonEdit, ProfileFields,
};
use deskless_app::identity::{customers, people, sso};
use deskless_domain::handle::{Email, Username};
use deskless_domain::id::IdRef;
use deskless_domain::identity::organization::{Notes, OrganizationId};
use deskless_domain::identity::person::{Person, PersonKind, Role};
use deskless_domain::identity::profile::{FullName, NamePart, Organization, Password, Signature};
use deskless_domain::input::Field;
use deskless_domain::locale::Locale;
use deskless_domain::search;
use deskless_domain::text::Phone;
use deskless_http::wire::v1::User;
use deskless_http::{
    Api, Body, Created, CursorPagination, HttpResult, Json, Page, Path, Query, RequireAuth, created, fields,
    routes,
};

pub fn api() -> Api {
    Api::new()
        .routes(routes!(list_users, create_user))
        .routes(routes!(read_user, update_user, delete_user))
        .routes(routes!(erase_user))
        .routes(routes!(unlink_sso))
}

fields! {
    pub(super) struct UserBody {
        /// A contact's changes only once they follow the link mailed to the new one.
        email: Option<Email> [required],
        /// Derived from the address if a new account leaves it out.
        username: Option<Username>,
        /// In place of `first_name` and `last_name`.
        name: FullName,
        first_name: NamePart,
        last_name: NamePart,
        phone: Phone,
        /// The language of the mail that they get as a customer. Null for the company's.
        language: Option<Locale>,
        organization: Option<Organization>,
        /// A customer's organization. Once set or cleared here, their domain no longer decides it. Ignored for oneself.
        organization_id: Option<OrganizationId>,
        /// What staff note about a customer, who never sees it. Ignored for oneself.
        notes: Notes,
        email_notifications: bool,
        /// Plain text that goes under a staff member's replies in mail.
        signature: Signature,
        /// For an edit. False means away: auto-assignment gives them no tickets.
        available: bool,
        /// For someone new: `account`, the default, or `contact`.
        kind: PersonKind,
        role: Role,
        /// Null removes an account from its company. Only a superuser can name another.
        company_id: Option<IdRef>,
        is_active: bool,
        /// Ends the person's other sessions.
        password: Password,
        /// Needed to change one's own password.
        current_password: String,
    }
}

impl From<UserBody> for PersonEdit {
    fn from(body: UserBody) -> Self {
        Self {
            profile: ProfileFields {
                // A guest has no address or username, and sending a user back as read is no error.
                email: body.email.unless_null(),
                username: body.username.unless_null(),
                name: body.name,
                first_name: body.first_name,
                last_name: body.last_name,
                phone: body.phone,
                language: body.language,
                organization: body.organization,
                email_notifications: body.email_notifications,
                signature: body.signature,
                available: body.available,
            },
            membership: MembershipFields {
                role: body.role,
                admin: Field::default(),
                company: body.company_id,
                active: body.is_active,
                customer: CustomerFields { organization: body.organization_id, notes: body.notes },
            },
            password: body.password,
            current_password: body.current_password,
        }
    }
}

fields! {
    struct UserFilter {
        role: Role,
        kind: PersonKind,
        /// The start of an address, a username or any word of a name, whatever its case and accents. With several
        /// words, all must match. Agents find their colleagues too, and customers if they see every ticket.
        search: search::Query,
    }
}

/// Adds the fields for staff, unless the viewer is that person: nobody reads the notes about themselves. No role check
/// is needed, because the use cases return other people only to staff.
fn user_seen_by(viewer: IdRef, person: Person) -> User {
    if viewer.matches(person.id) { person.into() } else { User::for_staff(person) }
}

/// List the accounts and contacts whom the caller sees, oldest first
///
/// A search lists them in the order of the words that match.
#[utoipa::path(get, path = "/api/v1/users", params(UserFilter, CursorPagination), responses((status = 200, body = Page<User>)))]
async fn list_users(
    RequireAuth(context): RequireAuth,
    Query(UserFilter { role, kind, search }): Query<UserFilter>,
    CursorPagination(page_request): CursorPagination,
) -> HttpResult<Json<Page<User>>> {
    let viewer = context.person()?;
    let listed = people::list(&context, &PeopleFilter { role, kind, search }, &page_request).await?;
    Ok(Json(listed.map(|person| user_seen_by(viewer, person)).into()))
}

/// Add an account or a contact to the company
#[utoipa::path(post, path = "/api/v1/users", request_body = UserBody, responses((status = 201, body = User)))]
async fn create_user(
    RequireAuth(context): RequireAuth,
    Body(body): Body<UserBody>,
) -> HttpResult<Created<User>> {
    let kind = body.kind.clone();
    let PersonEdit { profile, membership, password, .. } = body.into();
    let new_user = NewUser { profile, password, ..NewUser::default() };
    Ok(created(User::for_staff(people::add(&context, &kind, &new_user, &membership).await?)))
}

/// Read a person
///
/// An agent reads the customers whose tickets they see.
#[utoipa::path(get, path = "/api/v1/users/{id}", responses((status = 200, body = User)))]
async fn read_user(RequireAuth(context): RequireAuth, path: Path) -> HttpResult<Json<User>> {
    Ok(Json(user_seen_by(context.person()?, customers::read_person(&context, path.get("id")?).await?)))
}

/// Edit a person
///
/// An agent can change only `organization_id` and `notes`, of the customers whom they can read.
#[utoipa::path(patch, path = "/api/v1/users/{id}", request_body = UserBody, responses((status = 200, body = User)))]
async fn update_user(
    RequireAuth(context): RequireAuth,
    path: Path,
    Body(body): Body<UserBody>,
) -> HttpResult<Json<User>> {
    let person = customers::edit_person(&context, path.get("id")?, &body.into()).await?;
    Ok(Json(user_seen_by(context.person()?, person)))
}

/// Delete a person
///
/// Their name stays on what they wrote. An account with tickets at another company is only removed from this one.
#[utoipa::path(delete, path = "/api/v1/users/{id}", responses((status = 204)))]
async fn delete_user(RequireAuth(context): RequireAuth, path: Path) -> HttpResult<StatusCode> {
    people::delete(&context, path.get("id")?).await?;
    Ok(StatusCode::NO_CONTENT)
}

/// Erase a person's personal data, name included
///
/// Their tickets stay readable. It also works on someone who was deleted.
#[utoipa::path(post, path = "/api/v1/users/{id}/erase", responses((status = 204)))]
async fn erase_user(RequireAuth(context): RequireAuth, path: Path) -> HttpResult<StatusCode> {
    people::erase(&context, path.get("id")?).await?;
    Ok(StatusCode::NO_CONTENT)
}

/// Unlink an account from the company's identity provider, which ends the sessions that came from it
///
/// It is for oneself, and for someone of lower rank.
#[utoipa::path(delete, path = "/api/v1/users/{id}/sso-link", responses((status = 204)))]
async fn unlink_sso(RequireAuth(context): RequireAuth, path: Path) -> HttpResult<StatusCode> {
    sso::unlink(&context, path.get("id")?).await?;
    Ok(StatusCode::NO_CONTENT)
}

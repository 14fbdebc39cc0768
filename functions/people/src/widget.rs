use axum::extract::State;
use axum::http::{HeaderMap, StatusCode, header};
use deskless_app::identity::people::ProfileFields;
use deskless_app::identity::sessions::SessionTokens;
use deskless_app::identity::visitors::GuestFields;
use deskless_app::identity::{people, visitors};
use deskless_app::{App, Error, companies};
use deskless_auth::Unauthenticated;
use deskless_domain::companies::CompanyStatus;
use deskless_domain::handle::Email;
use deskless_domain::id::{CompanyId, IdRef};
use deskless_domain::identity::person::Person;
use deskless_domain::identity::profile::{ClientValue, FullName};
use deskless_domain::identity::session::AuthChannel;
use deskless_domain::input::{Field, Input};
use deskless_domain::time::Time;
use deskless_http::wire::widget::{ServiceHealth, UserType, WidgetTokens};
use deskless_http::{
    Api, Body, Created, ErrorOverride, HttpError, HttpResult, Json, NoAuth, Path, RequireAuth, created,
    fields, routes,
};
use serde::Serialize;
use utoipa::ToSchema;
use uuid::Uuid;

pub fn api() -> Api {
    let guest_errors = ErrorOverride(|error| match error.status() {
        status if status.is_server_error() => {
            Some((status, "Failed to create guest session: a server error occurred"))
        }
        _ => if_company_not_found(error),
    });
    let registration_errors = ErrorOverride(|error| if_email_taken(error).or(if_company_not_found(error)));
    let conversion_errors = ErrorOverride(|error| {
        if_caller_is_gone(error, "Guest session not found or expired")
            .or(if_email_taken(error))
            .or(error.if_unauthorized("Invalid guest session"))
    });
    let profile_errors = ErrorOverride(|error| if_caller_is_gone(error, "User not found"));
    let session_errors = ErrorOverride(|error| error.if_unauthorized("Session expired or invalid"));
    Api::new()
        .merge(guest_errors.wrap(routes!(create_guest)))
        .merge(registration_errors.wrap(routes!(register_user)))
        .merge(conversion_errors.wrap(routes!(convert_guest)))
        .merge(profile_errors.wrap(routes!(read_profile)))
        .merge(session_errors.wrap(routes!(check_session)))
        .merge(ErrorOverride(if_company_not_found).wrap(routes!(company_info)))
        .routes(routes!(users_health))
}

fn if_company_not_found(error: &HttpError) -> Option<(StatusCode, &'static str)> {
    error.if_not_found("Company not found")
}

/// The token is genuine, but its person no longer exists. An example is a guest whose session has expired.
fn if_caller_is_gone(error: &HttpError, detail: &'static str) -> Option<(StatusCode, &'static str)> {
    matches!(error, HttpError::App(Error::Unauthenticated(Unauthenticated::Gone)))
        .then_some((StatusCode::NOT_FOUND, detail))
}

fn if_email_taken(error: &HttpError) -> Option<(StatusCode, &'static str)> {
    error
        .is_duplicate_value("email")
        .then_some((StatusCode::BAD_REQUEST, "User with this email already exists"))
}

/// The widget API writes times in UTC without the `Z` suffix.
fn without_time_zone(time: Time) -> String {
    time.to_string().trim_end_matches('Z').to_owned()
}

#[derive(Serialize, ToSchema)]
struct WidgetUser {
    user_id: Uuid,
    company_id: Option<Uuid>,
    email: String,
    name: String,
    created_at: String,
}

impl From<&Person> for WidgetUser {
    fn from(person: &Person) -> Self {
        Self {
            user_id: person.id.uuid(),
            company_id: person.company.map(CompanyId::uuid),
            email: person.email.clone().map(String::from).unwrap_or_default(),
            name: person.name(),
            created_at: without_time_zone(person.created_at),
        }
    }
}

#[derive(Serialize, ToSchema)]
struct GuestSession {
    session_id: Uuid,
    company_id: Option<Uuid>,
    ip_address: String,
    user_agent: String,
    created_at: String,
    /// In a profile only, and always false, since conversion ends the guest's tokens.
    #[serde(skip_serializing_if = "Option::is_none")]
    converted: Option<bool>,
}

impl From<&Person> for GuestSession {
    fn from(guest: &Person) -> Self {
        let client = guest.guest_info.clone().unwrap_or_default();
        Self {
            session_id: guest.id.uuid(),
            company_id: guest.company.map(CompanyId::uuid),
            ip_address: client.ip_address.into(),
            user_agent: client.user_agent.into(),
            created_at: without_time_zone(guest.created_at),
            converted: None,
        }
    }
}

fields! {
    struct NewGuest {
        company_id: IdRef [required],
        /// Only noted. The request's own by default.
        ip_address: ClientValue,
        /// The request's own by default.
        user_agent: ClientValue,
    }
}

/// The guest's session and its tokens.
#[derive(Serialize, ToSchema)]
struct GuestCreated {
    message: &'static str,
    session: GuestSession,
    tokens: WidgetTokens,
}

/// A value that the request itself gives. An invalid one is left out, because the caller did not send it as a field.
fn from_request(text: Option<&str>) -> Field<ClientValue> {
    Field::optional("", text.and_then(|text| ClientValue::parse(text).ok()))
}

/// Start a guest session, which lasts 24 hours
#[utoipa::path(post, path = "/users/guest/create", security(()), request_body = NewGuest, responses((status = 201, body = GuestCreated)))]
async fn create_guest(
    NoAuth(context): NoAuth,
    headers: HeaderMap,
    Body(body): Body<NewGuest>,
) -> HttpResult<Created<GuestCreated>> {
    let address = context.address.to_string();
    let user_agent = headers.get(header::USER_AGENT).and_then(|agent| agent.to_str().ok());
    let fields = GuestFields {
        company: body.company_id,
        ip_address: body.ip_address.or(from_request(Some(&address))),
        user_agent: body.user_agent.or(from_request(user_agent)),
    };
    let session = visitors::create_guest(&context, &fields, AuthChannel::Widget).await?;
    let message = "Guest session created successfully";
    Ok(created(GuestCreated { message, session: (&session.person).into(), tokens: session.into() }))
}

fields! {
    struct NewContact {
        company_id: IdRef [required],
        email: Email [required],
        name: FullName [required],
    }
}

/// The contact and their new tokens.
#[derive(Serialize, ToSchema)]
struct ContactSignedIn {
    message: &'static str,
    user: WidgetUser,
    tokens: WidgetTokens,
    #[serde(skip_serializing_if = "Option::is_none")]
    conversion_bonus: Option<&'static str>,
}

impl ContactSignedIn {
    fn new(message: &'static str, session: SessionTokens, conversion_bonus: Option<&'static str>) -> Self {
        Self { message, user: (&session.person).into(), tokens: session.into(), conversion_bonus }
    }
}

fn contact_profile(email: Field<Email>, name: Field<FullName>) -> ProfileFields {
    ProfileFields { email, name: name.and_then(FullName::non_blank), ..ProfileFields::default() }
}

/// Register a contact of a company
#[utoipa::path(post, path = "/users/register", security(()), request_body = NewContact, responses((status = 201, body = ContactSignedIn)))]
async fn register_user(
    NoAuth(context): NoAuth,
    Body(body): Body<NewContact>,
) -> HttpResult<Created<ContactSignedIn>> {
    let profile = contact_profile(body.email, body.name);
    let session =
        visitors::register_contact(&context, &body.company_id, &profile, AuthChannel::Widget).await?;
    Ok(created(ContactSignedIn::new("User registered successfully", session, None)))
}

fields! {
    struct Conversion {
        email: Email [required],
        name: FullName [required],
    }
}

/// Turn the calling guest into a contact, who keeps the guest's tickets
#[utoipa::path(post, path = "/users/convert-guest-to-user", request_body = Conversion, responses((status = 200, body = ContactSignedIn)))]
async fn convert_guest(
    RequireAuth(context): RequireAuth,
    Body(body): Body<Conversion>,
) -> HttpResult<Json<ContactSignedIn>> {
    let profile = contact_profile(body.email, body.name);
    let session = visitors::convert_guest(&context, &profile, AuthChannel::Widget).await?;
    let bonus = Some("Your chat history has been preserved!");
    Ok(Json(ContactSignedIn::new("Guest converted to user successfully", session, bonus)))
}

/// The caller's profile. It has `session` for a guest, and `user` for anyone else.
#[derive(Serialize, ToSchema)]
struct WidgetProfile {
    #[serde(skip_serializing_if = "Option::is_none")]
    user: Option<WidgetUser>,
    #[serde(skip_serializing_if = "Option::is_none")]
    session: Option<GuestSession>,
    user_type: UserType,
}

/// Read one's own profile
#[utoipa::path(get, path = "/users/profile", responses((status = 200, body = WidgetProfile)))]
async fn read_profile(RequireAuth(context): RequireAuth) -> HttpResult<Json<WidgetProfile>> {
    let person = &people::read(&context, context.person()?).await?;
    let (user, session) = match person.into() {
        UserType::Guest => (None, Some(GuestSession { converted: Some(false), ..person.into() })),
        _ => (Some(person.into()), None),
    };
    Ok(Json(WidgetProfile { user, session, user_type: person.into() }))
}

/// Whose session this is, and when it expires.
#[derive(Serialize, ToSchema)]
struct SessionCheck {
    valid: bool,
    user_type: UserType,
    company_id: Option<Uuid>,
    expires_at: String,
}

/// Check a session
#[utoipa::path(get, path = "/users/session/check", responses((status = 200, body = SessionCheck)))]
async fn check_session(RequireAuth(context): RequireAuth) -> HttpResult<Json<SessionCheck>> {
    let (person, until) = people::me(&context).await?;
    let company_id = person.company.map(CompanyId::uuid);
    Ok(Json(SessionCheck {
        valid: true,
        user_type: (&person).into(),
        company_id,
        expires_at: without_time_zone(until),
    }))
}

/// What anyone may read of a company.
#[derive(Serialize, ToSchema)]
struct CompanyInfo {
    company: PublicCompany,
}

#[derive(Serialize, ToSchema)]
struct PublicCompany {
    company_id: Uuid,
    name: String,
    status: CompanyStatus,
}

/// Read what is public of a company
#[utoipa::path(get, path = "/users/company/{company_id}/info", security(()), responses((status = 200, body = CompanyInfo)))]
async fn company_info(NoAuth(context): NoAuth, path: Path) -> HttpResult<Json<CompanyInfo>> {
    let company = companies::read_public(&context, path.get("company_id")?).await?;
    Ok(Json(CompanyInfo {
        company: PublicCompany {
            company_id: company.id.uuid(),
            name: company.name.into(),
            status: company.status,
        },
    }))
}

/// Check that user management is up
#[utoipa::path(get, path = "/users/health", security(()), responses((status = 200, body = ServiceHealth)))]
async fn users_health(State(app): State<App>) -> HttpResult<Json<ServiceHealth>> {
    app.check_health().await?;
    Ok(Json(ServiceHealth::healthy("user_management")))
}

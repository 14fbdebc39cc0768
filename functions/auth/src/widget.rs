use axum::extract::State;
use axum::http::StatusCode;
use deskless_app::companies::{CompanyFields, SignupRole};
use deskless_app::identity::people::{NewUser, ProfileFields};
use deskless_app::identity::sessions::SessionTokens;
use deskless_app::identity::{people, sessions};
use deskless_app::{App, Error, companies};
use deskless_auth::policy::Action;
use deskless_domain::companies::{Company, CompanyName, CompanyStatus};
use deskless_domain::handle::Email;
use deskless_domain::id::CompanyId;
use deskless_domain::identity::profile::Password;
use deskless_domain::identity::session::AuthChannel;
use deskless_http::wire::widget::{ServiceHealth, UserType, WidgetTokens};
use deskless_http::{
    Api, Body, Created, ErrorOverride, HttpResult, Json, NoAuth, RequireAuth, created, fields, routes,
};
use serde::Serialize;
use utoipa::ToSchema;
use uuid::Uuid;

use crate::bodies::{Login, Refresh};

pub fn api() -> Api {
    let registration_errors = ErrorOverride(|error| {
        error
            .is_duplicate_value("email")
            .then_some((StatusCode::BAD_REQUEST, "Company with this email already exists"))
    });
    Api::new()
        .merge(registration_errors.wrap(routes!(register_company)))
        .routes(routes!(login_company))
        .routes(routes!(company_profile))
        .merge(ErrorOverride(|error| error.if_unauthorized("Invalid refresh token")).wrap(routes!(refresh)))
        .merge(ErrorOverride(|error| error.if_unauthorized("Invalid token")).wrap(routes!(verify)))
        .routes(routes!(logout))
        .routes(routes!(auth_health))
}

#[derive(Serialize, ToSchema)]
struct WidgetCompany {
    company_id: Uuid,
    name: String,
    email: String,
    plan: String,
    status: CompanyStatus,
}

impl From<Company> for WidgetCompany {
    fn from(Company { id, name, email, plan, status, .. }: Company) -> Self {
        Self { company_id: id.uuid(), name: name.into(), email: email.into(), plan: plan.into(), status }
    }
}

/// The company and its owner's new tokens.
#[derive(Serialize, ToSchema)]
struct CompanySignedIn {
    message: &'static str,
    company: WidgetCompany,
    tokens: WidgetTokens,
}

impl CompanySignedIn {
    fn new(message: &'static str, session: SessionTokens, company: Company) -> Self {
        Self { message, company: company.into(), tokens: session.into() }
    }
}

fields! {
    struct CompanyRegistration {
        name: CompanyName [required],
        email: Email [required],
        password: Password [required],
    }
}

/// Create a company together with its owner's account
#[utoipa::path(post, path = "/auth/company/register", security(()), request_body = CompanyRegistration, responses((status = 201, body = CompanySignedIn)))]
async fn register_company(
    NoAuth(context): NoAuth,
    Body(body): Body<CompanyRegistration>,
) -> HttpResult<Created<CompanySignedIn>> {
    let profile = ProfileFields { email: body.email, ..ProfileFields::default() };
    let owner = NewUser { profile, password: body.password, ..NewUser::default() };
    let role = SignupRole::Owner(Box::new(CompanyFields { name: body.name, ..CompanyFields::default() }));
    let (session, company) = companies::sign_up(&context, &owner, &role, AuthChannel::Widget).await?;
    let company =
        company.ok_or_else(|| Error::Internal("an owner signed up without a company".to_owned()))?;
    Ok(created(CompanySignedIn::new("Company registered successfully", session, company)))
}

/// Sign in as a company's owner
#[utoipa::path(post, path = "/auth/company/login", security(()), request_body = Login, responses((status = 200, body = CompanySignedIn)))]
async fn login_company(
    NoAuth(context): NoAuth,
    Body(body): Body<Login>,
) -> HttpResult<Json<CompanySignedIn>> {
    let (session, company) = sessions::sign_in_as_owner(&context, &body.into(), AuthChannel::Widget).await?;
    Ok(Json(CompanySignedIn::new("Login successful", session, company)))
}

/// The company that the caller owns.
#[derive(Serialize, ToSchema)]
struct CompanyProfile {
    company: WidgetCompany,
}

/// Read the company that the caller owns
#[utoipa::path(get, path = "/auth/company/profile", responses((status = 200, body = CompanyProfile)))]
async fn company_profile(RequireAuth(context): RequireAuth) -> HttpResult<Json<CompanyProfile>> {
    Ok(Json(CompanyProfile {
        company: companies::read_own(&context.requiring(Action::ManageCompany)).await?.into(),
    }))
}

/// Exchange a refresh token for a new pair
#[utoipa::path(post, path = "/auth/refresh", security(()), request_body = Refresh, responses((status = 200, body = WidgetTokens)))]
async fn refresh(NoAuth(context): NoAuth, Body(body): Body<Refresh>) -> HttpResult<Json<WidgetTokens>> {
    Ok(Json(sessions::refresh(&context, &body.refresh_token, AuthChannel::Widget).await?.into()))
}

/// Whom the token belongs to.
#[derive(Serialize, ToSchema)]
struct Verified {
    valid: bool,
    user_type: UserType,
    company_id: Option<Uuid>,
    email: Option<String>,
}

/// Check a token
#[utoipa::path(get, path = "/auth/verify", responses((status = 200, body = Verified)))]
async fn verify(RequireAuth(context): RequireAuth) -> HttpResult<Json<Verified>> {
    let (person, _) = people::me(&context).await?;
    let user_type = (&person).into();
    let company_id = person.company.map(CompanyId::uuid);
    Ok(Json(Verified { valid: true, user_type, company_id, email: person.email.map(String::from) }))
}

/// Confirms that the caller is signed out.
#[derive(Serialize, ToSchema)]
struct LoggedOut {
    message: &'static str,
}

/// Sign out
#[utoipa::path(post, path = "/auth/company/logout", responses((status = 200, body = LoggedOut)))]
async fn logout(RequireAuth(context): RequireAuth) -> HttpResult<Json<LoggedOut>> {
    sessions::sign_out(&context).await?;
    Ok(Json(LoggedOut { message: "Logout successful" }))
}

/// Check that sign-in is up
#[utoipa::path(get, path = "/auth/health", security(()), responses((status = 200, body = ServiceHealth)))]
async fn auth_health(State(app): State<App>) -> HttpResult<Json<ServiceHealth>> {
    app.check_health().await?;
    Ok(Json(ServiceHealth::healthy("authentication")))
}

use deskless_app::identity::people::{NewUser, ProfileFields};
use deskless_app::identity::{people, sessions};
use deskless_domain::handle::{Email, Username};
use deskless_domain::id::CompanyId;
use deskless_domain::identity::person::{Person, Role};
use deskless_domain::identity::profile::{NamePart, Password};
use deskless_domain::identity::session::AuthChannel;
use deskless_domain::text::Phone;
use deskless_domain::time::Time;
use deskless_http::{Api, Body, Created, HttpResult, Json, NoAuth, created, fields, routes};
use serde::Serialize;
use utoipa::ToSchema;

use crate::bodies::Login;

pub fn api() -> Api {
    Api::new().routes(routes!(register)).routes(routes!(obtain_token)).routes(routes!(refresh_token))
}

fields! {
    struct Registration {
        email: Email [required],
        /// Derived from the address if left out.
        username: Username,
        password: Password [required],
        password_confirm: String [required],
        first_name: NamePart,
        last_name: NamePart,
        phone: Phone,
    }
}

/// The new account.
#[derive(Serialize, ToSchema)]
struct Registered {
    id: u64,
    email: String,
    username: String,
    first_name: String,
    last_name: String,
    role: Role,
    company: Option<u64>,
    date_joined: Time,
}

impl From<Person> for Registered {
    fn from(person: Person) -> Self {
        Self {
            id: person.id.number(),
            username: person.handle(),
            email: person.email.map(String::from).unwrap_or_default(),
            first_name: person.first_name.into(),
            last_name: person.last_name.into(),
            role: person.role,
            company: person.company.map(CompanyId::number),
            date_joined: person.created_at,
        }
    }
}

/// Register an account
#[utoipa::path(post, path = "/register/", security(()), request_body = Registration, responses((status = 201, body = Registered)))]
async fn register(
    NoAuth(context): NoAuth,
    Body(body): Body<Registration>,
) -> HttpResult<Created<Registered>> {
    let Registration { email, username, password, password_confirm, first_name, last_name, phone } = body;
    let username = username.required_without(&email);
    let profile = ProfileFields { email, username, first_name, last_name, phone, ..ProfileFields::default() };
    let new_user = NewUser { profile, password, password_confirm };
    Ok(created(people::register(&context, &new_user, AuthChannel::Ticketing).await?.into()))
}

/// A new access token and refresh token.
#[derive(Serialize, ToSchema)]
struct TokenPair {
    access: String,
    refresh: String,
}

/// Sign in
#[utoipa::path(post, path = "/token/", security(()), request_body = Login, responses((status = 200, body = TokenPair)))]
async fn obtain_token(NoAuth(context): NoAuth, Body(body): Body<Login>) -> HttpResult<Json<TokenPair>> {
    let tokens = sessions::sign_in(&context, &body.into(), AuthChannel::Ticketing).await?;
    Ok(Json(TokenPair { access: tokens.access, refresh: tokens.refresh }))
}

fields! {
    struct TokenRefresh {
        refresh: String [required],
    }
}

/// A new access token.
#[derive(Serialize, ToSchema)]
struct RefreshedToken {
    access: String,
    /// Only if the refresh token came from another API. That token is now used up, and this one replaces it.
    #[serde(skip_serializing_if = "Option::is_none")]
    refresh: Option<String>,
}

/// Get a new access token
#[utoipa::path(post, path = "/token/refresh/", security(()), request_body = TokenRefresh, responses((status = 200, body = RefreshedToken)))]
async fn refresh_token(
    NoAuth(context): NoAuth,
    Body(body): Body<TokenRefresh>,
) -> HttpResult<Json<RefreshedToken>> {
    let session = sessions::refresh(&context, &body.refresh, AuthChannel::Ticketing).await?;
    Ok(Json(RefreshedToken { access: session.access, refresh: session.rotates.then_some(session.refresh) }))
}

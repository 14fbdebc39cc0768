use deskless_app::people::{self, Newcomer, ProfileFields};
use deskless_app::sign_in::{self, Credentials};
use deskless_domain::handle::{Email, Username};
use deskless_domain::id::CompanyId;
use deskless_domain::person::{NamePart, Password, Person, Role};
use deskless_domain::text::Phone;
use deskless_domain::time::Time;
use deskless_http::{Api, Body, Created, Json, Public, Reply, created, fields};
use serde::Serialize;
use utoipa::ToSchema;
use utoipa_axum::routes;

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
async fn register(Public(call): Public, Body(body): Body<Registration>) -> Reply<Created<Registered>> {
    let Registration { email, username, password, password_confirm, first_name, last_name, phone } = body;
    let profile = ProfileFields { email, username, first_name, last_name, phone };
    Ok(created(people::register(&call, &Newcomer { profile, password, password_confirm }).await?.into()))
}

fields! {
    struct TokenRequest {
        email: Email [required],
        password: String [required],
    }
}

#[derive(Serialize, ToSchema)]
struct TokenPair {
    access: String,
    refresh: String,
}

/// Sign in
#[utoipa::path(post, path = "/token/", security(()), request_body = TokenRequest, responses((status = 200, body = TokenPair)))]
async fn obtain_token(Public(call): Public, Body(body): Body<TokenRequest>) -> Reply<Json<TokenPair>> {
    let tokens =
        sign_in::with_password(&call, &Credentials { email: body.email, password: body.password }).await?;
    Ok(Json(TokenPair { access: tokens.access, refresh: tokens.refresh }))
}

fields! {
    struct TokenRefresh {
        refresh: String [required],
    }
}

#[derive(Serialize, ToSchema)]
struct RefreshedToken {
    access: String,
}

/// Get a new access token
#[utoipa::path(post, path = "/token/refresh/", security(()), request_body = TokenRefresh, responses((status = 200, body = RefreshedToken)))]
async fn refresh_token(Public(call): Public, Body(body): Body<TokenRefresh>) -> Reply<Json<RefreshedToken>> {
    Ok(Json(RefreshedToken { access: sign_in::refresh(&call, &body.refresh).await? }))
}

use deskless_app::companies;
use deskless_app::companies::{CompanyFields, SignupRole};
use deskless_app::identity::people::{NewUser, ProfileFields};
use deskless_app::identity::sessions;
use deskless_app::identity::sessions::SessionTokens;
use deskless_domain::handle::Email;
use deskless_domain::identity::person::Role;
use deskless_domain::identity::profile::{NamePart, Organization, Password};
use deskless_domain::identity::session::AuthChannel;
use deskless_domain::input::{Field, FieldError};
use deskless_domain::text::Phone;
use deskless_http::{Api, Body, Created, HttpResult, Json, NoAuth, created, fields, routes};
use serde::Serialize;
use utoipa::ToSchema;

use crate::bodies::{Login, Refresh};

pub fn api() -> Api {
    Api::new().routes(routes!(register)).routes(routes!(login)).routes(routes!(refresh))
}

/// The account and its new tokens.
#[derive(Serialize, ToSchema)]
struct AccountTokens {
    access_token: String,
    refresh_token: String,
    user: AccountUser,
}

#[derive(Serialize, ToSchema)]
struct AccountUser {
    id: u64,
    email: String,
    role: Role,
}

impl From<SessionTokens> for AccountTokens {
    fn from(SessionTokens { person, access, refresh, .. }: SessionTokens) -> Self {
        let email = person.email.map(String::from).unwrap_or_default();
        Self {
            access_token: access,
            refresh_token: refresh,
            user: AccountUser { id: person.id.number(), email, role: person.role },
        }
    }
}

fields! {
    struct AccountRegistration {
        email: Email [required],
        /// Needs an upper-case letter, a lower-case letter, a digit and one of `!@#$%^&*(),.?":{}|<>`.
        password: Password [required],
        first_name: NamePart,
        last_name: NamePart,
        phone: Phone,
        /// `user` or `owner`. Left out, it is `owner` if there is a `company`.
        role: Option<String>,
        /// The company that an owner creates, or the organization noted on a user's profile.
        company: Option<Organization>,
    }
}

/// Register and sign in
#[utoipa::path(post, path = "/api/auth/register/", security(()), request_body = AccountRegistration, responses((status = 201, body = AccountTokens)))]
async fn register(
    NoAuth(context): NoAuth,
    Body(body): Body<AccountRegistration>,
) -> HttpResult<Created<AccountTokens>> {
    let AccountRegistration { email, password, first_name, last_name, phone, role, company } = body;
    let mut profile = ProfileFields { email, first_name, last_name, phone, ..ProfileFields::default() };
    let signup_role = signup_role(&role, &company);
    if let SignupRole::User = signup_role {
        profile.organization = company;
    }
    let new_user =
        NewUser { profile, password: password.and_then(require_mixed_characters), ..NewUser::default() };
    let (tokens, _) = companies::sign_up(&context, &new_user, &signup_role, AuthChannel::Account).await?;
    Ok(created(tokens.into()))
}

/// A `role` that is neither `user` nor `owner` is not allowed, even if it is not a string.
fn signup_role(role: &Field<Option<String>>, company: &Field<Option<Organization>>) -> SignupRole {
    let is_role_invalid = role.get().is_none() && !role.is_absent();
    let has_no_company = company.is_absent() || company.get() == Some(&None);
    match role.get().and_then(|name| name.as_deref()) {
        None if is_role_invalid => SignupRole::NotAllowed,
        Some("user") => SignupRole::User,
        None if has_no_company => SignupRole::User,
        Some("owner") | None => SignupRole::Owner(Box::new(company_fields(company))),
        Some(_) => SignupRole::NotAllowed,
    }
}

/// The fields of the new owner's company. Any validation error of `company` is put on the name, so that it is
/// reported once.
fn company_fields(company: &Field<Option<Organization>>) -> CompanyFields {
    let name = company.clone().and_then(|company| Ok(company.ok_or(FieldError::Required)?.name));
    let Some(Organization { address, phone, email, .. }) = company.get().cloned().flatten() else {
        return CompanyFields { name, ..CompanyFields::default() };
    };
    CompanyFields {
        name,
        address: Field::given("company", address),
        phone: Field::given("company", phone),
        email: email.map(|email| Field::given("company", email)).unwrap_or_default(),
        ..CompanyFields::default()
    }
}

/// Only the account API has this password rule. The others check only the length.
fn require_mixed_characters(password: Password) -> Result<Password, FieldError> {
    let has = |kind: fn(char) -> bool| password.expose().chars().any(kind);
    let kinds = [
        ("an upper-case letter", has(char::is_uppercase)),
        ("a lower-case letter", has(char::is_lowercase)),
        ("a digit", has(|c| c.is_ascii_digit())),
        ("one of !@#$%^&*(),.?\":{}|<>", has(|c| "!@#$%^&*(),.?\":{}|<>".contains(c))),
    ];
    let missing: Vec<_> = kinds.iter().filter(|(_, present)| !present).map(|(kind, _)| *kind).collect();
    if missing.is_empty() {
        Ok(password)
    } else {
        Err(FieldError::other(format!("The password needs {}.", missing.join(" and "))))
    }
}

/// Sign in
#[utoipa::path(post, path = "/api/auth/login/", security(()), request_body = Login, responses((status = 200, body = AccountTokens)))]
async fn login(NoAuth(context): NoAuth, Body(body): Body<Login>) -> HttpResult<Json<AccountTokens>> {
    Ok(Json(sessions::sign_in(&context, &body.into(), AuthChannel::Account).await?.into()))
}

/// Exchange a refresh token for a new pair
#[utoipa::path(post, path = "/api/auth/refresh/", security(()), request_body = Refresh, responses((status = 200, body = AccountTokens)))]
async fn refresh(NoAuth(context): NoAuth, Body(body): Body<Refresh>) -> HttpResult<Json<AccountTokens>> {
    Ok(Json(sessions::refresh(&context, &body.refresh_token, AuthChannel::Account).await?.into()))
}

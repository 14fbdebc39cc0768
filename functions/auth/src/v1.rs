use axum::http::StatusCode;
use deskless_app::companies;
use deskless_app::companies::SignupRole;
use deskless_app::identity::people::{NewUser, ProfileFields};
use deskless_app::identity::sessions;
use deskless_domain::handle::{Email, Slug, Username};
use deskless_domain::identity::profile::{FullName, NamePart, Password};
use deskless_domain::identity::session::AuthChannel;
use deskless_domain::identity::two_factor::OneTimeCode;
use deskless_domain::text::Phone;
use deskless_http::wire::v1::Tokens;
use deskless_http::{
    Api, Body, Created, HttpError, HttpResult, Json, NoAuth, RequireAuth, created, fields, routes,
};
use serde::Serialize;
use utoipa::ToSchema;

use crate::bodies::{Login, Refresh};

pub fn api() -> Api {
    Api::new()
        .routes(routes!(register))
        .routes(routes!(login))
        .routes(routes!(refresh))
        .routes(routes!(logout))
        .routes(routes!(ask_for_password_reset))
        .routes(routes!(reset_password))
        .routes(routes!(ask_for_link))
        .routes(routes!(follow_link))
}

fields! {
    struct SignUp {
        email: Email [required],
        password: Password [required],
        /// Derived from the address if left out.
        username: Username,
        /// In place of `first_name` and `last_name`.
        name: FullName,
        first_name: NamePart,
        last_name: NamePart,
        phone: Phone,
    }
}

/// Register and sign in
#[utoipa::path(post, path = "/api/v1/auth/register", security(()), request_body = SignUp, responses((status = 201, body = Tokens)))]
async fn register(NoAuth(context): NoAuth, Body(body): Body<SignUp>) -> HttpResult<Created<Tokens>> {
    let SignUp { email, password, username, name, first_name, last_name, phone } = body;
    let profile =
        ProfileFields { email, username, name, first_name, last_name, phone, ..ProfileFields::default() };
    let new_user = NewUser { profile, password, ..NewUser::default() };
    let (tokens, _) = companies::sign_up(&context, &new_user, &SignupRole::User, AuthChannel::V1).await?;
    Ok(created(tokens.into()))
}

/// Sign in
#[utoipa::path(post, path = "/api/v1/auth/login", security(()), request_body = Login, responses((status = 200, body = Tokens)))]
async fn login(NoAuth(context): NoAuth, Body(body): Body<Login>) -> HttpResult<Json<Tokens>> {
    Ok(Json(sessions::sign_in(&context, &body.into(), AuthChannel::V1).await?.into()))
}

/// Exchange a refresh token for a new pair
#[utoipa::path(post, path = "/api/v1/auth/refresh", security(()), request_body = Refresh, responses((status = 200, body = Tokens)))]
async fn refresh(NoAuth(context): NoAuth, Body(body): Body<Refresh>) -> HttpResult<Json<Tokens>> {
    Ok(Json(sessions::refresh(&context, &body.refresh_token, AuthChannel::V1).await?.into()))
}

fields! {
    struct Logout {
        /// Identifies the session if there is no valid access token to send.
        refresh_token: String,
    }
}

/// Sign out
#[utoipa::path(post, path = "/api/v1/auth/logout", security((), ("bearer" = [])), request_body = Logout, responses((status = 204)))]
async fn logout(
    signed_in: Result<RequireAuth, HttpError>,
    NoAuth(context): NoAuth,
    Body(body): Body<Logout>,
) -> HttpResult<StatusCode> {
    match signed_in {
        Err(_) if !body.refresh_token.is_absent() => {
            sessions::sign_out_by_refresh_token(&context, &body.refresh_token).await?
        }
        signed_in => sessions::sign_out(&signed_in?.0).await?,
    }
    Ok(StatusCode::NO_CONTENT)
}

/// Confirms the request. It is the same whether or not the address is known.
#[derive(Serialize, ToSchema)]
struct MailAskedFor {
    detail: &'static str,
}

const MAIL_REQUESTED: (StatusCode, Json<MailAskedFor>) = (
    StatusCode::ACCEPTED,
    Json(MailAskedFor { detail: "If the address is known, a link is on its way to it." }),
);

fields! {
    struct ResetRequest {
        email: Email [required],
    }
}

/// Mail a password reset link to an account
#[utoipa::path(post, path = "/api/v1/auth/password-reset", security(()), request_body = ResetRequest, responses((status = 202, body = MailAskedFor)))]
async fn ask_for_password_reset(
    NoAuth(context): NoAuth,
    Body(body): Body<ResetRequest>,
) -> HttpResult<(StatusCode, Json<MailAskedFor>)> {
    sessions::request_password_reset(&context, &body.email).await?;
    Ok(MAIL_REQUESTED)
}

fields! {
    struct Reset {
        /// From the link in the mail.
        token: String [required],
        password: Password [required],
        /// For an account with two-factor sign-in: a code from its app, or a recovery code.
        otp: OneTimeCode,
    }
}

/// Set a new password with a reset link, which ends every session
#[utoipa::path(post, path = "/api/v1/auth/password-reset/confirm", security(()), request_body = Reset, responses((status = 204)))]
async fn reset_password(NoAuth(context): NoAuth, Body(body): Body<Reset>) -> HttpResult<StatusCode> {
    sessions::reset_password(&context, &body.token, &body.password, &body.otp).await?;
    Ok(StatusCode::NO_CONTENT)
}

fields! {
    struct LinkRequest {
        company: Slug [required],
        email: Email [required],
    }
}

/// Mail a sign-in link to a company's contact
#[utoipa::path(post, path = "/api/v1/auth/link", security(()), request_body = LinkRequest, responses((status = 202, body = MailAskedFor)))]
async fn ask_for_link(
    NoAuth(context): NoAuth,
    Body(body): Body<LinkRequest>,
) -> HttpResult<(StatusCode, Json<MailAskedFor>)> {
    sessions::request_sign_in_link(&context, &body.company, &body.email).await?;
    Ok(MAIL_REQUESTED)
}

fields! {
    struct FollowedLink {
        /// From the link in the mail.
        token: String [required],
    }
}

/// Sign a contact in with a mailed link, or confirm their new address
#[utoipa::path(post, path = "/api/v1/auth/link/confirm", security(()), request_body = FollowedLink, responses((status = 200, body = Tokens)))]
async fn follow_link(NoAuth(context): NoAuth, Body(body): Body<FollowedLink>) -> HttpResult<Json<Tokens>> {
    Ok(Json(sessions::follow_link(&context, &body.token, AuthChannel::V1).await?.into()))
}

use axum::http::StatusCode;
use deskless_app::identity::invitations;
use deskless_app::identity::invitations::InvitationAcceptance;
use deskless_app::identity::people::ProfileFields;
use deskless_domain::handle::{Email, Slug, Username};
use deskless_domain::identity::email_link;
use deskless_domain::identity::person::Role;
use deskless_domain::identity::profile::{FullName, NamePart, Password};
use deskless_domain::identity::session::AuthChannel;
use deskless_domain::identity::two_factor::OneTimeCode;
use deskless_domain::time::Time;
use deskless_http::wire::v1::{InCompany, Tokens};
use deskless_http::{
    Api, Body, Created, CursorPagination, HttpResult, Json, OptionalAuth, Page, Path, Query, RequireAuth,
    created, fields, routes,
};
use serde::Serialize;
use utoipa::ToSchema;
use uuid::Uuid;

pub fn api() -> Api {
    Api::new()
        .routes(routes!(list_invitations, invite))
        .routes(routes!(withdraw_invitation))
        .routes(routes!(accept_invitation))
}

/// An invitation to join a company.
#[derive(Serialize, ToSchema)]
struct Invitation {
    id: Uuid,
    company_id: Uuid,
    email: String,
    role: Role,
    invited_by_user_id: Uuid,
    created_at: Time,
    expires_at: Time,
}

impl From<email_link::Invitation> for Invitation {
    fn from(invitation: email_link::Invitation) -> Self {
        Self {
            id: invitation.id.uuid(),
            company_id: invitation.company.uuid(),
            email: invitation.email.into(),
            role: invitation.role,
            invited_by_user_id: invitation.invited_by.uuid(),
            created_at: invitation.created_at,
            expires_at: invitation.expires_at,
        }
    }
}

/// List the invitations that are still open, newest first
#[utoipa::path(get, path = "/api/v1/invitations", params(InCompany, CursorPagination), responses((status = 200, body = Page<Invitation>)))]
async fn list_invitations(
    RequireAuth(context): RequireAuth,
    Query(query): Query<InCompany>,
    CursorPagination(page_request): CursorPagination,
) -> HttpResult<Json<Page<Invitation>>> {
    Ok(Json(invitations::list(&context, &query.company, &page_request).await?.into()))
}

fields! {
    struct NewInvitation {
        email: Email [required],
        /// `agent` by default.
        role: Role,
        /// For a superuser. The caller's own by default.
        company: Slug,
    }
}

/// Invite someone by mail
#[utoipa::path(post, path = "/api/v1/invitations", request_body = NewInvitation, responses((status = 201, body = Invitation)))]
async fn invite(
    RequireAuth(context): RequireAuth,
    Body(body): Body<NewInvitation>,
) -> HttpResult<Created<Invitation>> {
    Ok(created(invitations::invite(&context, &body.company, &body.email, &body.role).await?.into()))
}

/// Withdraw an invitation
#[utoipa::path(delete, path = "/api/v1/invitations/{id}", params(InCompany), responses((status = 204)))]
async fn withdraw_invitation(
    RequireAuth(context): RequireAuth,
    path: Path,
    Query(query): Query<InCompany>,
) -> HttpResult<StatusCode> {
    invitations::withdraw(&context, &query.company, path.get("id")?).await?;
    Ok(StatusCode::NO_CONTENT)
}

fields! {
    struct AcceptedInvitation {
        /// From the link in the mail.
        token: String [required],
        /// The new account's. If the address has an account, send its password or its access token.
        password: Password,
        /// For an account with two-factor sign-in: a code from its app, or a recovery code.
        otp: OneTimeCode,
        /// True makes a new account even if another has the address, unless that one has verified it. The other account
        /// loses the address, and can no longer sign in.
        new_account: bool,
        username: Username,
        name: FullName,
        first_name: NamePart,
        last_name: NamePart,
    }
}

/// Accept an invitation and sign in
#[utoipa::path(post, path = "/api/v1/invitations/accept", security((), ("bearer" = [])), request_body = AcceptedInvitation, responses((status = 200, body = Tokens)))]
async fn accept_invitation(
    OptionalAuth(context): OptionalAuth,
    Body(body): Body<AcceptedInvitation>,
) -> HttpResult<Json<Tokens>> {
    let AcceptedInvitation { token, password, otp, new_account, username, name, first_name, last_name } =
        body;
    let profile = ProfileFields { username, name, first_name, last_name, ..ProfileFields::default() };
    let acceptance = InvitationAcceptance { token, profile, password, otp, new_account };
    Ok(Json(invitations::accept(&context, &acceptance, AuthChannel::V1).await?.into()))
}

use axum::http::StatusCode;
use deskless_app::identity::sso::{self, ProviderResponse, SsoFields, SsoRedirectTarget, StartedSsoFlow};
use deskless_domain::handle::Slug;
use deskless_domain::id::CompanyId;
use deskless_domain::identity::session::AuthChannel;
use deskless_domain::identity::sso::{ClientId, ClientSecret, Issuer, RedirectUri, SsoProvider};
use deskless_domain::identity::two_factor::OneTimeCode;
use deskless_http::wire::v1::{InCompany, Tokens};
use deskless_http::{Api, Body, HttpResult, Json, NoAuth, Query, RequestOrigin, RequireAuth, fields, routes};
use deskless_oidc::HttpOidcClient;
use serde::Serialize;
use utoipa::ToSchema;

pub fn api() -> Api {
    Api::new()
        .routes(routes!(read_sso, save_sso, update_sso, delete_sso))
        .routes(routes!(start_sso))
        .routes(routes!(start_sso_link))
        .routes(routes!(finish_sso))
}

/// A company's OpenID Connect provider. Its client secret is never shown.
#[derive(Serialize, ToSchema)]
struct Sso {
    issuer: String,
    client_id: String,
    required: bool,
    /// The console's redirect URI, on the host that was called. Register it with the provider.
    redirect_uri: String,
}

impl Sso {
    fn of(origin: &str, (company, provider): (CompanyId, SsoProvider)) -> Self {
        Self {
            issuer: provider.issuer.into(),
            client_id: provider.client_id.into(),
            required: provider.required,
            redirect_uri: RedirectUri::of_console(origin, company).into(),
        }
    }
}

fields! {
    struct SsoBody {
        /// Exactly as the provider's discovery document has it. It is fetched when it changes.
        issuer: Issuer [required],
        client_id: ClientId [required],
        /// Needed at first, and whenever the issuer changes.
        client_secret: ClientSecret,
        /// Whether staff other than the owner must sign in this way. The owner must have done so first.
        required: bool,
    }
}

impl From<SsoBody> for SsoFields {
    fn from(SsoBody { issuer, client_id, client_secret, required }: SsoBody) -> Self {
        Self { issuer, client_id, client_secret, required }
    }
}

/// Read the company's identity provider
#[utoipa::path(get, path = "/api/v1/sso", params(InCompany), responses((status = 200, body = Sso)))]
async fn read_sso(
    RequireAuth(context): RequireAuth,
    RequestOrigin(origin): RequestOrigin,
    Query(query): Query<InCompany>,
) -> HttpResult<Json<Sso>> {
    Ok(Json(Sso::of(&origin, sso::read(&context, &query.company).await?)))
}

/// Set the company's identity provider
///
/// A new issuer or client id ends the sessions that came from the former one.
#[utoipa::path(put, path = "/api/v1/sso", params(InCompany), request_body = SsoBody, responses((status = 200, body = Sso)))]
async fn save_sso(
    RequireAuth(context): RequireAuth,
    RequestOrigin(origin): RequestOrigin,
    Query(query): Query<InCompany>,
    Body(body): Body<SsoBody>,
) -> HttpResult<Json<Sso>> {
    let saved = sso::save(&context, &HttpOidcClient::new(&context), &query.company, &body.into()).await?;
    Ok(Json(Sso::of(&origin, saved)))
}

/// Edit the company's identity provider
#[utoipa::path(patch, path = "/api/v1/sso", params(InCompany), request_body = SsoBody, responses((status = 200, body = Sso)))]
async fn update_sso(
    auth: RequireAuth,
    origin: RequestOrigin,
    query: Query<InCompany>,
    body: Body<SsoBody>,
) -> HttpResult<Json<Sso>> {
    save_sso(auth, origin, query, body).await
}

/// Remove the company's identity provider, which ends the sessions that came from it
#[utoipa::path(delete, path = "/api/v1/sso", params(InCompany), responses((status = 204)))]
async fn delete_sso(
    RequireAuth(context): RequireAuth,
    Query(query): Query<InCompany>,
) -> HttpResult<StatusCode> {
    sso::delete(&context, &query.company).await?;
    Ok(StatusCode::NO_CONTENT)
}

/// An attempt at single sign-on, good for 10 minutes.
#[derive(Serialize, ToSchema)]
struct SsoFlow {
    /// Send the browser here.
    authorization_url: String,
    /// Keep this secret, and send it with the provider's answer to `/api/v1/auth/sso/confirm`.
    flow_token: String,
}

impl From<StartedSsoFlow> for SsoFlow {
    fn from(StartedSsoFlow { authorization_url, token, .. }: StartedSsoFlow) -> Self {
        Self { authorization_url, flow_token: token }
    }
}

fields! {
    struct SsoStart {
        /// Needed unless there is an `invitation_token`.
        company: Slug,
        /// From the link of an invitation. The flow then makes a new account.
        invitation_token: String,
        /// With an invitation: true takes the address from an account that has not verified it.
        new_account: bool,
        /// Your own page, which must be registered with the provider.
        redirect_uri: RedirectUri [required],
    }
}

/// Start to sign in through a company's identity provider
#[utoipa::path(post, path = "/api/v1/auth/sso", security(()), request_body = SsoStart, responses((status = 200, body = SsoFlow)))]
async fn start_sso(NoAuth(context): NoAuth, Body(body): Body<SsoStart>) -> HttpResult<Json<SsoFlow>> {
    let (client, target) = (HttpOidcClient::new(&context), SsoRedirectTarget::Client(body.redirect_uri));
    let flow = if body.invitation_token.is_absent() {
        sso::start_sign_in(&context, &client, &body.company, &target).await?
    } else {
        sso::start_invitation(&context, &client, &body.invitation_token, &body.new_account, &target).await?
    };
    Ok(Json(flow.into()))
}

fields! {
    struct SsoLinkStart {
        password: String [required],
        /// Your own page, which must be registered with the provider.
        redirect_uri: RedirectUri [required],
    }
}

/// Start to link one's own account to the company's identity provider
#[utoipa::path(post, path = "/api/v1/auth/sso/link", request_body = SsoLinkStart, responses((status = 200, body = SsoFlow)))]
async fn start_sso_link(
    RequireAuth(context): RequireAuth,
    Body(body): Body<SsoLinkStart>,
) -> HttpResult<Json<SsoFlow>> {
    let target = SsoRedirectTarget::Client(body.redirect_uri);
    Ok(Json(sso::start_link(&context, &HttpOidcClient::new(&context), &body.password, &target).await?.into()))
}

fields! {
    struct SsoConfirmation {
        flow_token: String [required],
        /// This and the next two are the parameters that the provider sent the browser back with.
        code: String [required],
        state: String [required],
        iss: String,
        /// For an account with two-factor sign-in. After `two_factor_required`, send the same request again with it.
        otp: OneTimeCode,
    }
}

/// Finish signing in through an identity provider
///
/// The session reaches only that provider's company, and cannot change the account's password or address.
#[utoipa::path(post, path = "/api/v1/auth/sso/confirm", security(()), request_body = SsoConfirmation, responses((status = 200, body = Tokens)))]
async fn finish_sso(NoAuth(context): NoAuth, Body(body): Body<SsoConfirmation>) -> HttpResult<Json<Tokens>> {
    let SsoConfirmation { flow_token, code, state, iss, otp } = body;
    let response = ProviderResponse { code, state, issuer: iss, ..ProviderResponse::default() };
    let client = HttpOidcClient::new(&context);
    Ok(Json(sso::finish(&context, &client, &flow_token, &response, &otp, AuthChannel::V1).await?.into()))
}

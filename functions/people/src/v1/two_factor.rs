use axum::http::StatusCode;
use deskless_app::identity::two_factor::{self, Reauthentication};
use deskless_domain::identity::two_factor::OneTimeCode;
use deskless_http::{Api, Body, HttpResult, Json, Path, RequireAuth, fields, routes};
use serde::Serialize;
use utoipa::ToSchema;

pub fn api() -> Api {
    Api::new()
        .routes(routes!(read_two_factor, begin_two_factor_setup))
        .routes(routes!(confirm_two_factor_setup))
        .routes(routes!(renew_recovery_codes))
        .routes(routes!(remove_own_two_factor))
        .routes(routes!(remove_two_factor))
}

/// The state of the caller's two-factor sign-in.
#[derive(Serialize, ToSchema)]
struct TwoFactor {
    enabled: bool,
    /// Whether the caller's company requires it of them.
    required: bool,
    recovery_codes_left: usize,
}

/// Read the state of one's two-factor sign-in
#[utoipa::path(get, path = "/api/v1/me/two-factor", responses((status = 200, body = TwoFactor)))]
async fn read_two_factor(RequireAuth(context): RequireAuth) -> HttpResult<Json<TwoFactor>> {
    let status = two_factor::status(&context).await?;
    Ok(Json(TwoFactor {
        enabled: status.is_enabled,
        required: status.is_required,
        recovery_codes_left: status.recovery_codes_left,
    }))
}

fields! {
    struct TwoFactorChange {
        password: String [required],
        /// Needed once two-factor sign-in is on: a code from the present app, or a recovery code.
        otp: OneTimeCode,
    }
}

impl From<TwoFactorChange> for Reauthentication {
    fn from(TwoFactorChange { password, otp }: TwoFactorChange) -> Self {
        Self { password, otp }
    }
}

/// The secret for an authenticator app.
#[derive(Serialize, ToSchema)]
struct TwoFactorSetup {
    /// In Base32, for typing.
    secret: String,
    /// For a QR code.
    otpauth_url: String,
}

/// Begin to set up two-factor sign-in, or to move it to another app
///
/// Nothing changes until the same session confirms it, within 30 minutes.
#[utoipa::path(post, path = "/api/v1/me/two-factor", request_body = TwoFactorChange, responses((status = 200, body = TwoFactorSetup)))]
async fn begin_two_factor_setup(
    RequireAuth(context): RequireAuth,
    Body(body): Body<TwoFactorChange>,
) -> HttpResult<Json<TwoFactorSetup>> {
    let setup = two_factor::begin_setup(&context, &body.into()).await?;
    Ok(Json(TwoFactorSetup { secret: setup.secret, otpauth_url: setup.otpauth_url }))
}

fields! {
    struct TwoFactorConfirmation {
        /// The current code of the app that was given the new secret.
        code: OneTimeCode [required],
    }
}

/// Ten codes that each stand in once for a code of the app. They are not shown again.
#[derive(Serialize, ToSchema)]
struct RecoveryCodes {
    recovery_codes: Vec<String>,
}

/// Turn two-factor sign-in on, which ends the other sessions
#[utoipa::path(post, path = "/api/v1/me/two-factor/confirm", request_body = TwoFactorConfirmation, responses((status = 200, body = RecoveryCodes)))]
async fn confirm_two_factor_setup(
    RequireAuth(context): RequireAuth,
    Body(body): Body<TwoFactorConfirmation>,
) -> HttpResult<Json<RecoveryCodes>> {
    Ok(Json(RecoveryCodes {
        recovery_codes: two_factor::confirm_setup(&context, &body.code).await?.expose(),
    }))
}

/// Replace one's recovery codes
#[utoipa::path(post, path = "/api/v1/me/two-factor/recovery-codes", request_body = TwoFactorChange, responses((status = 200, body = RecoveryCodes)))]
async fn renew_recovery_codes(
    RequireAuth(context): RequireAuth,
    Body(body): Body<TwoFactorChange>,
) -> HttpResult<Json<RecoveryCodes>> {
    let renewed = two_factor::renew_recovery_codes(&context, &body.into()).await?;
    Ok(Json(RecoveryCodes { recovery_codes: renewed.expose() }))
}

/// Turn two-factor sign-in off, which ends the other sessions
#[utoipa::path(post, path = "/api/v1/me/two-factor/remove", request_body = TwoFactorChange, responses((status = 204)))]
async fn remove_own_two_factor(
    RequireAuth(context): RequireAuth,
    Body(body): Body<TwoFactorChange>,
) -> HttpResult<StatusCode> {
    two_factor::remove_own(&context, &body.into()).await?;
    Ok(StatusCode::NO_CONTENT)
}

/// Remove a person's lost second factor, which ends their sessions
///
/// It needs the same rights as resetting their password.
#[utoipa::path(delete, path = "/api/v1/users/{id}/two-factor", responses((status = 204)))]
async fn remove_two_factor(RequireAuth(context): RequireAuth, path: Path) -> HttpResult<StatusCode> {
    two_factor::remove(&context, path.get("id")?).await?;
    Ok(StatusCode::NO_CONTENT)
}

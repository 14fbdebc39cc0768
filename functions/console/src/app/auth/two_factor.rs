//! Setting up two-factor sign-in, renewing the recovery codes, and turning it off.

use askama::Template;
use axum::response::{IntoResponse, Response};
use axum::routing::get;
use deskless_app::Error;
use deskless_app::identity::two_factor::{self, Reauthentication};
use deskless_auth::totp::RecoveryCodes;
use deskless_domain::conflict::Conflict;
use deskless_http::HttpResult;

use super::page::{AuthPage, otp_control};
use crate::browser::{BrowserRequest, FormRedirect};
use crate::routes::Routes;
use crate::ui::{Control, Form, Html, components, qr_code};

pub const PATH: &str = "/app/two-factor";
const CONFIRM_PATH: &str = "/app/two-factor/confirm";
pub const RENEW_PATH: &str = "/app/two-factor/recovery-codes";
pub const REMOVE_PATH: &str = "/app/two-factor/remove";

pub fn routes() -> Routes {
    Routes::new()
        .route(PATH, get(setup_page).post(begin_setup))
        .route(CONFIRM_PATH, get(confirm_page).post(confirm))
        .route(RENEW_PATH, get(renew_page).post(renew))
        .route(REMOVE_PATH, get(remove_page).post(remove))
}

#[derive(Template)]
#[template(path = "app/recovery_codes.html")]
struct RecoveryCodeList {
    codes: Vec<String>,
}

fn reauthentication_form(request: &BrowserRequest, action: &str, submit: &str, needs_code: bool) -> Form {
    let mut controls = vec![Control::current_password("password", "Your password").autofocus()];
    controls.extend(needs_code.then(otp_control));
    request.form("two-factor", action, submit, controls)
}

fn reauthentication(request: &BrowserRequest) -> Reauthentication {
    Reauthentication { password: request.form_data.field("password"), otp: request.form_data.field("otp") }
}

async fn setup_page(request: BrowserRequest) -> HttpResult<Response> {
    let status = two_factor::status(&request.context).await?;
    if !status.may_change {
        let reason =
            "This session came from single sign-on. To set it up, sign out and sign in with your password.";
        return Ok(AuthPage::new("Two-factor sign-in", reason).with_link_to_profile().respond(&request));
    }
    let page = match (status.is_enabled, status.is_required) {
        (true, _) => {
            AuthPage::new("Move to another app", "Your present app works until you confirm the new one.")
        }
        (false, true) => AuthPage::new(
            "Set up two-factor sign-in",
            "Your company requires it. Have an authenticator app ready.",
        ),
        (false, false) => AuthPage::new(
            "Set up two-factor sign-in",
            "Have an authenticator app ready, such as your password manager's.",
        ),
    };
    let page = page.with(reauthentication_form(&request, PATH, "Continue", status.is_enabled));
    Ok(page.with_exit_links(&request, status.is_required && !status.is_enabled).await?.respond(&request))
}

async fn begin_setup(request: BrowserRequest) -> HttpResult<FormRedirect> {
    two_factor::begin_setup(&request.context, &reauthentication(&request)).await?;
    Ok(FormRedirect::to(CONFIRM_PATH))
}

async fn confirm_page(request: BrowserRequest) -> HttpResult<Response> {
    let setup = match two_factor::pending_setup(&request.context).await {
        Err(Error::Conflict(Conflict::NoTwoFactorSetup)) => {
            return Ok(FormRedirect::to("/app/profile").into_response());
        }
        setup => setup?,
    };
    let groups: Vec<_> = setup.secret.as_bytes().chunks(4).map(String::from_utf8_lossy).collect();
    let code =
        Control::text("code", "Code from the app").autocomplete("one-time-code").required().autofocus();
    let page = AuthPage::new("Scan this with your app", "Turning it on ends your other sessions.")
        .with(qr_code(&setup.otpauth_url, "QR code for your authenticator app"))
        .with(components::muted("Or type this key into the app:"))
        .with(components::code(groups.join(" ")))
        .with(request.form("confirm", CONFIRM_PATH, "Turn on", vec![code]))
        .with_link("/app/profile", "Cancel");
    Ok(page.respond(&request))
}

async fn confirm(request: BrowserRequest) -> HttpResult<Response> {
    match two_factor::confirm_setup(&request.context, &request.form_data.field("code")).await {
        // Reloading the page of recovery codes sends the form again.
        Err(Error::Conflict(Conflict::NoTwoFactorSetup)) => {
            let advice = "That setup is finished or has expired. If you lack recovery codes, renew them.";
            Ok(FormRedirect::to("/app/profile").with_flash(advice).into_response())
        }
        codes => Ok(recovery_codes_page(&request, "Two-factor sign-in is on", &codes?)),
    }
}

fn recovery_codes_page(request: &BrowserRequest, title: &str, codes: &RecoveryCodes) -> Response {
    let advice = "Keep these recovery codes somewhere safe. If you lose the app, each one signs you in once. \
        They are not shown again.";
    AuthPage::new(title, advice).with(Html::of(&RecoveryCodeList { codes: codes.expose() })).respond(request)
}

async fn renew_page(request: BrowserRequest) -> HttpResult<Response> {
    let needs_code = two_factor::status(&request.context).await?.is_enabled;
    let page =
        AuthPage::new("Renew your recovery codes", "You get ten new ones, and the former ones stop working.");
    Ok(page
        .with(reauthentication_form(&request, RENEW_PATH, "Renew", needs_code))
        .with_link_to_profile()
        .respond(&request))
}

async fn renew(request: BrowserRequest) -> HttpResult<Response> {
    let codes = two_factor::renew_recovery_codes(&request.context, &reauthentication(&request)).await?;
    Ok(recovery_codes_page(&request, "Your new recovery codes", &codes))
}

async fn remove_page(request: BrowserRequest) -> HttpResult<Response> {
    let needs_code = two_factor::status(&request.context).await?.is_enabled;
    let page = AuthPage::new(
        "Turn off two-factor sign-in",
        "Your password alone then signs you in. Your other sessions end.",
    );
    let form = reauthentication_form(&request, REMOVE_PATH, "Turn off", needs_code).button_class("danger");
    Ok(page.with(form).with_link_to_profile().respond(&request))
}

async fn remove(request: BrowserRequest) -> HttpResult<FormRedirect> {
    two_factor::remove_own(&request.context, &reauthentication(&request)).await?;
    Ok(FormRedirect::to("/app/profile").with_flash("Two-factor sign-in is off."))
}

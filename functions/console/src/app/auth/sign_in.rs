//! Signing in with a password, and the page that then asks for a two-factor code.

use axum::response::{IntoResponse, Response};
use axum::routing::get;
use deskless_app::Error;
use deskless_app::identity::sessions::{self, Credentials, SessionTokens, SignInStep};
use deskless_auth::Unauthenticated;
use deskless_http::HttpResult;

use super::page::{AuthPage, email_control, otp_control};
use super::sso;
use crate::browser::{BrowserRequest, FormRedirect, Params, PendingSignIn, SetCookie};
use crate::routes::Routes;
use crate::ui::{Control, components};

const PATH: &str = "/app/sign-in";
pub const CODE_PATH: &str = "/app/sign-in/code";

pub fn routes() -> Routes {
    Routes::new().route(PATH, get(page).post(sign_in)).route(CODE_PATH, get(code_page).post(send_code))
}

async fn page(request: BrowserRequest) -> Response {
    let controls = vec![email_control(), Control::current_password("password", "Password")];
    let form =
        request.form("sign-in", PATH, "Sign in", controls).with_hidden("next", request.query.text("next"));
    let mut page = AuthPage::new("Sign in", "")
        .with(form)
        .with(sso::sign_in_button(&request))
        .with_link("/app/forgot-password", "Forgot your password?");
    if request.context.settings().sign_up_open {
        page = page.with_link("/app/sign-up", "Create a help desk");
    }
    page.respond(&request)
}

async fn sign_in(request: BrowserRequest) -> HttpResult<FormRedirect> {
    let form_data = &request.form_data;
    let next = form_data.text("next");
    let credentials = Credentials {
        email: form_data.field("email"),
        password: form_data.field("password"),
        otp: form_data.field("otp"),
    };
    Ok(match sessions::begin_sign_in(&request.context, &credentials).await? {
        SignInStep::SignedIn(session) => signed_in(&request, *session, next),
        SignInStep::CodeRequired(challenge) => {
            FormRedirect::to(CODE_PATH).with_cookie(PendingSignIn::with_challenge(&challenge, next).cookie())
        }
        SignInStep::SsoRequired(company) => {
            let query = Params::default().with("company", company).with("next", next);
            FormRedirect::to(query.to_url(sso::PATH)).with_flash("Your company requires single sign-on.")
        }
    })
}

/// Sets the session's cookie, and goes on to the page `next`.
pub fn signed_in(request: &BrowserRequest, session: SessionTokens, next: &str) -> FormRedirect {
    FormRedirect::to(request.safe_target(next))
        .with_session(session)
        .with_cookie(SetCookie::ClearPendingSignIn)
}

async fn code_page(request: BrowserRequest) -> Response {
    if request.pending_sign_in.is_empty() {
        return FormRedirect::to(PATH).into_response();
    }
    let form = request.form("code", CODE_PATH, "Continue", vec![otp_control().autofocus()]);
    AuthPage::new("Enter your code", "")
        .with(form)
        .with(components::muted("If you have lost both the app and your recovery codes, ask an admin."))
        .with_link_to_sign_in()
        .respond(&request)
}

async fn send_code(request: BrowserRequest) -> HttpResult<FormRedirect> {
    let pending = &request.pending_sign_in;
    if pending.has_flow() {
        return sso::send_code(&request).await;
    }
    match sessions::finish_sign_in(&request.context, pending.challenge(), &request.form_data.field("otp"))
        .await
    {
        Err(Error::Unauthenticated(Unauthenticated::Invalid | Unauthenticated::Expired)) => {
            Ok(FormRedirect::to(PATH).with_flash("That sign-in has expired. Start again."))
        }
        session => Ok(signed_in(&request, session?, pending.next())),
    }
}

//! The authentication pages: sign-in, sign-up, password reset and accepting an invitation.

use askama::Template;
use axum::response::{IntoResponse, Response};
use axum::routing::{get, post};
use deskless_app::companies::SignupRole;
use deskless_app::identity::invitations::Acceptance;
use deskless_app::identity::people::{NewUser, ProfileFields};
use deskless_app::identity::sessions::Credentials;
use deskless_app::identity::{invitations, sessions};
use deskless_app::notifications::realtime;
use deskless_app::{Error, companies};
use deskless_domain::identity::session::AuthChannel;
use deskless_http::HttpResult;

use super::new_company;
use crate::browser::{BrowserRequest, FormRedirect, SetCookie, sign_out};
use crate::routes::Routes;
use crate::ui::{Control, Document, Form, Html};

const SIGN_IN: (&str, &str) = ("/app/sign-in", "Back to sign in");

pub fn routes() -> Routes {
    Routes::new()
        .route("/app/sign-in", get(sign_in_page).post(sign_in))
        .route("/app/sign-up", get(sign_up_page).post(sign_up))
        .route("/app/sign-out", post(sign_out))
        .route("/app/forgot-password", get(forgot_page).post(request_password_reset))
        .route("/app/reset-password", get(reset_page).post(reset_password))
        .route("/app/invitation", get(invitation_page).post(accept_invitation))
        .route("/app/socket", post(socket_url))
}

#[derive(Template)]
#[template(path = "app/auth.html")]
struct AuthPage<'a> {
    title: &'a str,
    subtitle: &'a str,
    form: Option<Form>,
    links: &'a [(&'a str, &'a str)],
}

impl AuthPage<'_> {
    fn respond(self, request: &BrowserRequest) -> Response {
        Document::new(request, &format!("{} · Deskless", self.title), Html::of(&self)).into_response()
    }
}

fn email() -> Control {
    Control::email("email", "Email").autocomplete("username").required()
}

fn name() -> Control {
    Control::text("name", "Your name").autocomplete("name")
}

async fn sign_in_page(request: BrowserRequest) -> Response {
    let form = request.form(
        "sign-in",
        "/app/sign-in",
        "Sign in",
        vec![email(), Control::current_password("password", "Password")],
    );
    let mut links = vec![("/app/forgot-password", "Forgot your password?")];
    if request.context.settings().sign_up_open {
        links.push(("/app/sign-up", "Create a help desk"));
    }
    AuthPage {
        title: "Sign in",
        subtitle: "",
        form: Some(form.with_hidden("next", request.query.text("next"))),
        links: &links,
    }
    .respond(&request)
}

async fn sign_in(request: BrowserRequest) -> HttpResult<FormRedirect> {
    let credentials = Credentials {
        email: request.form_data.field("email"),
        password: request.form_data.field("password"),
        otp: request.form_data.field("otp"),
    };
    let session = sessions::sign_in(&request.context, &credentials, AuthChannel::Browser).await?;
    Ok(FormRedirect::to(request.safe_target(request.form_data.text("next"))).with_session(session))
}

async fn sign_up_page(request: BrowserRequest) -> Response {
    if !request.context.settings().sign_up_open {
        let subtitle = "Ask your team's admin for an invitation.";
        return AuthPage { title: "Sign-up is closed", subtitle, form: None, links: &[SIGN_IN] }
            .respond(&request);
    }
    let account = vec![name(), email(), Control::new_password("Password").required()];
    let controls = [new_company::controls("company"), account].concat();
    let form = Some(request.form("sign-up", "/app/sign-up", "Create help desk", controls));
    let subtitle = "You become its owner, and can invite your team next.";
    AuthPage {
        title: "Create your help desk",
        subtitle,
        form,
        links: &[("/app/sign-in", "I already have an account")],
    }
    .respond(&request)
}

async fn sign_up(request: BrowserRequest) -> HttpResult<FormRedirect> {
    let form_data = &request.form_data;
    let profile = ProfileFields {
        email: form_data.field("email"),
        name: form_data.optional("name"),
        ..ProfileFields::default()
    };
    let new_user = NewUser { profile, password: form_data.required("password"), ..NewUser::default() };
    let company = new_company::fields(form_data, "company");
    let (session, _) = companies::sign_up(
        &request.context,
        &new_user,
        &SignupRole::Owner(Box::new(company)),
        AuthChannel::Browser,
    )
    .await?;
    Ok(FormRedirect::to("/app").with_session(session))
}

async fn forgot_page(request: BrowserRequest) -> Response {
    if request.query.get("sent").is_some() {
        let subtitle = "If that address has an account, a link to reset its password is on its way.";
        return AuthPage { title: "Check your mail", subtitle, form: None, links: &[SIGN_IN] }
            .respond(&request);
    }
    let form = Some(request.form("forgot", "/app/forgot-password", "Send me a link", vec![email()]));
    AuthPage {
        title: "Reset your password",
        subtitle: "We mail you a link to choose a new one.",
        form,
        links: &[SIGN_IN],
    }
    .respond(&request)
}

async fn request_password_reset(request: BrowserRequest) -> HttpResult<FormRedirect> {
    sessions::request_password_reset(&request.context, &request.form_data.field("email")).await?;
    Ok(FormRedirect::to("/app/forgot-password?sent"))
}

async fn reset_page(request: BrowserRequest) -> Response {
    let form = request.form(
        "reset",
        "/app/reset-password",
        "Set password",
        vec![Control::new_password("New password").required()],
    );
    let form = Some(form.with_hidden("token", request.query.text("token")));
    let links = &[("/app/forgot-password", "Get a new link")];
    AuthPage { title: "Choose a new password", subtitle: "This signs you out everywhere.", form, links }
        .respond(&request)
}

async fn reset_password(request: BrowserRequest) -> HttpResult<FormRedirect> {
    sessions::reset_password(
        &request.context,
        &request.form_data.field("token"),
        &request.form_data.field("password"),
        &request.form_data.field("otp"),
    )
    .await?;
    Ok(FormRedirect::to("/app/sign-in")
        .with_cookie(SetCookie::ClearSession)
        .with_flash("Your password is changed. Sign in with it."))
}

async fn invitation_page(request: BrowserRequest) -> HttpResult<Response> {
    let offer = match invitations::preview(&request.context, &request.query.field("token")).await {
        Err(Error::Invalid(_)) => {
            let subtitle =
                "It has expired, was withdrawn or was already used. Ask whoever invited you for a new one.";
            return Ok(AuthPage {
                title: "This invitation is not valid",
                subtitle,
                form: None,
                links: &[SIGN_IN],
            }
            .respond(&request));
        }
        offer => offer?,
    };
    let mut subtitle = format!("You are invited as {}, with the role {}.", offer.email, offer.role);
    let controls = if offer.account.is_some() {
        subtitle += " That address has an account, which would leave any other company.";
        vec![Control::current_password("password", "Your password")]
    } else {
        vec![name(), Control::new_password("Choose a password").required()]
    };
    let form = request
        .form("invitation", "/app/invitation", "Accept invitation", controls)
        .with_hidden("token", request.query.text("token"));
    Ok(AuthPage {
        title: &format!("Join {}", offer.company.name),
        subtitle: &subtitle,
        form: Some(form),
        links: &[],
    }
    .respond(&request))
}

async fn accept_invitation(request: BrowserRequest) -> HttpResult<FormRedirect> {
    let form_data = &request.form_data;
    let profile = ProfileFields { name: form_data.optional("name"), ..ProfileFields::default() };
    let acceptance = Acceptance {
        token: form_data.field("token"),
        profile,
        password: form_data.field("password"),
        otp: form_data.field("otp"),
        new_account: form_data.field("new_account"),
    };
    Ok(FormRedirect::to("/app")
        .with_session(invitations::accept(&request.context, &acceptance, AuthChannel::Browser).await?))
}

/// Gives the console's script a single-use WebSocket URL for live updates.
async fn socket_url(request: BrowserRequest) -> HttpResult<String> {
    Ok(realtime::issue_url(&request.context).await?)
}

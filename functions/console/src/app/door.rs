//! The ways in: signing up and in, resetting a password, and accepting an invitation.

use askama::Template;
use axum::response::{IntoResponse, Response};
use axum::routing::{get, post};
use deskless_app::companies::{CompanyFields, SignupRole};
use deskless_app::identity::invitations::Acceptance;
use deskless_app::identity::people::{NewUser, ProfileFields};
use deskless_app::identity::sessions::Credentials;
use deskless_app::identity::{invitations, sessions};
use deskless_app::notifications::realtime;
use deskless_app::{Error, companies};
use deskless_domain::identity::session::AuthChannel;
use deskless_http::HttpResult;

use crate::browser::{Done, Remember, Visit, sign_out};
use crate::routes::Routes;
use crate::ui::{Control, Document, Form, Html};

const SIGN_IN: (&str, &str) = ("/app/sign-in", "Back to sign in");

pub fn routes() -> Routes {
    Routes::new()
        .route("/app/sign-in", get(sign_in_page).post(sign_in))
        .route("/app/sign-up", get(sign_up_page).post(sign_up))
        .route("/app/sign-out", post(sign_out))
        .route("/app/forgot-password", get(forgot_page).post(ask_for_reset))
        .route("/app/reset-password", get(reset_page).post(reset))
        .route("/app/invitation", get(invitation_page).post(accept))
        .route("/app/socket", post(socket))
}

#[derive(Template)]
#[template(path = "app/door.html")]
struct Door<'a> {
    title: &'a str,
    lead: &'a str,
    form: Option<Form>,
    links: &'a [(&'a str, &'a str)],
}

impl Door<'_> {
    fn show(self, visit: &Visit) -> Response {
        Document::new(visit, &format!("{} · Deskless", self.title), Html::of(&self)).into_response()
    }
}

fn email() -> Control {
    Control::email("email", "Email").completing("username").required()
}

fn name() -> Control {
    Control::line("name", "Your name").completing("name")
}

async fn sign_in_page(visit: Visit) -> Response {
    let form = visit.form(
        "sign-in",
        "/app/sign-in",
        "Sign in",
        vec![email(), Control::current_password("password", "Password")],
    );
    let links = &[("/app/forgot-password", "Forgot your password?"), ("/app/sign-up", "Create a help desk")];
    Door { title: "Sign in", lead: "", form: Some(form.with("next", visit.query.text("next"))), links }
        .show(&visit)
}

async fn sign_in(visit: Visit) -> HttpResult<Done> {
    let credentials =
        Credentials { email: visit.typed.field("email"), password: visit.typed.field("password") };
    let session = sessions::sign_in(&visit.call, &credentials, AuthChannel::Browser).await?;
    Ok(Done::to(visit.destination(visit.typed.text("next"))).signed_in(session))
}

async fn sign_up_page(visit: Visit) -> Response {
    let company = Control::line("company", "Company name").completing("organization").required();
    let controls = vec![company, name(), email(), Control::new_password("Password").required()];
    let form = Some(visit.form("sign-up", "/app/sign-up", "Create help desk", controls));
    let lead = "You become its owner, and can invite your team next.";
    Door {
        title: "Create your help desk",
        lead,
        form,
        links: &[("/app/sign-in", "I already have an account")],
    }
    .show(&visit)
}

async fn sign_up(visit: Visit) -> HttpResult<Done> {
    let typed = &visit.typed;
    let profile = ProfileFields {
        email: typed.field("email"),
        name: typed.optional("name"),
        ..ProfileFields::default()
    };
    let new_user = NewUser { profile, password: typed.required("password"), ..NewUser::default() };
    let company = CompanyFields { name: typed.field("company"), ..CompanyFields::default() };
    let (session, _) = companies::sign_up(
        &visit.call,
        &new_user,
        &SignupRole::Owner(Box::new(company)),
        AuthChannel::Browser,
    )
    .await?;
    Ok(Done::to("/app").signed_in(session))
}

async fn forgot_page(visit: Visit) -> Response {
    if visit.query.get("sent").is_some() {
        let lead = "If that address has an account, a link to reset its password is on its way.";
        return Door { title: "Check your mail", lead, form: None, links: &[SIGN_IN] }.show(&visit);
    }
    let form = Some(visit.form("forgot", "/app/forgot-password", "Send me a link", vec![email()]));
    Door {
        title: "Reset your password",
        lead: "We mail you a link to choose a new one.",
        form,
        links: &[SIGN_IN],
    }
    .show(&visit)
}

async fn ask_for_reset(visit: Visit) -> HttpResult<Done> {
    sessions::request_password_reset(&visit.call, &visit.typed.field("email")).await?;
    Ok(Done::to("/app/forgot-password?sent"))
}

async fn reset_page(visit: Visit) -> Response {
    let form = visit.form(
        "reset",
        "/app/reset-password",
        "Set password",
        vec![Control::new_password("New password").required()],
    );
    let (form, links) =
        (Some(form.with("token", visit.query.text("token"))), &[("/app/forgot-password", "Get a new link")]);
    Door { title: "Choose a new password", lead: "This signs you out everywhere.", form, links }.show(&visit)
}

async fn reset(visit: Visit) -> HttpResult<Done> {
    sessions::reset_password(&visit.call, &visit.typed.field("token"), &visit.typed.field("password"))
        .await?;
    Ok(Done::to("/app/sign-in")
        .remembering(Remember::SignedOut)
        .saying("Your password is changed. Sign in with it."))
}

async fn invitation_page(visit: Visit) -> HttpResult<Response> {
    let offer = match invitations::preview(&visit.call, &visit.query.field("token")).await {
        Err(Error::Invalid(_)) => {
            let lead =
                "It has run out, was withdrawn or was already used. Ask whoever invited you for a new one.";
            return Ok(Door { title: "This invitation is not valid", lead, form: None, links: &[SIGN_IN] }
                .show(&visit));
        }
        offer => offer?,
    };
    let mut lead = format!("You are invited as {}, with the role {}.", offer.email, offer.role);
    let controls = if offer.has_account {
        lead += " That address has an account, which would leave any other company.";
        vec![Control::current_password("password", "Your password")]
    } else {
        vec![name(), Control::new_password("Choose a password").required()]
    };
    let form = visit
        .form("invitation", "/app/invitation", "Accept invitation", controls)
        .with("token", visit.query.text("token"));
    Ok(Door { title: &format!("Join {}", offer.company), lead: &lead, form: Some(form), links: &[] }
        .show(&visit))
}

async fn accept(visit: Visit) -> HttpResult<Done> {
    let typed = &visit.typed;
    let profile = ProfileFields { name: typed.optional("name"), ..ProfileFields::default() };
    let acceptance = Acceptance { token: typed.field("token"), profile, password: typed.field("password") };
    Ok(Done::to("/app").signed_in(invitations::accept(&visit.call, &acceptance, AuthChannel::Browser).await?))
}

async fn socket(visit: Visit) -> HttpResult<String> {
    Ok(realtime::issue_url(&visit.call).await?)
}

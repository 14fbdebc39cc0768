//! Creating an account together with its company.

use axum::response::Response;
use axum::routing::get;
use deskless_app::companies::{self, SignupRole};
use deskless_app::identity::people::{NewUser, ProfileFields};
use deskless_domain::identity::session::AuthChannel;
use deskless_http::HttpResult;

use super::page::{AuthPage, email_control, name_control};
use crate::app::new_company;
use crate::browser::{BrowserRequest, FormRedirect};
use crate::routes::Routes;
use crate::ui::Control;

pub fn routes() -> Routes {
    Routes::new().route("/app/sign-up", get(page).post(sign_up))
}

async fn page(request: BrowserRequest) -> Response {
    if !request.context.settings().sign_up_open {
        let page = AuthPage::new("Sign-up is closed", "Ask your team's admin for an invitation.");
        return page.with_link_to_sign_in().respond(&request);
    }
    let account = vec![name_control(), email_control(), Control::new_password("Password").required()];
    let controls = [new_company::controls("company"), account].concat();
    AuthPage::new("Create your help desk", "You become its owner, and can invite your team next.")
        .with(request.form("sign-up", "/app/sign-up", "Create help desk", controls))
        .with_link("/app/sign-in", "I already have an account")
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

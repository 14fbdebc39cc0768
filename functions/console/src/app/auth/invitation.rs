//! Accepting an invitation: with an existing account, or with a new one that has a password or single sign-on.

use axum::response::Response;
use axum::routing::get;
use deskless_app::Error;
use deskless_app::identity::invitations::{self, ExistingAccount, InvitationAcceptance, InvitationPreview};
use deskless_app::identity::people::ProfileFields;
use deskless_domain::identity::session::AuthChannel;
use deskless_http::HttpResult;

use super::page::{AuthPage, name_control, otp_control};
use super::sso;
use crate::browser::{BrowserRequest, FormRedirect};
use crate::routes::Routes;
use crate::ui::{Control, Form, components};

const PATH: &str = "/app/invitation";

pub fn routes() -> Routes {
    Routes::new().route(PATH, get(page).post(accept))
}

async fn page(request: BrowserRequest) -> HttpResult<Response> {
    let page = match invitations::preview(&request.context, &request.query.field("token")).await {
        Err(Error::Invalid(_)) => {
            let reason =
                "It has expired, was withdrawn or was already used. Ask whoever invited you for a new one.";
            AuthPage::new("This invitation is not valid", reason).with_link_to_sign_in()
        }
        invitation => invitation_page(&request, &invitation?),
    };
    Ok(page.respond(&request))
}

fn invitation_page(request: &BrowserRequest, invitation: &InvitationPreview) -> AuthPage {
    let subtitle = format!("You are invited as {}, with the role {}.", invitation.email, invitation.role);
    let page = AuthPage::new(format!("Join {}", invitation.company.name), subtitle);
    let wants_new_account = request.query.non_blank("new_account").is_some();
    match invitation.account {
        None => new_account_page(page, request, invitation),
        Some(account) if account.may_lose_email && wants_new_account => {
            let owner = if account.owns_company {
                " It owns a company, which then has no owner who can sign in."
            } else {
                ""
            };
            let warning = format!(
                "Go on only if you did not register the account that has this address. It loses the \
                 address, and can no longer sign in.{owner} The new account gets nothing of it."
            );
            let back = request.query.without("new_account").to_url(PATH);
            new_account_page(page.with(components::alert(warning)), request, invitation)
                .with_link(&back, "That account is mine")
        }
        Some(account) => existing_account_page(page, request, account),
    }
}

fn existing_account_page(page: AuthPage, request: &BrowserRequest, account: ExistingAccount) -> AuthPage {
    let mut controls = vec![Control::current_password("password", "Your password")];
    controls.extend(account.has_two_factor.then(otp_control));
    let consequence = "An account already has that address. If it belongs to another company, accepting takes \
        it out of that one.";
    let page = page
        .with(components::paragraph(consequence))
        .with(with_token(request, request.form("invitation", PATH, "Accept invitation", controls)))
        .with_link("/app/forgot-password", "Forgot your password?");
    match account.may_lose_email {
        true => page.with_link(&request.url_with_param("new_account", true), "That account is not mine"),
        false => page,
    }
}

fn new_account_page(
    mut page: AuthPage,
    request: &BrowserRequest,
    invitation: &InvitationPreview,
) -> AuthPage {
    let takes_address = invitation.account.is_some();
    if !invitation.requires_sso {
        let controls = vec![name_control(), Control::new_password("Choose a password").required()];
        let form = request.form("invitation", PATH, "Accept invitation", controls);
        page = page.with(with_token(request, form).with_hidden("new_account", takes_address));
    }
    if invitation.offers_sso {
        let form = request.form("sso", sso::INVITATION_PATH, "Join with single sign-on", Vec::new());
        let form = form.button_class(if invitation.requires_sso { "primary" } else { "" });
        page = page.with(with_token(request, form).with_hidden("new_account", takes_address));
    }
    page
}

fn with_token(request: &BrowserRequest, form: Form) -> Form {
    form.with_hidden("token", request.query.text("token"))
}

async fn accept(request: BrowserRequest) -> HttpResult<FormRedirect> {
    let form_data = &request.form_data;
    let acceptance = InvitationAcceptance {
        token: form_data.field("token"),
        profile: ProfileFields { name: form_data.optional("name"), ..ProfileFields::default() },
        password: form_data.field("password"),
        otp: form_data.field("otp"),
        new_account: form_data.field("new_account"),
    };
    let session = invitations::accept(&request.context, &acceptance, AuthChannel::Browser).await?;
    Ok(FormRedirect::to("/app").with_session(session))
}

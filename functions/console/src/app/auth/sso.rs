//! Single sign-on: leaving for the provider to sign in, to link or to join, and coming back from it.

use axum::Extension;
use axum::http::header;
use axum::response::{IntoResponse, Response};
use axum::routing::{get, post};
use deskless_app::Error;
use deskless_app::identity::sso::{self, ProviderResponse, SsoRedirectTarget, StartedSsoFlow};
use deskless_auth::Unauthenticated;
use deskless_domain::handle::Slug;
use deskless_domain::identity::session::AuthChannel;
use deskless_domain::identity::sso::RedirectUri;
use deskless_domain::input::Field;
use deskless_http::{HttpError, HttpResult, Path};
use deskless_oidc::HttpOidcClient;

use super::page::AuthPage;
use super::sign_in::{CODE_PATH, signed_in};
use crate::browser::{BrowserRequest, FormRedirect, PendingSignIn, SetCookie};
use crate::error_page;
use crate::routes::Routes;
use crate::ui::{Control, Form, Html, components};

pub const PATH: &str = "/app/sso";
pub const LINK_PATH: &str = "/app/sso/link";
pub const INVITATION_PATH: &str = "/app/sso/invitation";

pub fn routes() -> Routes {
    Routes::new()
        .route(PATH, get(page).post(start_sign_in))
        .route(LINK_PATH, get(link_page).post(start_link))
        .route(INVITATION_PATH, post(start_invitation))
        .route("/app/sso/callback/{company}", get(callback))
}

/// Opens the page that links the account, which afterwards returns to `next`.
pub fn link_account_button(next: &str) -> Html {
    components::button_link(format!("{LINK_PATH}?next={next}"), "Link your account")
}

/// The sign-in page's button for single sign-on. A browser that has used it before need not name the company.
pub fn sign_in_button(request: &BrowserRequest) -> Html {
    let Some(company) = &request.sso_company else {
        let query = request.query.filtered(|name, _| name == "next");
        return components::button_link(query.to_url(PATH), "Use single sign-on");
    };
    let button =
        company_button(request, company, &format!("Use single sign-on for {company}")).button_class("");
    [button.into(), components::link(PATH, "Single sign-on for another company")].into_iter().collect()
}

fn company_button(request: &BrowserRequest, company: &Slug, label: &str) -> Form {
    let form = request.form("sso", PATH, label, Vec::new());
    form.with_hidden("company", company).with_hidden("next", request.query.text("next"))
}

/// Starting takes a POST. A link that started a flow could sign its reader in to somebody else's account.
async fn page(request: BrowserRequest) -> Response {
    let company = Control::text("company", "Company")
        .value(request.query.text("company"))
        .hint("The name after /help/ in your portal's address.")
        .required()
        .autofocus();
    let form =
        request.form("sso", PATH, "Continue", vec![company]).with_hidden("next", request.query.text("next"));
    let page = AuthPage::new("Single sign-on", "Sign in through your company's identity provider.");
    page.with(form).with_link_to_sign_in().respond(&request)
}

async fn start_sign_in(request: BrowserRequest) -> HttpResult<Response> {
    let (client, company) = (HttpOidcClient::new(&request.context), request.form_data.field("company"));
    let flow = sso::start_sign_in(&request.context, &client, &company, &redirect_target(&request)).await?;
    Ok(leave_for_provider(&request, flow))
}

async fn link_page(request: BrowserRequest) -> HttpResult<Response> {
    let status = sso::link_status(&request.context).await?;
    let requirement = format!("{} requires single sign-on.", status.company.name);
    let page = if status.is_required && status.is_linked {
        AuthPage::new("Sign in again", requirement).with(company_button(
            &request,
            &status.company.slug,
            "Use single sign-on",
        ))
    } else {
        let steps = "Confirm your password, and then sign in at your company's identity provider. \
            This browser is then signed in through it.";
        let subtitle = if status.is_required { format!("{requirement} {steps}") } else { steps.to_owned() };
        let password = Control::current_password("password", "Your password").autofocus();
        let form = request.form("link", LINK_PATH, "Continue", vec![password]);
        AuthPage::new("Link your account", subtitle)
            .with(form.with_hidden("next", request.query.text("next")))
    };
    Ok(page.with_exit_links(&request, status.is_required).await?.respond(&request))
}

async fn start_link(request: BrowserRequest) -> HttpResult<Response> {
    let (client, password) = (HttpOidcClient::new(&request.context), request.form_data.field("password"));
    let flow = sso::start_link(&request.context, &client, &password, &redirect_target(&request)).await?;
    Ok(leave_for_provider(&request, flow))
}

async fn start_invitation(request: BrowserRequest) -> HttpResult<Response> {
    let (token, new_account) = (request.form_data.field("token"), request.form_data.field("new_account"));
    let client = HttpOidcClient::new(&request.context);
    let flow =
        sso::start_invitation(&request.context, &client, &token, &new_account, &redirect_target(&request))
            .await?;
    Ok(leave_for_provider(&request, flow))
}

fn redirect_target(request: &BrowserRequest) -> SsoRedirectTarget {
    SsoRedirectTarget::Console(request.origin.clone())
}

/// Answers with a page that moves on by itself. A redirect would count as part of the form, which the content
/// security policy keeps on this site.
fn leave_for_provider(request: &BrowserRequest, flow: StartedSsoFlow) -> Response {
    let pending = PendingSignIn::with_flow(&flow.token, request.form_data.text("next"));
    let cookies = vec![pending.cookie(), SetCookie::SsoCompany(flow.company.into())];
    let refresh = [(header::REFRESH, format!("0; url={}", flow.authorization_url))];
    let page = AuthPage::new("Opening your identity provider", "")
        .with(components::button_link(flow.authorization_url, "Continue"));
    (refresh, Extension(cookies), page.respond(request)).into_response()
}

async fn callback(request: BrowserRequest, path: Path) -> HttpResult<Response> {
    let query = &request.query;
    let error = query.non_blank("error").map(|error| format!("{error}. {}", query.text("error_description")));
    let response = ProviderResponse {
        code: query.field("code"),
        state: query.field("state"),
        issuer: query.optional("iss"),
        error: Field::optional("error", error),
        arrived_at: Some(RedirectUri::of_console(&request.origin, path.get("company")?)),
    };
    Ok(match finish(&request, &response).await {
        Ok(signed_in) => signed_in.into_response(),
        Err(Error::Unauthenticated(Unauthenticated::CodeRequired)) => {
            FormRedirect::to(CODE_PATH).into_response()
        }
        Err(error) => failure_page(&request, error.into()),
    })
}

/// Finishes a flow that waits for a two-factor code.
pub async fn send_code(request: &BrowserRequest) -> HttpResult<FormRedirect> {
    Ok(finish(request, &ProviderResponse::default()).await?)
}

async fn finish(request: &BrowserRequest, response: &ProviderResponse) -> Result<FormRedirect, Error> {
    let pending = &request.pending_sign_in;
    if !pending.has_flow() {
        return Err(Error::SsoFailed("This browser has no attempt under way. Start again.".to_owned()));
    }
    let (client, otp) = (HttpOidcClient::new(&request.context), request.form_data.field("otp"));
    let session =
        sso::finish(&request.context, &client, &pending.flow_token(), response, &otp, AuthChannel::Browser)
            .await?;
    Ok(signed_in(request, session, pending.next()))
}

fn failure_page(request: &BrowserRequest, error: HttpError) -> Response {
    error.log();
    let page = AuthPage::new("Single sign-on", "")
        .with(components::alert(error_page::error_message(&error, request.translator)));
    let page = if request.context.is_anonymous() {
        page.with_link_to_sign_in()
    } else {
        page.with_link_to_profile()
    };
    (error_page::status(&error), page.respond(request)).into_response()
}

//! The profile's sections on how the account signs in: its address, password, second factor and identity provider.

use axum::routing::post;
use deskless_app::identity::people::{self, PersonEdit};
use deskless_app::identity::{sso, two_factor};
use deskless_http::HttpResult;

use super::{PageContext, auth};
use crate::browser::{BrowserRequest, FormRedirect};
use crate::routes::Routes;
use crate::ui::{Control, Html, Section, components};

const TWO_FACTOR: &str = "Two-factor sign-in";
const SSO: &str = "Single sign-on";

pub fn routes() -> Routes {
    Routes::new()
        .route("/app/profile/password", post(change_password))
        .route("/app/profile/sso-link/delete", post(unlink))
}

pub async fn sections(page: &PageContext) -> HttpResult<Vec<Section>> {
    let mut sections = Vec::from_iter(address_section(page));
    let caller = &page.layout.caller;
    sections.extend(caller.require_password_session().is_ok().then(|| password_section(&page.request)));
    if caller.allow_changing_two_factor().is_ok() {
        sections.push(two_factor_section(&page.request).await?);
    }
    sections.extend(sso_section(page));
    Ok(sections)
}

pub fn address_section(page: &PageContext) -> Option<Section> {
    let me = page.layout.me();
    let Some(email) = &me.email else {
        let advice = "Someone who reads your former address has taken it for another account. Without an \
            address you cannot sign in with a password. Enter one in your profile, or ask an admin to.";
        return Some(Section::new("You have no address", advice));
    };
    let advice = match me.may_lose_email() {
        true => format!(
            "Verify {email} to keep it. Until then, anyone who receives its email can claim it for a new account."
        ),
        false => format!("{email} is not verified."),
    };
    let button = page.request.button("/app/profile/email-verification", "Send me a link");
    (!me.email_verified).then(|| Section::new("Verify your address", advice).with(button))
}

fn password_section(request: &BrowserRequest) -> Section {
    let controls = vec![
        Control::current_password("current_password", "Current password").half_width(),
        Control::new_password("New password").required().half_width(),
    ];
    let form = request.form("password", "/app/profile/password", "Change password", controls);
    Section::new("Password", "Changing it ends your other sessions.").with(form.button_class(""))
}

async fn two_factor_section(request: &BrowserRequest) -> HttpResult<Section> {
    let status = two_factor::status(&request.context).await?;
    if !status.is_enabled {
        let section =
            Section::new(TWO_FACTOR, "Off. With it, signing in also needs a code from an app on your phone.");
        return Ok(section.with(components::button_link(auth::two_factor::PATH, "Set up two-factor sign-in")));
    }
    let actions = [
        Some((auth::two_factor::RENEW_PATH, "Renew recovery codes")),
        Some((auth::two_factor::PATH, "Move to another app")),
        (!status.is_required).then_some((auth::two_factor::REMOVE_PATH, "Turn off")),
    ];
    let buttons: Html =
        actions.into_iter().flatten().map(|(url, label)| components::button_link(url, label)).collect();
    let state = if status.is_required { "On, as your company requires" } else { "On" };
    Ok(Section::new(TWO_FACTOR, format!("{state}. Recovery codes left: {}.", status.recovery_codes_left))
        .with(buttons))
}

fn sso_section(page: &PageContext) -> Option<Section> {
    let me = page.layout.me();
    let provider = page.layout.company().filter(|company| me.is_staff_of(company.id))?.sso.as_ref()?;
    if !provider.has_signed_in(me) {
        let link = auth::sso::link_account_button("/app/profile");
        return Some(
            Section::new(SSO, format!("Your company offers it through {}.", provider.issuer)).with(link),
        );
    }
    let mut state = format!("Your account is linked to {}.", provider.issuer);
    if page.layout.caller.sso_origin().is_some() {
        state += " This session came from there, so it cannot change your address or password, \
            or set up two-factor sign-in.";
    }
    let unlink = page.request.button("/app/profile/sso-link/delete", "Unlink");
    let question = "Unlink your account? The sessions from single sign-on end, and you then need a \
        password. A reset link gives you one.";
    Some(Section::new(SSO, state).with(unlink.confirm(question)))
}

async fn change_password(request: BrowserRequest) -> HttpResult<FormRedirect> {
    let password = request.form_data.required("password");
    let current_password = request.form_data.required("current_password");
    people::edit(
        &request.context,
        request.context.person()?,
        &PersonEdit { password, current_password, ..PersonEdit::default() },
    )
    .await?;
    Ok(request.redirect_back().with_flash("Your password is changed."))
}

async fn unlink(request: BrowserRequest) -> HttpResult<FormRedirect> {
    sso::unlink(&request.context, request.context.person()?).await?;
    Ok(request.redirect_back().with_flash("Your account is no longer linked."))
}

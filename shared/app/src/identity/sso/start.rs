//! Starting a flow: to sign in, to link an account, or to accept an invitation.

use std::time::Duration;

use deskless_auth::policy::{AccessDenied, CompanyAccess, Grant};
use deskless_domain::SourceItem;
use deskless_domain::handle::Slug;
use deskless_domain::identity::person::Role;
use deskless_domain::identity::sso::{RedirectUri, SsoFlow, SsoPurpose};
use deskless_domain::input::{Field, FieldError, ValidationErrors};

use super::OidcClient;
use super::flow_token::SsoFlowToken;
use crate::context::UnitOfWork;
use crate::context::rate_limits::RateLimitKind;
use crate::identity::invitations::{require_free_address, verify_invitation};
use crate::identity::passwords::confirm_password;
use crate::{Error, RequestContext, Result};

const FLOW_LIFETIME: Duration = Duration::from_mins(10);
const NO_PROVIDER: &str =
    "Give the slug of a company that has single sign-on. It follows /help/ in its portal's URL.";

/// Where the provider sends the browser back to.
pub enum SsoRedirectTarget {
    /// The console, on this origin.
    Console(String),
    /// An API client's own page.
    Client(Field<RedirectUri>),
}

pub struct StartedSsoFlow {
    pub company: Slug,
    pub authorization_url: String,
    /// The client keeps this secret, and finishes the flow with it.
    pub token: String,
}

pub async fn start_sign_in(
    context: &RequestContext,
    client: &impl OidcClient,
    company: &Field<Slug>,
    target: &SsoRedirectTarget,
) -> Result<StartedSsoFlow> {
    context.check_rate_limit(RateLimitKind::AnonymousWrite).await?;
    let mut work = context.begin();
    let found = match company.get() {
        Some(slug) => work.loader.company_by_slug(slug).await?,
        None => None,
    };
    match CompanyAccess::new(None, found) {
        Ok(access) if access.sso_provider().is_some() => {
            start(&work, client, &access, SsoPurpose::SignIn, target).await
        }
        Err(AccessDenied::Suspended) => Err(AccessDenied::Suspended.into()),
        _ => Err(ValidationErrors::one(company.name(), FieldError::other(NO_PROVIDER)).into()),
    }
}

/// Starts to link the caller's account. It needs the password, so that a stolen session cannot add a way in.
pub async fn start_link(
    context: &RequestContext,
    client: &impl OidcClient,
    password: &Field<String>,
    target: &SsoRedirectTarget,
) -> Result<StartedSsoFlow> {
    context.check_rate_limit(RateLimitKind::AnonymousWrite).await?;
    let mut work = context.begin_even_if_restricted();
    let caller = work.account_caller().await?;
    caller.require_password_session()?;
    let access = caller.own_company()?;
    if !caller.person().is_staff_of(access.company_id()) {
        return Err(AccessDenied::Forbidden.into());
    }
    let mut errors = ValidationErrors::default();
    confirm_password(&mut work, caller.person(), password, &mut errors).await?;
    errors.finish()?;
    start(&work, client, &access, SsoPurpose::Link(context.claims()?.into()), target).await
}

/// Starts to accept an invitation with a new account, which has no password. If another account has the address,
/// `new_account` must be true.
pub async fn start_invitation(
    context: &RequestContext,
    client: &impl OidcClient,
    token: &Field<String>,
    new_account: &Field<bool>,
    target: &SsoRedirectTarget,
) -> Result<StartedSsoFlow> {
    context.check_rate_limit(RateLimitKind::AnonymousWrite).await?;
    let mut work = context.begin();
    let invited = verify_invitation(&mut work, token).await?;
    if invited.invitation().role < Role::Agent {
        let error = FieldError::other("Single sign-on is for staff. Accept this invitation with a password.");
        return Err(ValidationErrors::one(token.name(), error).into());
    }
    let mut errors = ValidationErrors::default();
    let takes_address = errors.optional(new_account).unwrap_or_default();
    errors.finish()?;
    require_free_address(&mut work, &invited, takes_address).await?;
    let access = work.company_access_by_id(None, invited.invitation().company).await?;
    let purpose = SsoPurpose::Invitation { link_digest: invited.link().digest.clone(), takes_address };
    start(&work, client, &access, purpose, target).await
}

async fn start(
    work: &UnitOfWork<'_>,
    client: &impl OidcClient,
    access: &CompanyAccess,
    purpose: SsoPurpose,
    target: &SsoRedirectTarget,
) -> Result<StartedSsoFlow> {
    let provider = access.sso_provider().ok_or(AccessDenied::NotFound)?;
    let redirect_uri = match target {
        SsoRedirectTarget::Console(origin) => RedirectUri::of_console(origin, access.company_id()),
        SsoRedirectTarget::Client(field) => ValidationErrors::only(field)?,
    };
    let token = SsoFlowToken::generate();
    let flow = SsoFlow {
        digest: token.digest(),
        version: 0,
        source: SourceItem::default(),
        company: access.company_id(),
        provider: provider.id,
        purpose,
        redirect_uri,
        identity: None,
        expires_at: work.now + FLOW_LIFETIME,
    };
    let authorization_url =
        client.authorization_url(&token.request(&flow, provider)).await.map_err(Error::SsoFailed)?;
    let mut transaction = work.transaction(Grant::anonymous());
    transaction.create(&flow)?;
    work.table.commit_without_event(transaction).await?;
    Ok(StartedSsoFlow { company: access.public_company().slug, authorization_url, token: token.0 })
}

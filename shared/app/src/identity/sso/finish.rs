//! Finishing a flow: learning the identity from the provider, and signing in as its account.

use deskless_auth::AuthenticatedPerson;
use deskless_auth::keyring::fingerprint;
use deskless_auth::policy::{AccessDenied, Grant, VerifiedInvitation};
use deskless_domain::conflict::Conflict;
use deskless_domain::events::{EventKind, NewEvent};
use deskless_domain::identity::person::Person;
use deskless_domain::identity::profile::FullName;
use deskless_domain::identity::session::{AuthChannel, EndReason, Session, SessionRef};
use deskless_domain::identity::sso::{RedirectUri, SsoFlow, SsoLink, SsoLinkId, SsoProvider, SsoPurpose};
use deskless_domain::identity::two_factor::OneTimeCode;
use deskless_domain::input::{Field, Input, ValidationErrors};
use deskless_domain::text::shorten;
use deskless_store::{Transaction, keys};

use super::flow_token::SsoFlowToken;
use super::{OidcClient, OidcRequest};
use crate::context::authentication::authenticate;
use crate::context::rate_limits::RateLimitKind;
use crate::context::{UnitOfWork, retry_on_conflict};
use crate::identity::invitations::{
    draft_invitee, require_free_address, stage_invitee, verify_invitation_link,
};
use crate::identity::people::{NewUser, ProfileFields};
use crate::identity::sessions::{NewSession, SessionTokens, commit_session};
use crate::identity::two_factor::{SecondFactorChecked, check_second_factor};
use crate::{Error, RequestContext, Result};

const FLOW_ENDED: &str = "This attempt has expired or was already used. Start again.";
const OTHER_FLOW: &str = "The provider's answer belongs to another attempt. Start again.";
const NOT_LINKED: &str = "No active account of this company is linked to that identity. Sign in with your password \
    and link it in your profile. If you have no password, reset it. If you have no account, ask for an invitation.";

/// What the provider sent the browser back with.
#[derive(Default)]
pub struct ProviderResponse {
    pub code: Field<String>,
    pub state: Field<String>,
    /// The `iss` parameter of RFC 9207, which not every provider sends.
    pub issuer: Field<String>,
    /// Sent in place of a code.
    pub error: Field<String>,
    /// The URL that it arrived at, if that is the console's.
    pub arrived_at: Option<RedirectUri>,
}

/// Signs in as the account of the identity that the provider names. If that fails for a missing or wrong `otp`, call it
/// again with the same token. `response` is then ignored, since a provider's code works once.
pub async fn finish(
    context: &RequestContext,
    client: &impl OidcClient,
    token: &Field<String>,
    response: &ProviderResponse,
    otp: &Field<OneTimeCode>,
    channel: AuthChannel,
) -> Result<SessionTokens> {
    context.check_rate_limit(RateLimitKind::AnonymousWrite).await?;
    let token = SsoFlowToken(ValidationErrors::only(token)?);
    let name = identify(&mut context.begin(), client, &token, response).await?;
    retry_on_conflict(|| async {
        let mut work = context.begin();
        let (flow, _) = load_flow(&mut work, &token).await?;
        let identity = flow.identity.clone().ok_or_else(|| failure(FLOW_ENDED))?;
        let link = SsoLink { id: SsoLinkId::generate(), identity, provider: flow.provider };
        let StagedSignIn { mut transaction, events, person, second_factor } = match &flow.purpose {
            SsoPurpose::SignIn => stage_sign_in(&mut work, &flow, link, otp).await?,
            SsoPurpose::Link(session) => stage_link(&mut work, &flow, link, *session).await?,
            SsoPurpose::Invitation { link_digest, takes_address } => {
                let key = keys::invitation_link_by_digest(flow.company, link_digest);
                let invited = verify_invitation_link(&mut work, key, "invitation_token").await?;
                require_free_address(&mut work, &invited, *takes_address).await?;
                stage_new_account(&mut work, &invited, link, name.as_deref()).await?
            }
        };
        transaction.delete(&flow)?;
        let sso = person.sso_link.as_ref().map(SsoLink::origin);
        commit_session(&work, transaction, events, NewSession { person, channel, second_factor, sso }).await
    })
    .await
}

/// Asks the provider who signed in, unless the flow knows already, and stores the identity on the flow. Returns the
/// name that the provider gave.
async fn identify(
    work: &mut UnitOfWork<'_>,
    client: &impl OidcClient,
    token: &SsoFlowToken,
    response: &ProviderResponse,
) -> Result<Option<String>> {
    let (flow, provider) = load_flow(work, token).await?;
    if flow.identity.is_some() {
        return Ok(None);
    }
    let request = token.request(&flow, &provider);
    let code = response.code_for(&request)?;
    let secret =
        work.context.settings().encryption_key()?.decrypt(flow.company.uuid(), &provider.client_secret)?;
    let user = client
        .exchange(&request, &String::from_utf8_lossy(&secret), &code, work.now)
        .await
        .map_err(Error::SsoFailed)?;

    // An issuer has no `#`, so no two pairs give the same text.
    let identity = fingerprint(&format!("{}#{}", provider.issuer, user.subject));
    let mut transaction = work.transaction(Grant::anonymous());
    transaction.update(&flow, &mut SsoFlow { identity: Some(identity), ..flow.clone() })?;
    match work.table.commit_without_event(transaction).await {
        Err(deskless_store::Error::Stale) => Err(failure(FLOW_ENDED)),
        stored => Ok(stored.map(|()| user.name)?),
    }
}

impl ProviderResponse {
    /// The code, if this answers `request`.
    fn code_for(&self, request: &OidcRequest) -> Result<String> {
        let is_answer = ValidationErrors::only(&self.state)? == request.state
            && self.issuer.get().is_none_or(|issuer| issuer == request.provider.issuer.as_str())
            && self.arrived_at.as_ref().is_none_or(|url| *url == request.redirect_uri);
        match self.error.get() {
            _ if !is_answer => Err(failure(OTHER_FLOW)),
            Some(error) => Err(failure(&format!("The provider answered: {}", shorten(error, 200)))),
            None => Ok(ValidationErrors::only(&self.code)?),
        }
    }
}

/// The flow and its provider, unless the flow has expired or the company has changed its provider since.
async fn load_flow(work: &mut UnitOfWork<'_>, token: &SsoFlowToken) -> Result<(SsoFlow, SsoProvider)> {
    let flow = work.loader.get(keys::sso_flow(&token.digest())).await?;
    let flow = flow.filter(|flow| work.now < flow.expires_at).ok_or_else(|| failure(FLOW_ENDED))?;
    let access = work.company_access_by_id(None, flow.company).await?;
    let provider = access.sso_provider().filter(|provider| provider.id == flow.provider);
    Ok((flow, provider.cloned().ok_or_else(|| failure(FLOW_ENDED))?))
}

/// A sign-in that lacks only its session.
struct StagedSignIn {
    transaction: Transaction,
    events: Vec<NewEvent>,
    /// As they will be stored, with their link.
    person: Person,
    second_factor: Option<SecondFactorChecked>,
}

async fn stage_sign_in(
    work: &mut UnitOfWork<'_>,
    flow: &SsoFlow,
    link: SsoLink,
    otp: &Field<OneTimeCode>,
) -> Result<StagedSignIn> {
    let person =
        match work.loader.claim_owner(keys::account_by_identity(flow.company, &link.identity)).await? {
            Some(id) => work.person(id.into()).await?,
            None => None,
        };
    let account = AuthenticatedPerson::from_sso(flow.company, &link.identity, person)
        .ok_or_else(|| failure(NOT_LINKED))?;
    let mut transaction = work.transaction(account.allow_own_records());
    let second_factor = Some(check_second_factor(work, &mut transaction, &account, otp).await?);
    let mut person = account.person().clone();
    if let Some(stored) = person.sso_link.as_mut().filter(|stored| stored.provider != link.provider) {
        stored.provider = link.provider;
        transaction.update(account.person(), &mut person)?;
    }
    Ok(StagedSignIn { transaction, events: Vec::new(), person, second_factor })
}

/// Links the account of the session that started the flow, if that is still valid. It replaces any earlier link.
async fn stage_link(
    work: &mut UnitOfWork<'_>,
    flow: &SsoFlow,
    link: SsoLink,
    session: SessionRef,
) -> Result<StagedSignIn> {
    let caller = authenticate(&mut work.loader, session, work.now).await?;
    let before = caller.person();
    if !before.is_staff_of(flow.company) {
        return Err(AccessDenied::Forbidden.into());
    }
    let owner = work.loader.claim_owner(keys::account_by_identity(flow.company, &link.identity)).await?;
    if owner.is_some_and(|owner| owner != before.id) {
        return Err(Conflict::IdentityTaken.into());
    }
    let mut transaction = work.transaction(caller.allow_own_records()?);
    let mut person = Person { sso_link: Some(link), updated_at: work.now, ..before.clone() };
    transaction.update(before, &mut person)?;
    // A browser's cookie is about to be replaced, so nobody could use its former session.
    let former = caller.require_session()?;
    if former.channel == AuthChannel::Browser {
        transaction.update(former, &mut Session { ended: Some(EndReason::SignedOut), ..former.clone() })?;
    }
    let events = vec![NewEvent::for_person(EventKind::SsoLinked, &person)];
    let second_factor = Some(SecondFactorChecked::by_session(&caller)?);
    Ok(StagedSignIn { transaction, events, person, second_factor })
}

/// Makes the account of an invitation. Its address is the invitation's, whatever the provider says.
async fn stage_new_account(
    work: &mut UnitOfWork<'_>,
    invited: &VerifiedInvitation,
    link: SsoLink,
    name: Option<&str>,
) -> Result<StagedSignIn> {
    if work.loader.exists(keys::account_by_identity(invited.invitation().company, &link.identity)).await? {
        return Err(Conflict::IdentityTaken.into());
    }
    // A name that does not fit is left out.
    let name = Field::optional("name", name.and_then(|name| FullName::parse(name).ok()));
    let new_user =
        NewUser { profile: ProfileFields { name, ..ProfileFields::default() }, ..NewUser::default() };
    let person = Person { sso_link: Some(link), ..draft_invitee(work, invited, &new_user).await? };
    let (transaction, events) = stage_invitee(work, invited, &person).await?;
    Ok(StagedSignIn { transaction, events, person, second_factor: None })
}

fn failure(reason: &str) -> Error {
    Error::SsoFailed(reason.to_owned())
}

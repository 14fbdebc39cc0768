//! Setting up a company's identity provider. `company` defaults to the caller's own.

use deskless_auth::policy::{AccessDenied, Action, CompanyAccess};
use deskless_domain::companies::Company;
use deskless_domain::events::{EventKind, NewEvent};
use deskless_domain::handle::Slug;
use deskless_domain::id::CompanyId;
use deskless_domain::identity::sso::{ClientId, ClientSecret, Issuer, SsoProvider, SsoProviderId};
use deskless_domain::input::{Field, FieldError, ValidationErrors};

use super::OidcClient;
use crate::context::{UnitOfWork, retry_on_conflict};
use crate::{RequestContext, Result};

const NOT_TRIED: &str =
    "The owner must first sign in through this provider. It cannot be required until then.";
const STILL_REQUIRED: &str = "Turn the requirement off before you change the issuer or the client id.";

/// A field that is absent keeps its value.
#[derive(Default)]
pub struct SsoFields {
    pub issuer: Field<Issuer>,
    pub client_id: Field<ClientId>,
    pub client_secret: Field<ClientSecret>,
    pub required: Field<bool>,
}

pub async fn read(context: &RequestContext, company: &Field<Slug>) -> Result<(CompanyId, SsoProvider)> {
    let access = context.begin().require_company_access(company, Action::ManageCompany).await?;
    Ok((access.company_id(), access.sso_provider().cloned().ok_or(AccessDenied::NotFound)?))
}

/// Creates or edits the provider. Only a new issuer is called, so the rest can be edited while the provider is down.
pub async fn save(
    context: &RequestContext,
    client: &impl OidcClient,
    company: &Field<Slug>,
    fields: &SsoFields,
) -> Result<(CompanyId, SsoProvider)> {
    retry_on_conflict(|| async {
        let mut work = context.begin();
        let access = access_for_update(&mut work, company).await?;
        let before = access.sso_provider();
        let after = fields.apply(context, &access)?;
        check_requirement(&mut work, &access, &after).await?;
        if before.is_none_or(|before| before.issuer != after.issuer) {
            let refused = |reason| ValidationErrors::one(fields.issuer.name(), FieldError::other(reason));
            client.check(&after.issuer).await.map_err(refused)?;
        }
        if before != Some(&after) {
            let kind =
                if before.is_some() { EventKind::SsoProviderUpdated } else { EventKind::SsoProviderCreated };
            commit(&work, &access, kind, Some(&after)).await?;
        }
        Ok((access.company_id(), after))
    })
    .await
}

/// Removes the provider, which ends its sessions. The links stay, and work again if the issuer comes back.
pub async fn delete(context: &RequestContext, company: &Field<Slug>) -> Result<()> {
    retry_on_conflict(|| async {
        let mut work = context.begin();
        let access = access_for_update(&mut work, company).await?;
        commit(&work, &access, EventKind::SsoProviderDeleted, None).await
    })
    .await
}

/// Only a provider that the owner has signed in through can become required.
async fn check_requirement(
    work: &mut UnitOfWork<'_>,
    access: &CompanyAccess,
    after: &SsoProvider,
) -> Result<()> {
    let already_required = access.sso_provider().filter(|before| before.required);
    if !after.required || already_required.is_some_and(|before| before.id == after.id) {
        return Ok(());
    }
    let owner = access.member(work.person(access.company()?.owner.into()).await?);
    if owner.is_some_and(|owner| after.has_signed_in(&owner)) {
        return Ok(());
    }
    let advice = if already_required.is_some() { STILL_REQUIRED } else { NOT_TRIED };
    Err(ValidationErrors::one("required", FieldError::other(advice)).into())
}

impl SsoFields {
    fn apply(&self, context: &RequestContext, access: &CompanyAccess) -> Result<SsoProvider> {
        let (settings, before) = (context.settings(), access.sso_provider());
        let mut errors = ValidationErrors::default();
        let checked = |issuer: Issuer| issuer.check(settings.webhooks_allow_loopback).map(|()| issuer);
        let issuer = given_or(
            &self.issuer.clone().and_then(checked),
            before.map(|before| &before.issuer),
            &mut errors,
        );
        let client_id = given_or(&self.client_id, before.map(|before| &before.client_id), &mut errors);

        // The secret cannot be read back, so it must not be sent on to another issuer either.
        let same_issuer =
            before.filter(|before| issuer.as_ref().is_none_or(|issuer| *issuer == before.issuer));
        let encrypt = |secret: &ClientSecret| -> Result<_> {
            Ok(settings.encryption_key()?.encrypt(access.company_id().uuid(), secret.expose().as_bytes())?)
        };
        let client_secret = match same_issuer.filter(|_| self.client_secret.is_absent()) {
            Some(before) => Some(before.client_secret.clone()),
            None => errors.required(&self.client_secret).as_ref().map(encrypt).transpose()?,
        };
        let required =
            errors.optional(&self.required).unwrap_or(before.is_some_and(|before| before.required));
        let ((issuer, client_id), client_secret) =
            errors.finish_with(issuer.zip(client_id).zip(client_secret))?;
        let same_client = same_issuer.filter(|before| before.client_id == client_id);
        let id = same_client.map_or_else(SsoProviderId::generate, |before| before.id);
        Ok(SsoProvider { id, issuer, client_id, client_secret, required })
    }
}

/// The field's value, or `stored` if the field is absent. Without either, the field is required.
fn given_or<T: Clone>(field: &Field<T>, stored: Option<&T>, errors: &mut ValidationErrors) -> Option<T> {
    stored.filter(|_| field.is_absent()).cloned().or_else(|| errors.required(field))
}

async fn access_for_update(work: &mut UnitOfWork<'_>, company: &Field<Slug>) -> Result<CompanyAccess> {
    let access = work.require_company_access(company, Action::ManageCompany).await?;
    work.reload_for_update(&access).await
}

async fn commit(
    work: &UnitOfWork<'_>,
    access: &CompanyAccess,
    kind: EventKind,
    provider: Option<&SsoProvider>,
) -> Result<()> {
    let before = access.company()?;
    let id = provider.or(before.sso.as_ref()).ok_or(AccessDenied::NotFound)?.id;
    let mut transaction = work.transaction(access.allow(Action::ManageCompany)?);
    let mut after = Company { sso: provider.cloned(), updated_at: work.now, ..before.clone() };
    transaction.update(before, &mut after)?;
    let event = NewEvent::for_config(kind, before.id, id.uuid(), before.sso.as_ref(), provider);
    work.commit(transaction, [event]).await
}

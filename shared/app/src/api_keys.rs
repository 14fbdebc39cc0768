//! Making, listing and revoking API keys.

use deskless_auth::api_key::ApiKeyToken;
use deskless_auth::policy::{AccessDenied, Action};
use deskless_domain::api_key::ApiKey;
use deskless_domain::directory::Label;
use deskless_domain::event::{EventKind, NewEvent};
use deskless_domain::handle::Slug;
use deskless_domain::id::ApiKeyId;
use deskless_domain::input::{Field, ValidationErrors};
use deskless_domain::person::Role;
use deskless_store::{feeds, keys};

use crate::call::retrying;
use crate::{Call, Listed, Paging, Result};

pub struct KeyFields {
    pub name: Field<Label>,
    /// `agent` unless given.
    pub role: Field<Role>,
    pub read_only: Field<bool>,
}

/// Also gives the key's text, which is never to be had again.
pub async fn create(call: &Call, fields: &KeyFields) -> Result<(ApiKey, String)> {
    let (mut attempt, mut errors) = (call.attempt(), ValidationErrors::default());
    let company = attempt.office(&Field::default(), Action::ManageIntegrations).await?.company_id();
    let (caller, role) = (attempt.caller().await?, errors.optional(&fields.role).unwrap_or(Role::Agent));
    let mut transaction = attempt.change(caller.allow_creating_api_key(role)?);
    let (name, read_only) =
        (errors.required(&fields.name), errors.optional(&fields.read_only).unwrap_or_default());
    let (name, id, creator) = (errors.finish_with(name)?, ApiKeyId::generate(), caller.person().id);
    let (text, digest) = ApiKeyToken::generate(company, creator, id);
    let key = ApiKey {
        id,
        version: 0,
        company,
        created_by: creator,
        epoch: caller.person().key_epoch,
        name,
        role,
        read_only,
        digest,
        created_at: attempt.now,
        revoked_at: None,
    };
    transaction.create(&key)?;
    attempt.commit(transaction, [NewEvent::for_api_key(EventKind::ApiKeyCreated, &key)]).await?;
    Ok((key, text))
}

/// Those not revoked, newest first. `company` is the caller's own unless named.
pub async fn list(call: &Call, company: &Field<Slug>, paging: &Paging) -> Result<Listed<ApiKey>> {
    let access = call.attempt().office(company, Action::ManageIntegrations).await?;
    let holding = |key| access.api_key(Some(key)).ok().filter(|key| key.revoked_at.is_none());
    call.list(&feeds::api_keys(access.company_id()), paging, holding).await
}

pub async fn revoke(call: &Call, company: &Field<Slug>, id: ApiKeyId) -> Result<()> {
    retrying(|| async {
        let mut attempt = call.attempt();
        let access = attempt.office(company, Action::ManageIntegrations).await?;
        let key = access.api_key(attempt.reads.get(keys::api_key(access.company_id(), id)).await?)?;
        if key.revoked_at.is_some() {
            return Err(AccessDenied::NotFound.into());
        }
        let mut transaction = attempt.change(access.allow(Action::ManageIntegrations)?);
        transaction.update(&key, &mut ApiKey { revoked_at: Some(attempt.now), ..key.clone() })?;
        attempt.commit(transaction, [NewEvent::for_api_key(EventKind::ApiKeyRevoked, &key)]).await
    })
    .await
}

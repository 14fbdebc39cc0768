//! Creating, listing and revoking API keys.

use deskless_auth::api_key::ApiKeyToken;
use deskless_auth::policy::{AccessDenied, Action};
use deskless_domain::SourceItem;
use deskless_domain::companies::config::Label;
use deskless_domain::events::{EventKind, NewEvent};
use deskless_domain::handle::Slug;
use deskless_domain::id::ApiKeyId;
use deskless_domain::identity::api_key::ApiKey;
use deskless_domain::identity::person::Role;
use deskless_domain::input::{Field, ValidationErrors};
use deskless_store::{keys, lists};

use crate::context::retry_on_conflict;
use crate::{PageRequest, Paginated, RequestContext, Result};

pub struct ApiKeyFields {
    pub name: Field<Label>,
    /// `agent` unless given.
    pub role: Field<Role>,
    pub read_only: Field<bool>,
}

/// Returns the key and its secret text. Only a digest is stored, so the text cannot be shown again.
pub async fn create(context: &RequestContext, fields: &ApiKeyFields) -> Result<(ApiKey, String)> {
    let mut work = context.begin();
    let mut errors = ValidationErrors::default();
    let company =
        work.require_company_access(&Field::default(), Action::ManageIntegrations).await?.company_id();
    let caller = work.caller().await?;
    let role = errors.optional(&fields.role).unwrap_or(Role::Agent);
    let mut transaction = work.transaction(caller.allow_creating_api_key(role)?);
    let name = errors.required(&fields.name);
    let read_only = errors.optional(&fields.read_only).unwrap_or_default();
    let name = errors.finish_with(name)?;
    let id = ApiKeyId::generate();
    let creator = caller.person().id;
    let (text, digest) = ApiKeyToken::generate(company, creator, id);
    let key = ApiKey {
        id,
        version: 0,
        source: SourceItem::default(),
        company,
        created_by: creator,
        epoch: caller.person().key_epoch,
        name,
        role,
        read_only,
        digest,
        created_at: work.now,
        revoked_at: None,
    };
    transaction.create(&key)?;
    work.commit(transaction, [NewEvent::for_api_key(EventKind::ApiKeyCreated, &key)]).await?;
    Ok((key, text))
}

/// Lists the keys that are not revoked, newest first. `company` defaults to the caller's own.
pub async fn list(
    context: &RequestContext,
    company: &Field<Slug>,
    page_request: &PageRequest,
) -> Result<Paginated<ApiKey>> {
    let access = context.begin().require_company_access(company, Action::ManageIntegrations).await?;
    let unrevoked = |key| access.api_key(Some(key)).ok().filter(|key| key.revoked_at.is_none());
    context.list_page(&lists::api_keys(access.company_id()), page_request, unrevoked).await
}

pub async fn revoke(context: &RequestContext, company: &Field<Slug>, id: ApiKeyId) -> Result<()> {
    retry_on_conflict(|| async {
        let mut work = context.begin();
        let access = work.require_company_access(company, Action::ManageIntegrations).await?;
        let key = access.api_key(work.loader.get(keys::api_key(access.company_id(), id)).await?)?;
        if key.revoked_at.is_some() {
            return Err(AccessDenied::NotFound.into());
        }
        let mut transaction = work.transaction(access.allow(Action::ManageIntegrations)?);
        transaction.update(&key, &mut ApiKey { revoked_at: Some(work.now), ..key.clone() })?;
        work.commit(transaction, [NewEvent::for_api_key(EventKind::ApiKeyRevoked, &key)]).await
    })
    .await
}

//! The unit of work: one attempt to load, authorize, decide and commit.
//!
//! - The *loader* batches and caches reads. To *prefetch* a key is to queue it, so that it is read in the
//!   same round trip as the next `get`.
//! - A *grant* is the policy's proof that the caller may write. A transaction cannot be started without one.
//! - A *conflict* is a commit that fails because a record changed after it was read. [`retry_on_conflict`]
//!   then starts again with a new unit of work.
//!
//! ```text
//! retry_on_conflict(|| async {
//!     let mut work = context.begin();
//!     let (_, access) = work.company_access(slug).await?;
//!     let mut transaction = work.transaction(access.allow(Action::ManageCompany)?);
//!     transaction.update(before, &mut after)?;
//!     work.commit(transaction, [event]).await
//! })
//! ```

use deskless_auth::api_key::ApiKeyToken;
use deskless_auth::policy::{AccessDenied, Action, CompanyAccess, Grant, Protected, Rank};
use deskless_auth::{Caller, Unauthenticated};
use deskless_aws::Backoff;
use deskless_domain::companies::Company;
use deskless_domain::conflict::Conflict;
use deskless_domain::events::NewEvent;
use deskless_domain::handle::Slug;
use deskless_domain::id::IdRef;
use deskless_domain::identity::person::Person;
use deskless_domain::input::{Field, FieldError, ValidationErrors};
use deskless_domain::time::Time;
use deskless_store::{BatchLoader, Table, Transaction, keys};

use super::authentication::{authenticate, prefetch_caller};
use super::request::RequestContext;
use crate::Result;

/// Enough for dozens of concurrent writers to one record to succeed in turn.
const MAX_CONFLICT_RETRIES: u32 = 40;

/// Runs `operation` again after each conflict, up to a limit. So every decision is made on the same data that
/// it is committed against.
pub(crate) async fn retry_on_conflict<T, F: Future<Output = Result<T>>>(
    operation: impl Fn() -> F,
) -> Result<T> {
    let mut backoff = Backoff::new(MAX_CONFLICT_RETRIES);
    loop {
        match operation().await {
            Err(error) if error.is_stale() && backoff.wait().await => {}
            outcome => return outcome,
        }
    }
}

/// One attempt at a use case. It has its own cache of reads, and one value for the current time.
pub(crate) struct UnitOfWork<'a> {
    pub context: &'a RequestContext,
    pub table: &'a Table,
    pub loader: BatchLoader<'a>,
    pub now: Time,
    allows_restricted_session: bool,
}

impl RequestContext {
    /// Starts a unit of work. It prefetches the caller's own records, so they take no round trip of their
    /// own.
    pub(crate) fn begin(&self) -> UnitOfWork<'_> {
        let mut loader = self.app.table.loader();
        if let Some(claims) = &self.claims {
            prefetch_caller(&mut loader, claims.into());
            if let Some(company) = claims.company_hint {
                loader.prefetch(keys::company(company));
            }
        }
        if let Some(key) = &self.api_key {
            loader.prefetch(keys::api_key(key.company, key.id));
        }
        if let Some(key) = &self.idempotency_key {
            loader.prefetch(keys::idempotency_record(&key.digest));
        }
        let now = self.app.clock.now();
        UnitOfWork { context: self, table: &self.app.table, loader, now, allows_restricted_session: false }
    }

    /// Like [`Self::begin`], for the few use cases that a session may call although it does not meet its company's
    /// requirements for signing in.
    pub(crate) fn begin_even_if_restricted(&self) -> UnitOfWork<'_> {
        UnitOfWork { allows_restricted_session: true, ..self.begin() }
    }
}

impl UnitOfWork<'_> {
    pub async fn caller(&mut self) -> Result<Caller> {
        Ok(self.optional_caller().await?.ok_or(Unauthenticated::Missing)?)
    }

    /// The caller, who must have a session. An API key is refused.
    pub async fn session_caller(&mut self) -> Result<Caller> {
        let caller = self.caller().await?;
        caller.require_session()?;
        Ok(caller)
    }

    /// The caller, who must be an account and have a session.
    pub async fn account_caller(&mut self) -> Result<Caller> {
        let caller = self.session_caller().await?;
        if !caller.person().is_account() {
            return Err(Conflict::NoPassword.into());
        }
        Ok(caller)
    }

    pub async fn optional_caller(&mut self) -> Result<Option<Caller>> {
        let Some(claims) = &self.context.claims else { return Ok(None) };
        let caller = match &self.context.api_key {
            Some(presented) => self.api_key_caller(presented).await?,
            None => authenticate(&mut self.loader, claims.into(), self.now).await?,
        };
        if !self.allows_restricted_session {
            caller.require_unrestricted()?;
        }
        if self.context.required_action.is_some_and(|action| !caller.may(action)) {
            return Err(AccessDenied::Forbidden.into());
        }
        Ok(Some(caller))
    }

    async fn api_key_caller(&mut self, presented: &ApiKeyToken) -> Result<Caller> {
        let key = self.loader.get(keys::api_key(presented.company, presented.id)).await?;
        let creator = self.loader.get(keys::person(presented.created_by)).await?;
        let company = self.loader.get(keys::company(presented.company)).await?;
        let caller = Caller::from_api_key(presented, key, creator, company)?;
        if !self.context.is_read_only && caller.api_key().is_some_and(|key| key.read_only) {
            return Err(AccessDenied::ReadOnly.into());
        }
        Ok(caller)
    }

    /// The caller, if any, and what they may do in the company called `slug`.
    pub async fn company_access(&mut self, slug: &Slug) -> Result<(Option<Caller>, CompanyAccess)> {
        let company = self.loader.company_by_slug(slug).await?;
        let caller = self.optional_caller().await?;
        let access = self.access(caller.as_ref(), company)?;
        Ok((caller, access))
    }

    /// The caller's access to the company called `slug`, or to their own if `slug` is absent. Fails unless
    /// that access allows `action`.
    pub async fn require_company_access(
        &mut self,
        slug: &Field<Slug>,
        action: Action,
    ) -> Result<CompanyAccess> {
        let access = if slug.is_absent() {
            let caller = self.caller().await?;
            match caller.own_company() {
                _ if !caller.may(action) => Err(AccessDenied::Forbidden)?,
                Err(AccessDenied::NotFound) => Err(ValidationErrors::one(
                    "company",
                    FieldError::other("Name a company, since you belong to none."),
                ))?,
                own_company => own_company?,
            }
        } else {
            if !Rank::Outsider.may(action) {
                self.context.claims()?;
            }
            self.company_access(&ValidationErrors::only(slug)?).await?.1
        };
        access.allow(action)?;
        Ok(access)
    }

    /// What `caller` may do in the company with this id.
    pub async fn company_access_by_id(
        &mut self,
        caller: Option<&Caller>,
        company: impl Into<IdRef>,
    ) -> Result<CompanyAccess> {
        let id = company.into();
        let company = self.loader.get(keys::company(id)).await?.filter(|company| company.is_named_by(id));
        self.access(caller, company)
    }

    /// A slug leads to a copy of the company. An update starts from the company's own item instead, so that it keeps
    /// that item's unknown attributes.
    pub async fn reload_for_update(&mut self, access: &CompanyAccess) -> Result<CompanyAccess> {
        let caller = self.optional_caller().await?;
        self.loader.evict(keys::company(access.company_id()));
        self.company_access_by_id(caller.as_ref(), access.company_id()).await
    }

    fn access(&self, caller: Option<&Caller>, company: Option<Protected<Company>>) -> Result<CompanyAccess> {
        let access = CompanyAccess::new(caller, company)?;
        Ok(if self.context.only_admins_assign { access.without_agent_assignment() } else { access })
    }

    pub async fn person(&mut self, id: IdRef) -> Result<Option<Protected<Person>>> {
        Ok(self.loader.get(keys::person(id)).await?.filter(|person| id.matches(person.id())))
    }

    pub fn transaction(&self, grant: Grant) -> Transaction {
        Transaction::new(grant, self.now)
    }

    pub async fn commit(
        &self,
        transaction: Transaction,
        events: impl IntoIterator<Item = NewEvent>,
    ) -> Result<()> {
        Ok(self.table.commit(transaction, events).await?)
    }
}

//! One request, and each attempt at serving it.

use std::net::IpAddr;

use deskless_auth::api_key::ApiKeyToken;
use deskless_auth::policy::{AccessDenied, Action, CompanyAccess, Grant, Protected, Rank};
use deskless_auth::token::{Claims, TokenKind};
use deskless_auth::{Caller, Unauthenticated};
use deskless_domain::events::NewEvent;
use deskless_domain::handle::Slug;
use deskless_domain::id::{CompanyId, IdRef};
use deskless_domain::identity::person::Person;
use deskless_domain::identity::session::SessionRef;
use deskless_domain::input::{Field, FieldError, ValidationErrors};
use deskless_domain::time::Time;
use deskless_store::{Backoff, BatchLoader, Table, Transaction, keys};

use super::idempotency::IdempotencyKey;
use crate::runtime::settings::Settings;
use crate::{App, Result};

/// Enough for dozens of writers on one record to get through in turn.
const MAX_CONFLICT_RETRIES: u32 = 40;

/// A request with its credentials. The token is known to be genuine; whether its sign-in still
/// holds is read afresh by each attempt.
#[derive(Clone)]
pub struct RequestContext {
    pub(crate) app: App,
    pub(crate) claims: Option<Claims>,
    /// The gateway's peer, never anything that the client says of itself.
    pub address: IpAddr,
    pub(crate) required_action: Option<Action>,
    pub(crate) idempotency_key: Option<IdempotencyKey>,
    /// With whether the request may change anything, which a read-only key must not.
    pub(crate) api_key: Option<(ApiKeyToken, bool)>,
}

impl RequestContext {
    pub fn new(app: App, bearer: Option<&str>, address: IpAddr) -> Result<Self> {
        let Some(key) = bearer.and_then(ApiKeyToken::parse) else {
            return Self::with_token(app, TokenKind::Access, bearer, address);
        };
        Ok(Self {
            claims: Some(Claims::of_api_key(&key)),
            api_key: Some((key, true)),
            ..Self::with_token(app, TokenKind::Access, None, address)?
        })
    }

    /// For a request that changes nothing, and so is open to a read-only key.
    pub fn read_only(self) -> Self {
        Self { api_key: self.api_key.map(|(key, _)| (key, false)), ..self }
    }

    /// This call as made by the holder of another token.
    pub(crate) fn with_claims(&self, claims: Option<Claims>) -> Self {
        Self { claims, api_key: None, ..self.clone() }
    }

    pub fn from_browser(app: App, cookie: Option<&str>, address: IpAddr) -> Result<Self> {
        Self::with_token(app, TokenKind::Browser, cookie, address)
    }

    fn with_token(app: App, kind: TokenKind, token: Option<&str>, address: IpAddr) -> Result<Self> {
        let verify = |token| Claims::verify(token, kind, &app.keys, app.clock.now());
        Ok(Self {
            claims: token.map(verify).transpose()?,
            app,
            address,
            required_action: None,
            idempotency_key: None,
            api_key: None,
        })
    }

    /// For a route that its contract reserves to a rank, whatever the use case would allow others.
    pub fn requiring(self, action: Action) -> Self {
        Self { required_action: Some(action), ..self }
    }

    pub fn settings(&self) -> &Settings {
        &self.app.settings
    }

    pub fn anonymously(&self) -> Self {
        self.with_claims(None)
    }

    pub fn is_anonymous(&self) -> bool {
        self.claims.is_none()
    }

    /// Whom the token names.
    pub fn person(&self) -> Result<IdRef> {
        Ok(self.claims()?.person.into())
    }

    /// The caller's company as of their token: good for guessing what to read, and for nothing else.
    pub(crate) fn company_hint(&self) -> Option<CompanyId> {
        self.claims.as_ref()?.company_hint
    }

    pub(crate) fn claims(&self) -> Result<&Claims> {
        Ok(self.claims.as_ref().ok_or(Unauthenticated::Missing)?)
    }

    /// Queues the caller's own records, which then travel with the attempt's first read.
    pub(crate) fn begin(&self) -> UnitOfWork<'_> {
        let mut loader = self.app.table.loader();
        if let Some(claims) = &self.claims {
            prefetch_caller(&mut loader, claims.into());
            claims.company_hint.into_iter().for_each(|company| loader.prefetch(keys::company(company)));
        }
        self.api_key.iter().for_each(|(key, _)| loader.prefetch(keys::api_key(key.company, key.id)));
        self.idempotency_key
            .iter()
            .for_each(|idempotency_key| loader.prefetch(keys::idempotency_record(&idempotency_key.digest)));
        UnitOfWork { context: self, table: &self.app.table, loader, now: self.app.clock.now() }
    }
}

/// Runs `attempt` again for as long as it loses a race, so that each decision is made on the data
/// that it is committed against.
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

pub(crate) fn prefetch_caller(loader: &mut BatchLoader, SessionRef { person, session }: SessionRef) {
    loader.prefetch(keys::person(person));
    loader.prefetch(keys::session(person, session));
}

/// The caller behind a sign-in, if it still holds.
pub(crate) async fn authenticate(
    loader: &mut BatchLoader<'_>,
    named: SessionRef,
    now: Time,
) -> Result<Caller> {
    prefetch_caller(loader, named);
    let person = loader.get(keys::person(named.person)).await?;
    let session = loader.get(keys::session(named.person, named.session)).await?;
    let company = match person.as_ref().and_then(Protected::<Person>::company) {
        Some(company) => loader.get(keys::company(company)).await?,
        None => None,
    };
    let caller = Caller::from_session(named.person, person, session, company, now)?;
    caller.require_not_suspended()?;
    Ok(caller)
}

/// One pass of load, authorize, decide, commit.
pub(crate) struct UnitOfWork<'a> {
    pub context: &'a RequestContext,
    pub table: &'a Table,
    pub loader: BatchLoader<'a>,
    pub now: Time,
}

impl UnitOfWork<'_> {
    pub async fn caller(&mut self) -> Result<Caller> {
        Ok(self.optional_caller().await?.ok_or(Unauthenticated::Missing)?)
    }

    /// The caller, unless they come by an API key.
    pub async fn session_caller(&mut self) -> Result<Caller> {
        let caller = self.caller().await?;
        caller.require_session()?;
        Ok(caller)
    }

    pub async fn optional_caller(&mut self) -> Result<Option<Caller>> {
        let Some(claims) = &self.context.claims else { return Ok(None) };
        let caller = match &self.context.api_key {
            Some((presented, writes)) => {
                let key = self.loader.get(keys::api_key(presented.company, presented.id)).await?;
                let (creator, company) = (
                    self.loader.get(keys::person(presented.created_by)).await?,
                    self.loader.get(keys::company(presented.company)).await?,
                );
                let caller = Caller::from_api_key(presented, key, creator, company)?;
                if *writes && caller.api_key().is_some_and(|key| key.read_only) {
                    return Err(AccessDenied::ReadOnly.into());
                }
                caller
            }
            None => authenticate(&mut self.loader, claims.into(), self.now).await?,
        };
        if self.context.required_action.is_some_and(|action| !caller.may(action)) {
            return Err(AccessDenied::Forbidden.into());
        }
        Ok(Some(caller))
    }

    /// The caller, if any, and their standing with the company called `slug`.
    pub async fn company_access(&mut self, slug: &Slug) -> Result<(Option<Caller>, CompanyAccess)> {
        let company = self.loader.company_by_slug(slug).await?;
        let caller = self.optional_caller().await?;
        let access = CompanyAccess::new(caller.as_ref(), company)?;
        Ok((caller, access))
    }

    /// The caller's standing with the company in `slug`, or else their own, if it allows `action`.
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

    /// `caller`'s standing with the company that has this id.
    pub async fn company_access_by_id(
        &mut self,
        caller: Option<&Caller>,
        company: impl Into<IdRef>,
    ) -> Result<CompanyAccess> {
        let id = company.into();
        let company = self.loader.get(keys::company(id)).await?.filter(|company| company.is_named_by(id));
        Ok(CompanyAccess::new(caller, company)?)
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

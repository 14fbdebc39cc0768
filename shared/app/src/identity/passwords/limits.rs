//! The rate limits on wrong passwords.
//!
//! Failures are counted three ways: for each pair of email and IP address, for each IP address, and for each
//! account. An attacker can use up the last two, which would lock out the account's owner. So those two do
//! not apply to a *known client*: an IP address from which the owner has registered, signed in or set the
//! password.

use std::time::Duration;

use deskless_auth::keyring::fingerprint;
use deskless_auth::policy::Protected;
use deskless_domain::id::PersonId;
use deskless_domain::identity::person::Person;
use deskless_domain::identity::session::KnownClient;
use deskless_store::{RateLimit, RateLimitKey, Transaction, keys};
use futures::future::try_join_all;

use crate::context::UnitOfWork;
use crate::context::rate_limits::{MINUTE, rate_limit, refuse_if_limited};
use crate::{RequestContext, Result};

const KNOWN_FOR: Duration = Duration::from_hours(90 * 24);

/// The limits that apply to one password check.
pub(super) struct PasswordLimits<'c> {
    context: &'c RequestContext,
    rates: Vec<RateLimit>,
}

impl<'c> PasswordLimits<'c> {
    /// `account` is the normalized address that was typed, or the id of an account that has none.
    pub fn new(context: &'c RequestContext, account: &str, is_known_client: bool) -> Self {
        let allowed = &context.settings().rates;
        let client = context.client();
        let per_pair = RateLimitKey::new("password", &format!("{client} {account}"), MINUTE);
        let mut rates = vec![rate_limit(per_pair, allowed.password_failures)];
        if !is_known_client {
            let per_client = RateLimitKey::new("password-client", &client, MINUTE);
            let per_account = RateLimitKey::new("password-account", account, Duration::from_hours(1));
            rates.push(rate_limit(per_client, allowed.password_failures_per_client));
            rates.push(rate_limit(per_account, allowed.password_failures_per_account));
        }
        Self { context, rates: rates.into_iter().flatten().collect() }
    }

    /// Runs `check` within the limits. `check` returns `None` for a wrong password.
    pub async fn limit_password_attempts<T>(
        &self,
        check: impl Future<Output = Result<Option<T>>>,
    ) -> Result<Option<T>> {
        self.refuse_if_reached().await?;
        let outcome = check.await?;
        // Concurrent guesses all pass the first check of the limits. So the limits are checked again, even
        // after a correct password. Once a limit is reached, no response reveals whether its guess was right.
        match outcome {
            Some(_) => self.refuse_if_reached().await?,
            None => self.count_failure().await?,
        }
        Ok(outcome)
    }

    async fn refuse_if_reached(&self) -> Result<()> {
        let app = &self.context.app;
        refuse_if_limited(app.table.retry_after(&self.rates, app.clock.now()).await?)
    }

    async fn count_failure(&self) -> Result<()> {
        let app = &self.context.app;
        let waits =
            try_join_all(self.rates.iter().map(|rate| app.table.record_hit(rate, app.clock.now()))).await?;
        refuse_if_limited(waits.into_iter().flatten().max())
    }
}

pub(super) fn prefetch_known_client(work: &mut UnitOfWork<'_>, account: PersonId) {
    work.loader.prefetch(keys::known_client(account, &client_digest(work)));
}

pub(super) async fn is_known_client(work: &mut UnitOfWork<'_>, account: &Protected<Person>) -> Result<bool> {
    let client = work.loader.get(keys::known_client(account.id(), &client_digest(work))).await?;
    Ok(client.is_some_and(|client| account.has_used(&client, work.now)))
}

/// Records in `transaction` that `person` has used this IP address. Pass the person as they will be stored.
pub(crate) fn remember_client(
    work: &UnitOfWork<'_>,
    transaction: &mut Transaction,
    person: &Person,
) -> Result<()> {
    if !person.is_account() {
        return Ok(());
    }
    Ok(transaction.overwrite(&KnownClient {
        person: person.id,
        digest: client_digest(work),
        epoch: person.session_epoch,
        expires_at: work.now + KNOWN_FOR,
    })?)
}

fn client_digest(work: &UnitOfWork<'_>) -> String {
    fingerprint(&work.context.client())
}

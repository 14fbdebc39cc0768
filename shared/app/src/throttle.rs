//! Rate limits. They are counted in the table, so they hold across instances.

use std::net::{IpAddr, Ipv6Addr};
use std::time::Duration;

use deskless_domain::handle::{Email, Handle};
use deskless_domain::sign_in::Via;
use deskless_store::Rate;

use crate::{Call, Error, Result};

const MINUTE: Duration = Duration::from_mins(1);

/// What a client address is limited in.
#[derive(Clone, Copy)]
pub(crate) enum Limit {
    Registration(Via),
    Login(Via),
    Refresh(Via),
    AnonymousWrite,
}

impl Call {
    /// Counts this call against `limit`.
    pub(crate) async fn throttle(&self, limit: Limit) -> Result<()> {
        let rates = &self.app.settings.rates;
        let (kind, allowed) = match limit {
            Limit::Registration(Via::Account) => ("register", rates.account_registrations),
            Limit::Login(Via::Account) => ("login", rates.account_logins),
            Limit::Refresh(Via::Account) => ("refresh", rates.account_refreshes),
            Limit::Registration(_) | Limit::AnonymousWrite => ("anonymous", rates.anonymous_writes),
            Limit::Login(_) | Limit::Refresh(_) => return Ok(()),
        };
        match self.rate(kind, "", allowed) {
            Some(rate) => refuse_if(self.app.table.hit(&rate, self.app.clock.now()).await?),
            None => Ok(()),
        }
    }

    /// Runs a check of `email`'s password, which gives `None` for a wrong one, under the limit on failures.
    pub(crate) async fn guess<T>(
        &self,
        email: &Email,
        check: impl Future<Output = Result<Option<T>>>,
    ) -> Result<Option<T>> {
        let (table, clock) = (&self.app.table, &self.app.clock);
        let Some(rate) = self.rate("password", &email.folded(), self.app.settings.rates.password_failures)
        else {
            return check.await;
        };
        refuse_if(table.wait_for(&rate, clock.now()).await?)?;
        let outcome = check.await?;
        // Guesses sent together all pass the first look. Looking again, also after a right one,
        // keeps their answers from telling anything once the limit is reached.
        refuse_if(match outcome {
            Some(_) => table.wait_for(&rate, clock.now()).await?,
            None => table.hit(&rate, clock.now()).await?,
        })?;
        Ok(outcome)
    }

    fn rate(&self, kind: &str, subject: &str, allowed: usize) -> Option<Rate> {
        (allowed > 0)
            .then(|| Rate::new(kind, &format!("{} {subject}", network(self.address)), allowed, MINUTE))
    }
}

/// An IPv6 client usually has a whole /64 to pick addresses from.
fn network(address: IpAddr) -> IpAddr {
    match address.to_canonical() {
        IpAddr::V6(address) => Ipv6Addr::from_bits(address.to_bits() >> 64 << 64).into(),
        v4 => v4,
    }
}

fn refuse_if(wait: Option<Duration>) -> Result<()> {
    wait.map_or(Ok(()), |wait| Err(Error::Throttled { seconds: wait.as_secs_f64().ceil() as u64 }))
}

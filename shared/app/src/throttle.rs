//! Rate limits. They are counted in the table, so they hold across instances.

use std::net::{IpAddr, Ipv6Addr};
use std::time::Duration;

use deskless_domain::sign_in::AuthChannel;
use deskless_store::RateLimit;

use crate::{Call, Error, Result};

pub(crate) const MINUTE: Duration = Duration::from_mins(1);

/// What a client address is limited in.
#[derive(Clone, Copy)]
pub(crate) enum Limit {
    Registration(AuthChannel),
    Login(AuthChannel),
    Refresh(AuthChannel),
    AnonymousWrite,
}

impl Call {
    /// Counts this call against `limit`.
    pub(crate) async fn throttle(&self, limit: Limit) -> Result<()> {
        let rates = &self.app.settings.rates;
        let (kind, allowed) = match limit {
            Limit::Registration(AuthChannel::Account) => ("register", rates.account_registrations),
            Limit::Login(AuthChannel::Account) => ("login", rates.account_logins),
            Limit::Refresh(AuthChannel::Account) => ("refresh", rates.account_refreshes),
            Limit::Registration(_) | Limit::AnonymousWrite => ("anonymous", rates.anonymous_writes),
            Limit::Login(_) | Limit::Refresh(_) => return Ok(()),
        };
        match rate(kind, &self.client(), allowed, MINUTE) {
            Some(rate) => refuse_if(self.app.table.record_hit(&rate, self.app.clock.now()).await?),
            None => Ok(()),
        }
    }

    /// The client's address, as limits count it.
    pub(crate) fn client(&self) -> String {
        network(self.address).to_string()
    }
}

/// `None` for a limit that is turned off.
pub(crate) fn rate(kind: &str, party: &str, allowed: usize, window: Duration) -> Option<RateLimit> {
    (allowed > 0).then(|| RateLimit::new(kind, party, allowed, window))
}

/// An IPv6 client usually has a whole /64 to pick addresses from.
fn network(address: IpAddr) -> IpAddr {
    match address.to_canonical() {
        IpAddr::V6(address) => Ipv6Addr::from_bits(address.to_bits() >> 64 << 64).into(),
        v4 => v4,
    }
}

pub(crate) fn refuse_if(wait: Option<Duration>) -> Result<()> {
    wait.map_or(Ok(()), |wait| Err(Error::Throttled { seconds: wait.as_secs_f64().ceil() as u64 }))
}

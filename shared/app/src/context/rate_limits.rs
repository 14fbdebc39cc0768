//! Rate limits. They are counted in the table, so they hold across instances.

use std::net::{IpAddr, Ipv6Addr};
use std::time::Duration;

use deskless_domain::identity::session::AuthChannel;
use deskless_store::RateLimit;

use crate::{Error, RequestContext, Result};

pub(crate) const MINUTE: Duration = Duration::from_mins(1);

/// What a client address is limited in.
#[derive(Clone, Copy)]
pub(crate) enum RateLimitKind {
    Registration(AuthChannel),
    Login(AuthChannel),
    Refresh(AuthChannel),
    AnonymousWrite,
}

impl RequestContext {
    /// Counts this call against `limit`.
    pub(crate) async fn check_rate_limit(&self, limit: RateLimitKind) -> Result<()> {
        let rates = &self.app.settings.rates;
        let (kind, allowed) = match limit {
            RateLimitKind::Registration(AuthChannel::Account) => ("register", rates.account_registrations),
            RateLimitKind::Login(AuthChannel::Account) => ("login", rates.account_logins),
            RateLimitKind::Refresh(AuthChannel::Account) => ("refresh", rates.account_refreshes),
            RateLimitKind::Registration(_) | RateLimitKind::AnonymousWrite => {
                ("anonymous", rates.anonymous_writes)
            }
            RateLimitKind::Login(_) | RateLimitKind::Refresh(_) => return Ok(()),
        };
        match rate_limit(kind, &self.client(), allowed, MINUTE) {
            Some(rate) => refuse_if_limited(self.app.table.record_hit(&rate, self.app.clock.now()).await?),
            None => Ok(()),
        }
    }

    /// The client's address, as limits count it.
    pub(crate) fn client(&self) -> String {
        network(self.address).to_string()
    }
}

/// `None` for a limit that is turned off.
pub(crate) fn rate_limit(kind: &str, party: &str, allowed: usize, window: Duration) -> Option<RateLimit> {
    (allowed > 0).then(|| RateLimit::new(kind, party, allowed, window))
}

/// An IPv6 client usually has a whole /64 to pick addresses from.
fn network(address: IpAddr) -> IpAddr {
    match address.to_canonical() {
        IpAddr::V6(address) => Ipv6Addr::from_bits(address.to_bits() >> 64 << 64).into(),
        v4 => v4,
    }
}

pub(crate) fn refuse_if_limited(wait: Option<Duration>) -> Result<()> {
    wait.map_or(Ok(()), |wait| Err(Error::Throttled { seconds: wait.as_secs_f64().ceil() as u64 }))
}

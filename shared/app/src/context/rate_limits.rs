//! Rate limits. They are counted in the table, so they apply across all Lambda instances.
//!
//! - A *limit* allows a number of *hits* within a *window* of time. A setting of zero turns it off.
//! - The *subject* is what the hits are counted for: a client's IP address, an account or an email's
//!   recipient.
//!
//! For example, one IP address may make 60 anonymous writes a minute by default. The next one fails with
//! [`Error::Throttled`]. The limits on wrong passwords are in `identity::passwords`, and those on outgoing
//! email are in `mail::outbound`.

use std::net::{IpAddr, Ipv6Addr};
use std::time::Duration;

use deskless_domain::identity::session::AuthChannel;
use deskless_store::{RateLimit, RateLimitKey};

use crate::{Error, RequestContext, Result};

pub(crate) const MINUTE: Duration = Duration::from_mins(1);

/// The kinds of request that are limited for each client IP address.
#[derive(Clone, Copy)]
pub(crate) enum RateLimitKind {
    Registration(AuthChannel),
    Login(AuthChannel),
    Refresh(AuthChannel),
    AnonymousWrite,
}

impl RequestContext {
    /// Counts this request against `limit`, and fails if the limit is exceeded.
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
        match rate_limit(RateLimitKey::new(kind, &self.client(), MINUTE), allowed) {
            Some(rate) => refuse_if_limited(self.app.table.record_hit(&rate, self.app.clock.now()).await?),
            None => Ok(()),
        }
    }

    /// The client's IP address as rate limits count it. For IPv6 that is its /64 network.
    pub(crate) fn client(&self) -> String {
        network(self.address).to_string()
    }
}

/// `None` for a limit that is turned off.
pub(crate) fn rate_limit(key: RateLimitKey, allowed: usize) -> Option<RateLimit> {
    (allowed > 0).then(|| RateLimit::new(key, allowed))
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

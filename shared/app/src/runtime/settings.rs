//! The settings that an operator can change. docs/settings.md lists each variable.

use std::num::NonZeroU32;
use std::time::Duration;

use deskless_auth::encryption::EncryptionKey;
use deskless_auth::policy::AccessDenied;
use deskless_domain::companies::Company;
use deskless_domain::handle::Email;
use deskless_domain::identity::session::AuthChannel;
use deskless_domain::input::Input;
use deskless_domain::mail::MailName;
use deskless_domain::mail::quota::DailyMailLimit;

use super::environment::{Environment, SettingError};
use crate::Error;

const ENCRYPTION_KEY: &str = "DESKLESS_ENCRYPTION_KEY";
/// A rate limit stores the time of each hit in one item, which must stay small enough to write often.
const HIGHEST_RATE: usize = 10_000;
const DEFAULT_ORIGINS: [&str; 4] =
    ["http://localhost:3000", "http://127.0.0.1:3000", "http://localhost:8000", "http://127.0.0.1:8000"];

#[derive(Debug, Clone)]
pub struct Settings {
    pub lifetimes: Lifetimes,
    pub rates: Rates,
    pub mail: MailSettings,
    pub cors_origins: Vec<String>,
    pub socket_url: Option<String>,
    /// Whether the URL of a webhook or of an identity provider may be a loopback address.
    pub webhooks_allow_loopback: bool,
    /// Only the functions that have a part in signing in are given one.
    encryption_key: Option<EncryptionKey>,
    /// Whether anyone may create an account or a company.
    pub sign_up_open: bool,
}

#[derive(Debug, Clone)]
pub struct Lifetimes {
    ticketing_access: Duration,
    account_access: Duration,
    v1_access: Duration,
    widget_access: Duration,
    pub refresh: Duration,
    /// How long after its use a refresh token may be sent again without ending its session.
    pub reuse_grace: Duration,
    /// A session from an identity provider. Refreshing does not extend it.
    pub sso: Duration,
    pub guest: Duration,
    pub invitation: Duration,
    pub reset_link: Duration,
    pub sign_in_link: Duration,
}

/// Zero turns a limit off.
#[derive(Debug, Clone)]
pub struct Rates {
    pub account_registrations: usize,
    pub account_logins: usize,
    pub account_refreshes: usize,
    /// Wrong passwords for one pair of email and IP address.
    pub password_failures: usize,
    pub password_failures_per_client: usize,
    pub password_failures_per_account: usize,
    /// Wrong two-factor codes for one account.
    pub code_failures: usize,
    pub anonymous_writes: usize,
    pub link_mails: usize,
    pub customer_mails: usize,
    pub staff_mails: usize,
}

impl Settings {
    pub fn read(environment: &Environment) -> Result<Self, SettingError> {
        Ok(Self {
            lifetimes: Lifetimes::read(environment)?,
            rates: Rates::read(environment)?,
            mail: MailSettings::read(environment)?,
            cors_origins: origins(environment)?,
            webhooks_allow_loopback: environment
                .parse("DESKLESS_WEBHOOKS_ALLOW_LOOPBACK", "true or false")?
                .unwrap_or_default(),
            sign_up_open: environment.parse("DESKLESS_SIGN_UP_OPEN", "true or false")?.unwrap_or(true),
            encryption_key: encryption_key(environment)?,
            socket_url: environment.get("DESKLESS_SOCKET_URL").map(str::to_owned),
        })
    }

    pub(crate) fn encryption_key(&self) -> Result<&EncryptionKey, Error> {
        self.encryption_key.as_ref().ok_or_else(|| Error::Internal(format!("{ENCRYPTION_KEY} is not set")))
    }

    pub(crate) fn allow_sign_up(&self) -> Result<(), AccessDenied> {
        self.sign_up_open.then_some(()).ok_or(AccessDenied::SignUpClosed)
    }
}

#[derive(Debug, Clone)]
pub struct MailSettings {
    /// The domain of the companies' addresses, in lower case.
    pub domain: Option<String>,
    /// The default sender's address, without a display name. It is used where no company's address applies.
    sender: Option<String>,
    /// The limit that a new company gets.
    pub daily_limit: Option<DailyMailLimit>,
}

impl MailSettings {
    pub fn read(environment: &Environment) -> Result<Self, SettingError> {
        const NAME: &str = "DESKLESS_MAIL_DOMAIN";
        let domain = environment.get(NAME).map(str::to_lowercase);
        if let Some(domain) =
            domain.as_ref().filter(|domain| Email::parse(&format!("name@{domain}")).is_err())
        {
            return Err(SettingError::new(
                NAME,
                format!("must be a domain such as help.example.com, not {domain:?}"),
            ));
        }
        let bare = |from: &str| {
            let address = from.rsplit('<').next().unwrap_or(from).trim_end_matches('>');
            address.trim().replace('"', "").to_lowercase()
        };
        let daily_limit = environment.parse("DESKLESS_MAIL_DAILY_LIMIT", "a whole number")?;
        let daily_limit = daily_limit.filter(|limit| *limit > 0).map(DailyMailLimit);
        Ok(Self { domain, sender: environment.get("DESKLESS_MAIL_FROM").map(bare), daily_limit })
    }

    /// The company's address. `None` if mail to that address would not reach the company.
    pub fn address_of(&self, company: &Company) -> Option<String> {
        let mailbox = company.mailbox.as_ref().filter(|mailbox| !self.receives_bounces(&mailbox.name))?;
        Some(mailbox.address(self.domain.as_ref()?))
    }

    /// Whether `name` is the default sender's. No company can take it, even if the sender is at another
    /// domain.
    pub(crate) fn reserves(&self, name: &MailName) -> bool {
        self.sender.as_deref().and_then(MailName::in_address).as_ref() == Some(name)
    }

    /// Whether mail to `name` includes bounces of every company's sign-in emails. Those bounces contain the
    /// sign-in links, so no company may receive them.
    pub fn receives_bounces(&self, name: &MailName) -> bool {
        self.reserves(name) && self.sender.as_deref().is_some_and(|sender| self.is_at_domain(sender))
    }

    pub(crate) fn is_at_domain(&self, address: &str) -> bool {
        self.domain
            .as_ref()
            .zip(address.rsplit_once('@'))
            .is_some_and(|(own, (_, domain))| own.eq_ignore_ascii_case(domain))
    }

    /// Whether `address` belongs to this installation. Mail from it is our own, and mail to it would come
    /// back.
    pub(crate) fn is_own(&self, address: &str) -> bool {
        self.is_at_domain(address)
            || self.sender.as_ref().is_some_and(|own| own.eq_ignore_ascii_case(address))
    }
}

impl Lifetimes {
    fn read(environment: &Environment) -> Result<Self, SettingError> {
        let seconds = |name, default: u32| {
            let seconds = environment.parse::<NonZeroU32>(name, "a number of seconds above zero")?;
            Ok(Duration::from_secs(seconds.map_or(default, u32::from).into()))
        };
        Ok(Self {
            ticketing_access: seconds("DESKLESS_TICKETING_ACCESS_SECONDS", 900)?,
            account_access: seconds("DESKLESS_ACCOUNT_ACCESS_SECONDS", 86_400)?,
            v1_access: seconds("DESKLESS_V1_ACCESS_SECONDS", 900)?,
            widget_access: seconds("DESKLESS_WIDGET_ACCESS_SECONDS", 1800)?,
            refresh: seconds("DESKLESS_REFRESH_SECONDS", 7 * 86_400)?,
            reuse_grace: seconds("DESKLESS_REUSE_GRACE_SECONDS", 30)?,
            sso: seconds("DESKLESS_SSO_SECONDS", 86_400)?,
            guest: seconds("DESKLESS_GUEST_SECONDS", 86_400)?,
            invitation: seconds("DESKLESS_INVITATION_SECONDS", 3 * 86_400)?,
            reset_link: seconds("DESKLESS_RESET_LINK_SECONDS", 3600)?,
            sign_in_link: seconds("DESKLESS_SIGN_IN_LINK_SECONDS", 900)?,
        })
    }

    pub fn access(&self, channel: AuthChannel) -> Duration {
        match channel {
            AuthChannel::Ticketing => self.ticketing_access,
            AuthChannel::Account => self.account_access,
            AuthChannel::V1 => self.v1_access,
            AuthChannel::Widget => self.widget_access,
            AuthChannel::Browser => self.refresh,
        }
    }
}

impl Rates {
    fn read(environment: &Environment) -> Result<Self, SettingError> {
        let rate = |name, default| match environment.parse(name, "a whole number")? {
            Some(rate) if rate > HIGHEST_RATE => {
                Err(SettingError::new(name, format!("must be at most {HIGHEST_RATE}; 0 turns the limit off")))
            }
            rate => Ok(rate.unwrap_or(default)),
        };
        let password_failures = rate("DESKLESS_PASSWORD_FAILURES_PER_MINUTE", 5)?;
        // The two wider limits default to multiples of this one. So raising it or turning it off does the
        // same to them.
        let times = |factor: usize| (factor * password_failures).min(HIGHEST_RATE);
        Ok(Self {
            account_registrations: rate("DESKLESS_ACCOUNT_REGISTRATIONS_PER_MINUTE", 3)?,
            account_logins: rate("DESKLESS_ACCOUNT_LOGINS_PER_MINUTE", 5)?,
            account_refreshes: rate("DESKLESS_ACCOUNT_REFRESHES_PER_MINUTE", 10)?,
            password_failures,
            password_failures_per_client: rate("DESKLESS_CLIENT_PASSWORD_FAILURES_PER_MINUTE", times(4))?,
            password_failures_per_account: rate("DESKLESS_ACCOUNT_PASSWORD_FAILURES_PER_HOUR", times(10))?,
            code_failures: rate("DESKLESS_CODE_FAILURES_PER_15_MINUTES", 10)?,
            anonymous_writes: rate("DESKLESS_ANONYMOUS_WRITES_PER_MINUTE", 60)?,
            link_mails: rate("DESKLESS_LINK_MAILS_PER_HOUR", 10)?,
            customer_mails: rate("DESKLESS_AUTOMATIC_MAILS_PER_HOUR", 10)?,
            staff_mails: rate("DESKLESS_NOTIFICATION_MAILS_PER_HOUR", 60)?,
        })
    }
}

fn encryption_key(environment: &Environment) -> Result<Option<EncryptionKey>, SettingError> {
    let key = environment.get(ENCRYPTION_KEY).map(|key| EncryptionKey::new(key.to_owned()));
    key.transpose().map_err(|weak| SettingError::new(ENCRYPTION_KEY, format!("is too short: {weak}")))
}

fn origins(environment: &Environment) -> Result<Vec<String>, SettingError> {
    const NAME: &str = "DESKLESS_CORS_ORIGINS";
    let origin = |given: String| {
        let origin = given.trim_end_matches('/').to_ascii_lowercase();
        let bare_host = |(_, host): (&str, &str)| {
            !host.is_empty() && host.bytes().all(|c| c.is_ascii_graphic() && c != b'/')
        };
        if origin == "*" || origin.split_once("://").is_some_and(bare_host) {
            return Ok(origin);
        }
        Err(SettingError::new(
            NAME,
            format!("must list origins such as https://app.example.com, not {given:?}"),
        ))
    };
    environment
        .list(NAME)
        .unwrap_or_else(|| DEFAULT_ORIGINS.map(str::to_owned).into())
        .into_iter()
        .map(origin)
        .collect()
}

//! Integrations with other programs: API keys, webhooks, imports and inbound mail.

mod api_keys;
mod import_jobs;
mod imports;
mod mail;
mod mail_quota;
mod suppressions;
mod unrouted_mail;
mod webhooks;

use deskless_http::Api;

pub fn api() -> Api {
    mail::api()
        .merge(unrouted_mail::api())
        .merge(mail_quota::api())
        .merge(suppressions::api())
        .merge(imports::api())
        .merge(import_jobs::api())
        .merge(api_keys::api())
        .merge(webhooks::api())
}

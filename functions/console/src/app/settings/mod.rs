//! The settings pages, for admins, owners and superusers.

mod all_companies;
mod api_keys;
mod company;
mod departments;
mod fields;
mod imports;
mod issue_types;
pub(super) mod mail;
mod mail_domains;
mod mailboxes;
mod navigation;
mod people;
mod person;
mod portal;
mod resource_page;
mod rules;
mod sender_lists;
mod sign_in;
mod sla_policies;
mod sla_targets;
pub(super) mod suppressions;
mod unrouted_mail;
mod webhooks;

use axum::routing::get;
use deskless_domain::mail::sender_lists::{BlockedSender, TrustedSender};

use super::PageContext;
use crate::routes::Routes;

pub use navigation::pages;
pub use sender_lists::SenderListPage;

pub fn routes() -> Routes {
    Routes::new()
        .route(navigation::PATH, get(navigation::overview))
        .merge(company::routes())
        .merge(portal::routes())
        .merge(people::routes())
        .merge(person::routes())
        .merge(sign_in::routes())
        .merge(departments::routes())
        .merge(resource_page::routes::<issue_types::IssueTypes>())
        .merge(resource_page::routes::<fields::Fields>())
        .merge(resource_page::routes::<sla_policies::SlaPolicies>())
        .merge(rules::routes())
        .merge(mail::routes())
        .merge(mail_domains::routes())
        .merge(resource_page::routes::<mailboxes::Mailboxes>())
        .merge(sender_lists::routes::<BlockedSender>())
        .merge(sender_lists::routes::<TrustedSender>())
        .merge(suppressions::routes())
        .merge(imports::routes())
        .merge(api_keys::routes())
        .merge(webhooks::routes())
        .merge(all_companies::routes())
        .merge(unrouted_mail::routes())
}

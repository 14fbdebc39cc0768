//! Each stored type with its keys. No key string is built outside this crate.

/// Implements the parts of [`crate::Record`] that are the same for most types.
///
/// A `protected` record can be read only through the policy. An `open` record can be read by any code that
/// has its key. Add `version` for a record that is updated with a version check, or `source` for one that is
/// rewritten without one.
macro_rules! record {
    ($tag:expr, protected $(, $kind:ident)?) => {
        record!(@read $tag, deskless_auth::policy::Protected<Self>, deskless_auth::policy::Protected::new);
        $(record!(@$kind);)?
    };
    ($tag:expr, open $(, $kind:ident)?) => {
        record!(@read $tag, Self, std::convert::identity);
        $(record!(@$kind);)?
    };
    (@read $tag:expr, $read:ty, $wrap:path) => {
        const TYPE: &'static str = $tag;
        type Read = $read;

        fn into_read(self) -> Self::Read {
            $wrap(self)
        }

        fn to_fields(&self) -> serde_dynamo::Result<$crate::item::Fields> {
            serde_dynamo::to_attribute_value(self)
        }

        fn from_fields(fields: $crate::item::Fields) -> serde_dynamo::Result<Self> {
            serde_dynamo::from_attribute_value(fields)
        }
    };
    (@version) => {
        record!(@source);

        fn version(&mut self) -> Option<&mut u64> {
            Some(&mut self.version)
        }
    };
    (@source) => {
        fn source(&self) -> Option<&deskless_domain::SourceItem> {
            Some(&self.source)
        }

        fn source_mut(&mut self) -> Option<&mut deskless_domain::SourceItem> {
            Some(&mut self.source)
        }
    };
}

pub(crate) mod article;
mod automation;
pub(crate) mod company;
mod config;
pub(crate) mod conversation;
pub(crate) mod counters;
mod domain_binding;
mod email_link;
mod event;
mod idempotency;
pub(crate) mod import;
mod integration;
mod job;
pub(crate) mod mail;
mod mail_quota;
mod notification;
mod object;
mod organization;
pub(crate) mod person;
pub(crate) mod queue;
mod rate_limit;
mod realtime;
mod sent_invitation;
mod session;
mod sso;
mod suppression;
pub(crate) mod ticket;
mod two_factor;
mod unrouted_mail;
mod view;

use deskless_auth::policy::Grant;
use deskless_domain::id::CompanyId;

use crate::{Error, Result};

pub use config::ConfigCount;
pub use counters::{CountedTicket, CounterUpdate, TicketCounters};
pub use event::{event_in, event_partition};
pub use mail::MailNameClaim;
pub use notification::UnreadNotification;
pub use object::ObjectKey;
pub use queue::{MAX_QUEUE_ROWS, QueueRows};
pub use rate_limit::{RateLimit, RateLimitKey};

/// Keys to read with [`crate::BatchLoader`].
pub mod keys {
    pub use super::article::{article, article_catalog, article_feedback, article_summary};
    pub use super::automation::{assignment_turns, rules, saved_macro};
    pub use super::company::{company, company_by_slug, logo};
    pub use super::config::{company_config, config_item, config_item_by_name, config_item_by_value};
    pub use super::conversation::{attachment, comment, possible_attachments, possible_comments};
    pub use super::counters::ticket_counters;
    pub use super::domain_binding::domain_binding;
    pub use super::email_link::{invitation, invitation_link, invitation_link_by_digest, personal_link};
    pub use super::idempotency::{cached_response, idempotency_record};
    pub use super::import::import;
    pub use super::integration::{api_key, delivery, webhooks};
    pub use super::job::job;
    pub use super::mail::{
        mail_name_claim, message_key_digest, message_ref, quarantined_mail, quarantined_mail_by_digest,
    };
    pub use super::notification::notification;
    pub use super::organization::organization_by_domain;
    pub use super::person::{
        account_by_email, account_by_username, contact_by_email, contact_by_imported_name, person,
    };
    pub use super::realtime::{connect_token, socket};
    pub use super::sent_invitation::sent_invitation;
    pub use super::session::{known_client, session, used_token};
    pub use super::sso::{account_by_identity, sso_flow};
    pub use super::suppression::{suppression, suppression_by_address, suppression_by_digest};
    pub use super::ticket::{ticket, ticket_by_external_id, ticket_by_import_row, ticket_by_public_id};
    pub use super::two_factor::{pending_two_factor, two_factor};
    pub use super::view::view;
    pub use crate::search::{legacy_terms, search_document};
}

/// Lists to read with [`crate::Table::page`].
pub mod lists {
    pub use super::article::{all_article_feedback, article_summaries, article_terms, articles};
    pub use super::automation::{all_macros, macros};
    pub use super::company::companies;
    pub use super::config::config_items;
    pub use super::conversation::{
        attachments, attachments_of, comments, comments_before, comments_from, comments_of,
    };
    pub use super::domain_binding::domain_bindings;
    pub use super::email_link::{invitation_links, invitations};
    pub use super::event::{audit, timeline};
    pub use super::import::{import_problems, imports};
    pub use super::integration::{api_keys, deliveries};
    pub use super::job::{jobs_due, jobs_of};
    pub use super::mail::{message_refs, quarantine};
    pub use super::notification::notifications;
    pub use super::organization::{contacts_at, organization_members};
    pub use super::person::{all_people, all_people_of, members, staff};
    pub use super::realtime::subscriptions;
    pub use super::session::{sessions, used_tokens};
    pub use super::suppression::suppressions;
    pub use super::ticket::{
        StatusPartitions, TicketList, all_resolutions, requested_by, tickets, tickets_due, tickets_in_order,
    };
    pub use super::unrouted_mail::unrouted_mail;
    pub use super::view::{all_views, views};
}

/// The prefix of every partition key that belongs to a company.
pub(crate) fn tenant(company_number: u64) -> String {
    format!("C#{company_number}")
}

fn company_of(grant: Grant) -> Result<CompanyId> {
    grant.company().ok_or_else(|| Error::Failed("the grant names no company".to_owned()))
}

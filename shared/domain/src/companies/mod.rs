//! A company: one tenant of the help desk.

pub mod branding;
pub mod color;
pub mod config;

use serde::{Deserialize, Serialize};

use crate::automation::AutoCloseDays;
use crate::events::Audited;
use crate::handle::{Email, Handle, Slug};
use crate::id::{CompanyId, DepartmentId, PersonId};
use crate::identity::person::Person;
use crate::identity::sso::SsoProvider;
use crate::locale::Locale;
use crate::mail::HostedMailbox;
use crate::mail::quota::DailyMailLimit;
use crate::search::Language;
use crate::text::{LongText, Phone, TextRule};
use crate::time::Time;
use crate::time_zone::TimeZoneName;
use crate::{SourceItem, is_default};
use branding::Branding;

text!(CompanyName, TextRule::chars(255));

text!(
    /// A label for the operator's own billing. Deskless gives it no meaning.
    Plan,
    TextRule::chars(50)
);

choice! {
    CompanyStatus {
        Active = "active",
        /// Only superusers can access the company.
        Suspended = "suspended",
    }
}

choice! {
    /// Which tickets a company's agents see and work on.
    #[derive(Default)]
    AgentScope {
        /// Those that they are assigned to or collaborate on, and those of their departments.
        #[default]
        Own = "own",
        All = "all",
    }
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Company {
    pub id: CompanyId,
    pub version: u64,
    #[serde(skip)]
    pub source: SourceItem,
    pub owner: PersonId,
    /// The first owner. Missing in format 1.
    #[serde(default, skip_serializing_if = "is_default")]
    pub founder: Option<PersonId>,
    pub name: CompanyName,
    pub slug: Slug,
    pub email: Email,
    #[serde(default, skip_serializing_if = "is_default")]
    pub phone: Phone,
    #[serde(default, skip_serializing_if = "is_default")]
    pub address: LongText,
    #[serde(default, skip_serializing_if = "is_default")]
    pub description: LongText,
    /// The department of a new ticket that does not specify one.
    #[serde(default, skip_serializing_if = "is_default")]
    pub default_department: Option<DepartmentId>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub mailbox: Option<HostedMailbox>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub daily_mail_limit: Option<DailyMailLimit>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub agent_scope: AgentScope,
    /// Whether agents may assign the tickets that they see, and change their requester.
    #[serde(default, skip_serializing_if = "is_default")]
    pub agents_assign: bool,
    #[serde(default, skip_serializing_if = "is_default")]
    pub auto_close_days: Option<AutoCloseDays>,
    /// Whether requesters are asked for a rating.
    #[serde(default, skip_serializing_if = "is_default")]
    pub satisfaction_enabled: bool,
    /// Set while staff must use two-factor sign-in.
    #[serde(default, skip_serializing_if = "is_default")]
    pub two_factor_required_since: Option<Time>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub sso: Option<SsoProvider>,
    /// Where days begin, in filters and reports.
    #[serde(default, skip_serializing_if = "is_default")]
    pub time_zone: TimeZoneName,
    #[serde(default, skip_serializing_if = "is_default")]
    pub search_language: Language,
    /// The language for a customer whose browser and profile name no supported language.
    #[serde(default, skip_serializing_if = "is_default")]
    pub language: Locale,
    #[serde(flatten)]
    pub branding: Branding,
    /// Whether every ticket has its search document. Until the backfill has written them, searches also read
    /// the index of version 0.1.
    #[serde(default, skip_serializing_if = "is_default")]
    pub has_search_documents: bool,
    /// Whether every unfinished ticket has its queue row. It is false for a company of format 1, until the
    /// backfill has been through its tickets.
    #[serde(default, skip_serializing_if = "is_default")]
    pub has_queue_rows: bool,
    /// Whether the reports have every ticket, on the days of the current time zone. It is false until the backfill or
    /// a recount has been through the tickets.
    #[serde(default, skip_serializing_if = "is_default")]
    pub has_report_facts: bool,
    /// Which set of dashboard counters and report aggregates is in use. A rebuild starts the next set.
    #[serde(rename = "tally_generation", default, skip_serializing_if = "is_default")]
    pub counter_generation: u32,
    pub plan: Plan,
    pub status: CompanyStatus,
    pub created_at: Time,
    pub updated_at: Time,
}

impl Company {
    pub fn new(owner: PersonId, name: CompanyName, slug: Slug, email: Email, now: Time) -> Self {
        Self {
            id: CompanyId::generate(),
            version: 0,
            source: SourceItem::default(),
            owner,
            founder: Some(owner),
            name,
            slug,
            email,
            phone: Phone::default(),
            address: LongText::default(),
            description: LongText::default(),
            default_department: None,
            mailbox: None,
            daily_mail_limit: None,
            agent_scope: AgentScope::default(),
            agents_assign: false,
            auto_close_days: None,
            satisfaction_enabled: false,
            two_factor_required_since: None,
            sso: None,
            time_zone: TimeZoneName::default(),
            search_language: Language::default(),
            language: Locale::default(),
            branding: Branding::default(),
            has_search_documents: true,
            has_queue_rows: true,
            has_report_facts: true,
            counter_generation: 0,
            plan: Plan("free".to_owned()),
            status: CompanyStatus::Active,
            created_at: now,
            updated_at: now,
        }
    }

    pub fn set_two_factor_required(&mut self, is_required: bool, now: Time) {
        self.two_factor_required_since = is_required.then(|| self.two_factor_required_since.unwrap_or(now));
    }

    /// The language of the company's mail to `customer`.
    pub fn language_for(&self, customer: &Person) -> Locale {
        customer.language.unwrap_or(self.language)
    }
}

impl Audited for Company {
    const REDACTED_FIELDS: &[&str] = &["mailbox"];
    const IGNORED_FIELDS: &[&str] = &["has_report_facts", "sso"];
}

impl Slug {
    /// The path of the portal of the company that has this slug.
    pub fn portal_path(&self) -> String {
        format!("/help/{}", self.normalized())
    }
}

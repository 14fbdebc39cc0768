//! Drafting the daily email about a company's quarantine.
//!
//! It has only counts. Quoting the messages would mail their spam under our name.

use std::collections::BTreeMap;
use std::time::Duration;

use deskless_domain::id::{CompanyId, PersonId};
use deskless_domain::identity::person::{Person, Role};
use deskless_domain::mail::QuarantinedMail;
use deskless_domain::time::Time;
use deskless_store::{Pagination, keys, lists};

use super::draft::{Draft, Drafted};
use super::{Mailer, MessageText, OutgoingMail};
use crate::Result;

const MAX_COUNTED: usize = 1000;

impl Mailer {
    pub(super) async fn draft_quarantine_summary(
        &self,
        company: CompanyId,
        admin: PersonId,
        until: Time,
        message_id: &str,
    ) -> Result<Drafted> {
        let wants_it = |person: &Person| {
            person.is_active_staff_of(company) && person.role >= Role::Admin && !person.mutes_mail
        };
        let to = self.worker.read(keys::person(admin)).await?.filter(wants_it).and_then(|admin| admin.email);
        let Some((to, company)) = to.zip(self.worker.read(keys::company(company)).await?) else {
            return Ok(Drafted::Never);
        };
        let counts = self.count_by_reason(company.id, until).await?;
        if counts.is_empty() {
            return Ok(Drafted::Never);
        }
        let lines: Vec<_> = counts.iter().map(|(reason, count)| format!("{reason}: {count}")).collect();
        let base = &self.public_url;
        let mail = OutgoingMail {
            lead: "New mail is in quarantine. A customer's message may be among it.".to_owned(),
            body: MessageText::plain(lines.join("\n")),
            link: Some(("Review the quarantine".to_owned(), format!("{base}/app/settings/mail"))),
            footer: format!("You get at most one such mail a day. Turn it off at {base}/app/profile"),
            ..OutgoingMail::new(to, format!("Quarantined mail for {}", company.name), message_id)
        };
        Ok(Drafted::Ready(Box::new(Draft {
            mail,
            company: Some(company),
            link: None,
            message_ref: None,
            rate_limit: None,
        })))
    }

    /// Counts the messages of the day before `until` that nobody has released or deleted.
    async fn count_by_reason(
        &self,
        company: CompanyId,
        until: Time,
    ) -> Result<BTreeMap<&'static str, usize>> {
        let day = until - Duration::from_hours(24)..until;
        let now = self.worker.clock.now();
        let reason = |mail| {
            let mail: QuarantinedMail = self.worker.system.open(mail);
            (day.contains(&mail.received_at) && !mail.is_expired(now)).then_some(mail.reason.description())
        };
        let latest = Pagination::new(None, MAX_COUNTED).single_pass(true);
        let mut counts = BTreeMap::new();
        for reason in self.worker.table.page(&lists::quarantine(company), latest, reason).await?.into_items()
        {
            *counts.entry(reason).or_default() += 1;
        }
        Ok(counts)
    }
}

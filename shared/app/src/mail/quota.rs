//! Reading how much of its daily limit a company has used.

use deskless_auth::policy::Action;
use deskless_domain::handle::Slug;
use deskless_domain::input::Field;
use deskless_domain::mail::quota::{DailyMailLimit, MailUsage};
use deskless_domain::time::Time;

use crate::{RequestContext, Result};

pub struct QuotaView {
    pub limit: Option<DailyMailLimit>,
    /// Emails are counted only while there is a limit.
    pub usage: MailUsage,
    pub resets_at: Time,
}

pub async fn read(context: &RequestContext, company: &Field<Slug>) -> Result<QuotaView> {
    let mut work = context.begin();
    let access = work.require_company_access(company, Action::HandleMail).await?;
    let quota = access.company()?.mail_quota();
    let usage = match quota {
        Some(quota) => work.table.mail_usage(quota, work.now).await?,
        None => MailUsage::default(),
    };
    Ok(QuotaView { limit: quota.map(|quota| quota.limit), usage, resets_at: work.now.next_midnight() })
}

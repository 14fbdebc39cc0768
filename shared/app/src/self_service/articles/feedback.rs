//! Readers saying whether an article helped.

use std::collections::HashMap;
use std::time::Duration;

use deskless_auth::policy::Action;
use deskless_domain::articles::{ArticleId, Feedback};
use deskless_domain::handle::Slug;
use deskless_domain::input::{Field, ValidationErrors};
use deskless_store::{RateLimit, RateLimitKey, lists};

use super::HelpCentre;
use crate::context::rate_limits::RateLimitKind;
use crate::{RequestContext, Result};

/// A reader's further votes on an article are ignored for this long.
const VOTE_INTERVAL: Duration = Duration::from_hours(30 * 24);

/// The reader is the caller, or else the `browser` with this token, or else the client's address.
pub async fn vote(
    context: &RequestContext,
    company: &Field<Slug>,
    id: ArticleId,
    helpful: &Field<bool>,
    browser: Option<&str>,
) -> Result<()> {
    let mut work = context.begin();
    let centre = HelpCentre::load(&mut work, company, Action::ReadArticles, Some(id)).await?;
    let article = centre.article(&mut work, id).await?;
    let is_helpful = ValidationErrors::only(helpful)?;
    if !centre.access.is_staff() {
        context.check_rate_limit(RateLimitKind::AnonymousWrite).await?;
    }
    let caller = context.claims().ok().map(|claims| claims.person.to_string());
    let reader = caller.or(browser.map(str::to_owned)).unwrap_or_else(|| context.client());
    let once = RateLimit::new(RateLimitKey::new("vote", &format!("{id} {reader}"), VOTE_INTERVAL), 1);
    if work.table.record_hit(&once, work.now).await?.is_none() {
        work.table.count_vote(&article, is_helpful).await?;
    }
    Ok(())
}

/// The votes on each article of the caller's own company.
pub async fn all_feedback(context: &RequestContext) -> Result<HashMap<ArticleId, Feedback>> {
    let access = context.begin().require_company_access(&Field::default(), Action::WriteArticles).await?;
    let list = lists::all_article_feedback(access.company_id());
    let all = context.app.table.all_mapped(&list, |feedback| access.article_feedback(feedback)).await?;
    Ok(all.into_iter().map(|feedback| (feedback.article, feedback)).collect())
}

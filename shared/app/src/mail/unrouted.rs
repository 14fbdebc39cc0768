//! Listing the email that is for no company.

use deskless_auth::policy::{AccessDenied, Action};
use deskless_domain::mail::unrouted::UnroutedMail;
use deskless_store::lists;

use crate::{PageRequest, Paginated, RequestContext, Result};

/// Newest first.
pub async fn list(context: &RequestContext, page_request: &PageRequest) -> Result<Paginated<UnroutedMail>> {
    let mut work = context.begin();
    let caller = work.caller().await?;
    if !caller.may(Action::CrossCompanies) {
        return Err(AccessDenied::Forbidden.into());
    }
    let unexpired = |mail| caller.unrouted_mail(mail).filter(|mail| work.now < mail.expires_at());
    context.list_page(&lists::unrouted_mail(), page_request, unexpired).await
}

//! The index by which a company's articles are searched.
//!
//! It is built in memory, from the terms of all articles. A customer who types a subject searches many times, so a
//! process keeps the index that it built last, until one of that company's articles changes.

use std::sync::Arc;

use deskless_domain::articles::ArticleIndex;
use deskless_store::lists;

use super::HelpCentre;
use crate::Result;
use crate::context::UnitOfWork;

pub(super) async fn index(work: &UnitOfWork<'_>, centre: &HelpCentre) -> Result<Arc<ArticleIndex>> {
    let cache = &work.context.app.article_index;
    let (company, language) = (centre.access.company_id(), centre.access.search_language());
    let key = (company, centre.catalog.version, language);
    if let Some(index) = cache.get(&key) {
        return Ok(index);
    }
    let terms = work.table.all(&lists::article_terms(company)).await?;
    Ok(cache.put(key, ArticleIndex::new(&terms, language)))
}

//! The keys of a company's help centre, and counting its readers' votes.

use deskless_domain::articles::{Article, ArticleId, ArticleSummary, ArticleTerms, Catalog, Feedback};
use deskless_domain::id::CompanyId;

use super::tenant;
use crate::encoding::number;
use crate::error::was_written;
use crate::table::send_update;
use crate::{Error, Key, ListQuery, Record, Result, Table};

const ARTICLE: &str = "ARTICLE#";
const SUMMARY: &str = "SUMMARY#";
const TERMS: &str = "TERMS#";
const FEEDBACK: &str = "FEEDBACK#";

pub(super) fn partition(company: CompanyId) -> String {
    format!("{}#ARTICLES", tenant(company.number()))
}

fn key<T>(company: CompanyId, prefix: &str, id: ArticleId) -> Key<T> {
    Key::new(partition(company), format!("{prefix}{id}"))
}

pub fn article_catalog(company: CompanyId) -> Key<Catalog> {
    Key::new(partition(company), "CATALOG")
}

pub fn article(company: CompanyId, id: ArticleId) -> Key<Article> {
    key(company, ARTICLE, id)
}

pub fn article_summary(company: CompanyId, id: ArticleId) -> Key<ArticleSummary> {
    key(company, SUMMARY, id)
}

pub fn article_feedback(company: CompanyId, id: ArticleId) -> Key<Feedback> {
    key(company, FEEDBACK, id)
}

pub fn articles(company: CompanyId) -> ListQuery<Article> {
    ListQuery::with_prefix(partition(company), ARTICLE)
}

/// Oldest first.
pub fn article_summaries(company: CompanyId) -> ListQuery<ArticleSummary> {
    ListQuery::with_prefix(partition(company), SUMMARY)
}

pub fn article_terms(company: CompanyId) -> ListQuery<ArticleTerms> {
    ListQuery::with_prefix(partition(company), TERMS)
}

pub fn all_article_feedback(company: CompanyId) -> ListQuery<Feedback> {
    ListQuery::with_prefix(partition(company), FEEDBACK)
}

impl Table {
    /// Counts a reader's vote, unless the article has been deleted. A vote has no event, because anyone could then
    /// fill the audit log.
    pub async fn count_vote(&self, article: &Article, is_helpful: bool) -> Result<()> {
        let key = article_feedback(article.company, article.id).0;
        let add = self
            .update(&key)
            .update_expression(if is_helpful { "ADD helpful :one" } else { "ADD not_helpful :one" })
            .condition_expression("attribute_exists(pk)")
            .expression_attribute_values(":one", number(1));
        was_written(send_update(add).await?.map_err(Error::from)).map(drop)
    }
}

impl Record for Catalog {
    record!("article_catalog", open, version);

    fn key(&self) -> Key<Self> {
        article_catalog(self.company)
    }

    fn tenant(&self) -> Option<CompanyId> {
        Some(self.company)
    }
}

impl Record for Article {
    record!("article", protected, version);

    fn key(&self) -> Key<Self> {
        article(self.company, self.id)
    }

    fn tenant(&self) -> Option<CompanyId> {
        Some(self.company)
    }
}

impl Record for ArticleSummary {
    record!("article_summary", protected);

    fn key(&self) -> Key<Self> {
        article_summary(self.company, self.id)
    }

    fn tenant(&self) -> Option<CompanyId> {
        Some(self.company)
    }
}

/// This record is not protected, because its words cannot be read from it. It only supplies candidate articles, and
/// the policy then checks each.
impl Record for ArticleTerms {
    record!("article_terms", open);

    fn key(&self) -> Key<Self> {
        key(self.company, TERMS, self.id)
    }

    fn tenant(&self) -> Option<CompanyId> {
        Some(self.company)
    }
}

impl Record for Feedback {
    record!("article_feedback", protected);

    fn key(&self) -> Key<Self> {
        article_feedback(self.company, self.article)
    }

    fn tenant(&self) -> Option<CompanyId> {
        Some(self.company)
    }
}

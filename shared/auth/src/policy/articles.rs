//! Who reads which articles, and what they read of them.

use deskless_domain::articles::{Article, ArticleStatus, ArticleSummary, Feedback};

use super::{AccessDenied, Action, CompanyAccess, Grant, Protected};

impl CompanyAccess {
    pub fn readable_article_statuses(&self) -> &'static [ArticleStatus] {
        if self.may(Action::WriteArticles) { ArticleStatus::ALL } else { &[ArticleStatus::Published] }
    }

    /// Readers who are not staff get only published articles. They get no authors, and only the files that the text
    /// refers to.
    pub fn article(&self, article: Option<Protected<Article>>) -> Result<Article, AccessDenied> {
        let is_shown = |article: &Article| {
            article.company == self.company_id() && self.readable_article_statuses().contains(&article.status)
        };
        let article = article.map(Protected::into_inner).filter(is_shown).ok_or(AccessDenied::NotFound)?;
        if self.may(Action::WriteArticles) {
            return Ok(article);
        }
        let named = article.complete_files().filter(|file| article.shows(file));
        Ok(Article {
            files: named.cloned().collect(),
            title: article.title,
            body: article.body,
            category: article.category,
            status: article.status,
            revision: article.revision,
            updated_at: article.updated_at,
            ..Article::blank(article.id, article.company, article.created_at)
        })
    }

    pub fn article_summary(&self, summary: Protected<ArticleSummary>) -> Option<ArticleSummary> {
        let summary = summary.into_inner();
        let is_readable = self.readable_article_statuses().contains(&summary.status);
        (summary.company == self.company_id() && is_readable).then_some(summary)
    }

    /// Only staff see readers' feedback.
    pub fn article_feedback(&self, feedback: Protected<Feedback>) -> Option<Feedback> {
        let feedback = feedback.into_inner();
        (feedback.company == self.company_id() && self.may(Action::WriteArticles)).then_some(feedback)
    }

    pub fn allow_deleting_article(&self, article: &Article) -> Result<Grant, AccessDenied> {
        let is_author = self.person.is_some() && article.created_by == self.person;
        self.allow(if is_author { Action::WriteArticles } else { Action::Moderate })
    }
}

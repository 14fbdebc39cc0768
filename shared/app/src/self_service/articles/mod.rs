//! The help centre: reading, searching and writing articles, with their categories and files.

pub mod categories;
mod feedback;
pub mod files;
mod read;
mod search;
mod write;

use deskless_auth::policy::{Action, CompanyAccess};
use deskless_domain::articles::{Article, ArticleId, Catalog, Category, Feedback};
use deskless_domain::handle::Slug;
use deskless_domain::input::Field;
use deskless_store::keys;

use crate::Result;
use crate::context::UnitOfWork;

pub use feedback::{all_feedback, vote};
pub use read::{ArticleListing, ArticleQuery, contents, find, list, read};
pub(crate) use write::stage_save;
pub use write::{ArticleFields, delete, save};

pub struct ArticleView {
    pub article: Article,
    pub category: Option<Category>,
    pub company: Slug,
    /// For staff.
    pub feedback: Option<Feedback>,
}

/// One caller's access to one company's articles.
struct HelpCentre {
    access: CompanyAccess,
    catalog: Catalog,
}

impl HelpCentre {
    /// Reads `article` in the same round trip as the catalog.
    async fn load(
        work: &mut UnitOfWork<'_>,
        company: &Field<Slug>,
        action: Action,
        article: Option<ArticleId>,
    ) -> Result<Self> {
        let access = work.require_company_access(company, action).await?;
        let company = access.company_id();
        if let Some(id) = article {
            work.loader.prefetch(keys::article(company, id));
            work.loader.prefetch(keys::article_feedback(company, id));
        }
        let catalog = work.loader.get(keys::article_catalog(company)).await?;
        Ok(Self { access, catalog: catalog.unwrap_or_else(|| Catalog::empty(company)) })
    }

    async fn article(&self, work: &mut UnitOfWork<'_>, id: ArticleId) -> Result<Article> {
        Ok(self.access.article(work.loader.get(keys::article(self.access.company_id(), id)).await?)?)
    }

    async fn view(&self, work: &mut UnitOfWork<'_>, article: Article) -> Result<ArticleView> {
        let stored = work.loader.get(keys::article_feedback(article.company, article.id)).await?;
        let feedback = stored.and_then(|feedback| self.access.article_feedback(feedback));
        let is_staff = self.access.may(Action::WriteArticles);
        Ok(ArticleView {
            category: self.catalog.category(article.category).cloned(),
            company: self.access.public_company().slug,
            feedback: feedback.or_else(|| is_staff.then(|| Feedback::none(&article))),
            article,
        })
    }
}

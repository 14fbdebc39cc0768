//! Removing an erased person's name and addresses from their company's articles and categories.

use deskless_domain::articles::{Article, ArticleId};
use deskless_domain::id::CompanyId;
use deskless_store::{keys, lists};

use super::erasure::Erasure;
use crate::Result;
use crate::context::retry_on_conflict;
use crate::self_service::articles::{categories, stage_save};

impl Erasure<'_> {
    pub(super) async fn redact_help_centre(&self, company: CompanyId) -> Result<()> {
        let names_person = |article| {
            let article: Article = self.worker.system.open(article);
            self.redacted_article(&article).map_or(true, |redacted| redacted != article).then_some(article.id)
        };
        for id in self.worker.table.all_mapped(&lists::articles(company), names_person).await? {
            retry_on_conflict(|| self.redact_article(company, id)).await?;
        }
        retry_on_conflict(|| self.redact_categories(company)).await
    }

    async fn redact_article(&self, company: CompanyId, id: ArticleId) -> Result<()> {
        let catalog = self.worker.table.loader().get(keys::article_catalog(company)).await?;
        let Some((catalog, before)) = catalog.zip(self.worker.read(keys::article(company, id)).await?) else {
            return Ok(());
        };
        let mut transaction = self.worker.transaction(Some(company));
        let event = stage_save(&mut transaction, Some(&before), &mut self.redacted_article(&before)?)?;
        transaction.update(&catalog, &mut catalog.clone())?;
        Ok(self.worker.table.commit(transaction, [event]).await?)
    }

    fn redacted_article(&self, article: &Article) -> Result<Article> {
        let filenames: Vec<_> = article.files.iter().map(|file| file.filename.clone()).collect();
        let (title, body, filenames) =
            self.redacted_together((article.title.clone(), article.body.clone(), filenames))?;
        let mut redacted = Article { title, body, ..article.clone() };
        redacted.files.iter_mut().zip(filenames).for_each(|(file, filename)| file.filename = filename);
        Ok(redacted)
    }

    /// Each category has a transaction of its own, as it has an event of its own.
    async fn redact_categories(&self, company: CompanyId) -> Result<()> {
        let Some(mut catalog) = self.worker.table.loader().get(keys::article_catalog(company)).await? else {
            return Ok(());
        };
        for index in 0..catalog.categories.len() {
            let before = catalog.clone();
            let category = &mut catalog.categories[index];
            (category.name, category.description) =
                self.redacted_together((category.name.clone(), category.description.clone()))?;
            if let Some(event) = categories::event(&before, &catalog, before.categories[index].id) {
                let mut transaction = self.worker.transaction(Some(company));
                transaction.update(&before, &mut catalog)?;
                self.worker.table.commit(transaction, [event]).await?;
            }
        }
        Ok(())
    }
}

//! Reading and listing articles.

use deskless_auth::policy::Action;
use deskless_domain::articles::{
    ArticleId, ArticleSearch, ArticleStatus, ArticleSummary, Catalog, Category, CategoryName, MAX_ARTICLES,
};
use deskless_domain::handle::Slug;
use deskless_domain::input::{Field, ValidationErrors};
use deskless_store::{Page, keys, lists};
use serde_json::json;

use super::{ArticleView, HelpCentre, search};
use crate::context::UnitOfWork;
use crate::{PageRequest, Paginated, RequestContext, Result};

/// A page of whole articles ends once their texts have this size in JSON. Lambda limits the size of a response.
const MAX_PAGE_BYTES: usize = 2_000_000;

#[derive(Default)]
pub struct ArticleQuery {
    pub company: Field<Slug>,
    pub search: Field<ArticleSearch>,
    pub category: Field<CategoryName>,
    pub statuses: Field<Vec<ArticleStatus>>,
}

/// A help centre's categories and article summaries, for a page that lists them.
pub struct ArticleListing {
    pub company: Slug,
    /// Those that have an article that the caller reads, in order. Staff get all.
    pub categories: Vec<Category>,
    /// Best match first, or by title without a search.
    pub articles: Vec<ArticleSummary>,
}

impl ArticleListing {
    /// Each category with its articles, and last those that have none. Empty groups are left out.
    pub fn by_category(&self) -> Vec<(Option<&Category>, Vec<&ArticleSummary>)> {
        let group = |category: Option<&Category>| {
            let id = category.map(|category| category.id);
            self.articles.iter().filter(|article| article.category == id).collect::<Vec<_>>()
        };
        let groups =
            self.categories.iter().map(Some).chain([None]).map(|category| (category, group(category)));
        groups.filter(|(_, articles)| !articles.is_empty()).collect()
    }
}

pub async fn read(context: &RequestContext, company: &Field<Slug>, id: ArticleId) -> Result<ArticleView> {
    let mut work = context.begin();
    let centre = HelpCentre::load(&mut work, company, Action::ReadArticles, Some(id)).await?;
    let article = centre.article(&mut work, id).await?;
    centre.view(&mut work, article).await
}

/// Whole articles: best match first, or oldest first without a search.
pub async fn list(
    context: &RequestContext,
    query: &ArticleQuery,
    page_request: &PageRequest,
) -> Result<Paginated<ArticleView>> {
    let mut work = context.begin();
    let centre = HelpCentre::load(&mut work, &query.company, Action::ReadArticles, None).await?;
    let filter = ArticleFilter::read(query, &centre)?;
    let pagination = context.pagination(page_request)?;
    let ids = filter.ids(&mut work, &centre).await?;

    let position = |(rank, id): (usize, ArticleId)| {
        (if filter.search.is_some() { format!("{rank:04}") } else { id.to_string() }, id)
    };
    let positions = ids.into_iter().enumerate().map(position);
    let remaining: Vec<_> =
        positions.filter(|(position, _)| Some(position) > pagination.after.as_ref()).collect();
    let page = load_page(&mut work, &centre, &remaining, pagination.limit).await?;
    Ok(context.paginated(page_request, page))
}

/// Loads one page from the start of `remaining`, which has each article's position and id.
async fn load_page(
    work: &mut UnitOfWork<'_>,
    centre: &HelpCentre,
    remaining: &[(String, ArticleId)],
    limit: usize,
) -> Result<Page<ArticleView>> {
    let company = centre.access.company_id();
    for (_, id) in remaining.iter().take(limit) {
        work.loader.prefetch(keys::article(company, *id));
        work.loader.prefetch(keys::article_feedback(company, *id));
    }
    let (mut rows, mut bytes) = (Vec::new(), 0);
    for (count, (position, id)) in (1..).zip(remaining) {
        // It may have been deleted or withdrawn since it was listed.
        if let Ok(article) = centre.access.article(work.loader.get(keys::article(company, *id)).await?) {
            bytes += json!(article.body).to_string().len();
            rows.push((position.clone(), centre.view(work, article).await?));
        }
        if count < remaining.len() && (count == limit || bytes >= MAX_PAGE_BYTES) {
            return Ok(Page { rows, next: Some(position.clone()) });
        }
    }
    Ok(Page { rows, next: None })
}

/// The categories, and a summary of every article that the caller may read. It loads no article's text.
pub async fn contents(context: &RequestContext, company: &Field<Slug>) -> Result<ArticleListing> {
    find(context, &ArticleQuery { company: company.clone(), ..ArticleQuery::default() }, MAX_ARTICLES).await
}

/// Like [`contents`], with only the first `limit` articles that match `query`.
pub async fn find(context: &RequestContext, query: &ArticleQuery, limit: usize) -> Result<ArticleListing> {
    let mut work = context.begin();
    let centre = HelpCentre::load(&mut work, &query.company, Action::ReadArticles, None).await?;
    let filter = ArticleFilter::read(query, &centre)?;
    let mut articles = filter.summaries(&mut work, &centre, limit).await?;
    if filter.search.is_none() {
        articles.sort_by_cached_key(|article| article.title.as_str().to_lowercase());
        articles.truncate(limit);
    }
    let is_staff = centre.access.may(Action::WriteArticles);
    let has_article =
        |category: &Category| articles.iter().any(|article| article.category == Some(category.id));
    let categories =
        centre.catalog.categories.into_iter().filter(|category| is_staff || has_article(category));
    Ok(ArticleListing {
        company: centre.access.public_company().slug,
        categories: categories.collect(),
        articles,
    })
}

/// A query after validation.
struct ArticleFilter {
    search: Option<ArticleSearch>,
    category: Option<CategoryName>,
    /// Only those that the caller reads.
    statuses: Vec<ArticleStatus>,
}

impl ArticleFilter {
    fn read(query: &ArticleQuery, centre: &HelpCentre) -> Result<Self> {
        let mut errors = ValidationErrors::default();
        let readable = centre.access.readable_article_statuses();
        let mut statuses = errors.optional(&query.statuses).unwrap_or_else(|| readable.to_vec());
        statuses.retain(|status| readable.contains(status));
        let search = errors.optional(&query.search).filter(|search| !search.as_str().trim().is_empty());
        let filter = Self { search, category: errors.optional(&query.category), statuses };
        errors.finish()?;
        Ok(filter)
    }

    /// Best match first, or oldest first. A search without a category needs only the index.
    async fn ids(&self, work: &mut UnitOfWork<'_>, centre: &HelpCentre) -> Result<Vec<ArticleId>> {
        if let (Some(query), None) = (&self.search, &self.category) {
            return Ok(search::index(work, centre).await?.search(query, &self.statuses));
        }
        Ok(self.summaries(work, centre, MAX_ARTICLES).await?.iter().map(|summary| summary.id).collect())
    }

    /// Best match first, or oldest first. An article whose category was deleted has none.
    async fn summaries(
        &self,
        work: &mut UnitOfWork<'_>,
        centre: &HelpCentre,
        max_hits: usize,
    ) -> Result<Vec<ArticleSummary>> {
        let (company, catalog) = (centre.access.company_id(), &centre.catalog);
        let stored = match &self.search {
            _ if catalog.article_count == 0 => Vec::new(),
            Some(query) => {
                let hits = search::index(work, centre).await?.search(query, &self.statuses);
                let hits = hits.into_iter().take(max_hits).map(|id| keys::article_summary(company, id));
                work.loader.get_all(hits.collect()).await?
            }
            None => work.table.all(&lists::article_summaries(company)).await?,
        };
        let readable = stored.into_iter().filter_map(|summary| centre.access.article_summary(summary));
        let with_current_category = |summary: ArticleSummary| ArticleSummary {
            category: catalog.category(summary.category).map(|category| category.id),
            ..summary
        };
        Ok(readable.map(with_current_category).filter(|summary| self.matches(summary, catalog)).collect())
    }

    fn matches(&self, summary: &ArticleSummary, catalog: &Catalog) -> bool {
        let is_in =
            |name| catalog.category_named(name).is_some_and(|named| Some(named.id) == summary.category);
        self.statuses.contains(&summary.status) && self.category.as_ref().is_none_or(is_in)
    }
}

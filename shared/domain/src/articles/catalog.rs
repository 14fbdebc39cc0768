//! The categories of a company's articles.

use serde::{Deserialize, Serialize};

use crate::events::Audited;
use crate::id::CompanyId;
use crate::input::FieldError;
use crate::text::TextRule;
use crate::{SourceItem, is_default};

const MAX_CATEGORIES: usize = 100;

uuid_type!(CategoryId = now_v7);

one_line_text!(CategoryName, 100);

text!(
    #[derive(Default)]
    CategoryDescription,
    TextRule::chars(300).or_blank()
);

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Category {
    pub id: CategoryId,
    pub name: CategoryName,
    #[serde(default, skip_serializing_if = "is_default")]
    pub description: CategoryDescription,
}

impl Category {
    pub fn new(name: CategoryName) -> Self {
        Self { id: CategoryId::generate(), name, description: CategoryDescription::default() }
    }
}

impl Audited for Category {
    const REDACTED_FIELDS: &[&str] = &["name", "description"];
    const IGNORED_FIELDS: &[&str] = &["id"];
}

/// Every edit of an article also increases the catalog's version. So that version says whether a search index is
/// still current.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Catalog {
    pub company: CompanyId,
    pub version: u64,
    #[serde(skip)]
    pub source: SourceItem,
    pub categories: Vec<Category>,
    pub article_count: usize,
}

impl Catalog {
    pub fn empty(company: CompanyId) -> Self {
        Self { company, version: 0, source: SourceItem::default(), categories: Vec::new(), article_count: 0 }
    }

    pub fn category(&self, id: Option<CategoryId>) -> Option<&Category> {
        self.categories.iter().find(|category| Some(category.id) == id)
    }

    pub fn category_named(&self, name: &CategoryName) -> Option<&Category> {
        let name = name.as_str().to_lowercase();
        self.categories.iter().find(|category| category.name.as_str().to_lowercase() == name)
    }

    /// Counted from 0.
    pub fn position(&self, id: CategoryId) -> Option<usize> {
        self.categories.iter().position(|category| category.id == id)
    }

    /// Adds or replaces a category. Without a `position`, an old one keeps its place and a new one goes last.
    pub fn put(&mut self, category: Category, position: Option<usize>) -> Result<(), FieldError> {
        if self.category_named(&category.name).is_some_and(|other| other.id != category.id) {
            return Err(FieldError::Taken);
        }
        let current = self.position(category.id);
        if current.is_none() && self.categories.len() >= MAX_CATEGORIES {
            return Err(FieldError::other(format!(
                "A company may have at most {MAX_CATEGORIES} categories."
            )));
        }
        self.categories.retain(|other| other.id != category.id);
        let position = position.or(current).unwrap_or(usize::MAX);
        self.categories.insert(position.min(self.categories.len()), category);
        Ok(())
    }
}

//! A company's help centre.
//!
//! - An [`Article`] is a text in Markdown, with its files. Its [`ArticleStatus`] says who reads it.
//! - The [`Catalog`] has the company's categories, in order.
//! - An [`ArticleSummary`] is what a list shows of an article, and its [`ArticleTerms`] are what search needs. Both are
//!   stored with it, so that neither reads the whole text.
//! - [`Feedback`] counts the readers who said whether an article helped.

mod catalog;
mod search;

use serde::{Deserialize, Serialize};

use crate::events::Audited;
use crate::handle::{Slug, slugify};
use crate::id::{AttachmentId, CompanyId, PersonId};
use crate::text::{LongText, one_line, shorten};
use crate::tickets::conversation::{FileSize, Filename, MimeType};
use crate::time::Time;
use crate::{SourceItem, is_default};

pub use catalog::{Catalog, Category, CategoryDescription, CategoryId, CategoryName};
pub use search::{ArticleIndex, ArticleSearch, ArticleTerms};

pub const MAX_ARTICLES: usize = 1000;
pub const MAX_FILES: usize = 50;
/// An article's text refers to one of its files by this prefix and the file's id.
const FILE_SCHEME: &str = "attachment:";
const EXCERPT_CHARS: usize = 160;
const SLUG_CHARS: usize = 60;

uuid_type!(ArticleId = now_v7);

one_line_text!(ArticleTitle, 200);

choice! {
    #[derive(Default)]
    ArticleStatus {
        /// Unfinished, and for staff only.
        #[default]
        Draft = "draft",
        /// Finished, and for staff only.
        Internal = "internal",
        /// For anyone.
        Published = "published",
    }
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Article {
    pub id: ArticleId,
    pub version: u64,
    #[serde(skip)]
    pub source: SourceItem,
    pub company: CompanyId,
    /// Counts its edits. Unlike `version`, it stays the same when a file is added or removed.
    pub revision: u64,
    pub title: ArticleTitle,
    /// Only a draft may have none.
    #[serde(default, skip_serializing_if = "is_default")]
    pub body: LongText,
    /// A deleted category counts as none.
    #[serde(default, skip_serializing_if = "is_default")]
    pub category: Option<CategoryId>,
    pub status: ArticleStatus,
    #[serde(default, skip_serializing_if = "is_default")]
    pub files: Vec<ArticleFile>,
    /// `None` for a reader who is not staff, as is `updated_by`.
    pub created_by: Option<PersonId>,
    pub updated_by: Option<PersonId>,
    pub created_at: Time,
    pub updated_at: Time,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct ArticleFile {
    pub id: AttachmentId,
    pub filename: Filename,
    pub mime_type: MimeType,
    pub size: FileSize,
    /// False until the upload has been checked.
    pub complete: bool,
    pub created_at: Time,
}

impl ArticleFile {
    /// The address by which the article's text refers to this file.
    pub fn address(&self) -> String {
        format!("{FILE_SCHEME}{}", self.id)
    }

    /// The Markdown that shows this file in its article: an image, or else a link.
    pub fn markdown(&self) -> String {
        let mut markdown = if self.mime_type.as_str().starts_with("image/") { "![" } else { "[" }.to_owned();
        deskless_markdown::push_literal(&mut markdown, self.filename.as_str());
        format!("{markdown}]({})", self.address())
    }
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct ArticleSummary {
    pub id: ArticleId,
    pub company: CompanyId,
    pub title: ArticleTitle,
    /// How its text starts, without formatting.
    pub excerpt: String,
    #[serde(default, skip_serializing_if = "is_default")]
    pub category: Option<CategoryId>,
    pub status: ArticleStatus,
    pub updated_at: Time,
}

impl ArticleId {
    /// The path of its page in the portal. Only the id in it counts, so an old path works after a change of title.
    pub fn portal_path(self, title: &ArticleTitle, company: &Slug) -> String {
        let mut name = format!("{self}-{}", slugify(title.as_str()));
        name.truncate(uuid::fmt::Hyphenated::LENGTH + SLUG_CHARS);
        format!("{}/articles/{}", company.portal_path(), name.trim_end_matches('-'))
    }

    /// Reads the last segment of a path from [`Self::portal_path`].
    pub fn from_path_segment(segment: &str) -> Option<Self> {
        segment.get(..uuid::fmt::Hyphenated::LENGTH)?.parse().ok().map(Self)
    }
}

impl Article {
    /// A draft without a title, a text or an author.
    pub fn blank(id: ArticleId, company: CompanyId, now: Time) -> Self {
        Self {
            id,
            version: 0,
            source: SourceItem::default(),
            company,
            revision: 0,
            title: ArticleTitle::default(),
            body: LongText::default(),
            category: None,
            status: ArticleStatus::default(),
            files: Vec::new(),
            created_by: None,
            updated_by: None,
            created_at: now,
            updated_at: now,
        }
    }

    pub fn file(&self, id: AttachmentId) -> Option<&ArticleFile> {
        self.files.iter().find(|file| file.id == id)
    }

    /// A copy in which `file` replaces the file with `id`. If `file` is `None`, that file is removed.
    pub fn with_file(&self, id: AttachmentId, file: Option<&ArticleFile>) -> Self {
        let mut files: Vec<_> =
            self.files.iter().filter(|other| other.id != id).chain(file).cloned().collect();
        files.sort_by_key(|file| file.id);
        Self { files, ..self.clone() }
    }

    /// Whether its text shows `file`, or links to it.
    pub fn shows(&self, file: &ArticleFile) -> bool {
        self.body.as_str().contains(&file.address())
    }

    pub fn complete_files(&self) -> impl Iterator<Item = &ArticleFile> {
        self.files.iter().filter(|file| file.complete)
    }

    pub fn summary(&self) -> ArticleSummary {
        let Self { id, company, category, status, updated_at, .. } = *self;
        let excerpt = shorten(&one_line(&self.plain_text()), EXCERPT_CHARS).into_owned();
        ArticleSummary { id, company, title: self.title.clone(), excerpt, category, status, updated_at }
    }

    fn plain_text(&self) -> String {
        deskless_markdown::article_to_plain_text(self.body.as_str(), |address| {
            address.starts_with(FILE_SCHEME)
        })
    }
}

impl Audited for Article {
    /// An article that was written from a ticket can name its customer.
    const REDACTED_FIELDS: &[&str] = &["title", "body", "category"];
    const IGNORED_FIELDS: &[&str] =
        &["id", "company", "revision", "files", "created_by", "updated_by", "created_at"];
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Feedback {
    pub company: CompanyId,
    pub article: ArticleId,
    pub helpful: u64,
    pub not_helpful: u64,
}

impl Feedback {
    pub fn none(article: &Article) -> Self {
        Self { company: article.company, article: article.id, helpful: 0, not_helpful: 0 }
    }
}

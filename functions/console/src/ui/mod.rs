//! The components that pages are built from. Most are a struct with an askama template in `templates/`.

pub mod actions;
pub mod components;
mod control;
pub mod custom_fields;
mod document;
mod form;
pub mod humanize;
mod kept_form;
mod prose;
mod qr_code;
pub mod search_match;
mod section_page;
pub mod tags;
mod timeline;
pub mod tracking;

use std::fmt;

use askama::Template;
use askama::filters::HtmlSafe;
pub use control::Control;
pub use document::{Document, Indexing, LiveUpdates};
pub use form::Form;
pub use kept_form::kept_on_reload;
pub use prose::{Picture, article_text, mail_prose, markdown, prose, staff_message};
pub use qr_code::qr_code;
pub use section_page::{Section, SectionPage, Table};
pub use timeline::TimelineEntry;
pub use tracking::value_digest;

/// Safe HTML. It can only be built from a template, so any text in it has been escaped.
#[derive(Debug, Clone, Default)]
pub struct Html(String);

impl Html {
    pub fn of(template: &impl Template) -> Self {
        Self(template.to_string())
    }
}

impl fmt::Display for Html {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

impl HtmlSafe for Html {}

impl FromIterator<Self> for Html {
    fn from_iter<I: IntoIterator<Item = Self>>(parts: I) -> Self {
        Self(parts.into_iter().map(|part| part.0).collect::<Vec<_>>().join(" "))
    }
}

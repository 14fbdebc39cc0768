//! A generic page of titled sections that hold tables and forms. The settings and other simple pages use it.

use askama::Template;
use deskless_i18n::Translator;

use super::{Html, components};
use crate::browser::BrowserRequest;

#[derive(Template, Default)]
#[template(path = "section_page.html")]
pub struct SectionPage {
    pub title: String,
    subtitle: String,
    /// The URL and label of the list that this page belongs to.
    back_link: Option<(String, &'static str)>,
    /// The URL and label of each button beside the title.
    actions: Vec<(String, String)>,
    sections: Vec<Section>,
}

#[derive(Default)]
pub struct Section {
    title: String,
    subtitle: String,
    parts: Vec<Html>,
}

#[derive(Template)]
#[template(path = "table.html")]
pub struct Table {
    /// An empty heading marks a column of buttons.
    headings: Vec<String>,
    rows: Vec<Vec<Html>>,
    empty: String,
    next: Option<String>,
    class: &'static str,
    translator: Translator,
}

#[derive(Template)]
#[template(path = "search_form.html")]
struct SearchForm<'a> {
    request: &'a BrowserRequest,
    label: &'a str,
}

impl BrowserRequest {
    /// A search box that loads this page again with the parameter `search`.
    pub fn search_form(&self, label: &str) -> Html {
        Html::of(&SearchForm { request: self, label })
    }
}

impl SectionPage {
    pub fn new(title: impl ToString, subtitle: impl ToString) -> Self {
        Self { title: title.to_string(), subtitle: subtitle.to_string(), ..Self::default() }
    }

    pub fn with_back_link(self, url: impl ToString, label: &'static str) -> Self {
        Self { back_link: Some((url.to_string(), label)), ..self }
    }

    pub fn with_action(mut self, url: impl ToString, label: impl ToString) -> Self {
        self.actions.push((url.to_string(), label.to_string()));
        self
    }

    pub fn with_sections(mut self, sections: impl IntoIterator<Item = Section>) -> Self {
        self.sections.extend(sections);
        self
    }
}

impl Section {
    pub fn new(title: impl ToString, subtitle: impl ToString) -> Self {
        Self { title: title.to_string(), subtitle: subtitle.to_string(), parts: Vec::new() }
    }

    /// A row of named values, as a part of a section.
    pub fn facts(facts: Vec<(&'static str, Html)>) -> Html {
        #[derive(Template)]
        #[template(
            ext = "html",
            source = r#"<dl class="details">{% for (name, value) in facts %}<div><dt>{{ name }}</dt><dd>{{ value }}</dd></div>{% endfor %}</dl>"#
        )]
        struct Facts {
            facts: Vec<(&'static str, Html)>,
        }
        Html::of(&Facts { facts })
    }

    pub fn with(mut self, part: impl Into<Html>) -> Self {
        self.parts.push(part.into());
        self
    }
}

impl Table {
    pub fn new(headings: &[&str], rows: impl IntoIterator<Item = Vec<Html>>, empty: &str) -> Self {
        Self {
            headings: headings.iter().map(ToString::to_string).collect(),
            rows: rows.into_iter().collect(),
            empty: empty.to_owned(),
            next: None,
            class: "",
            translator: Translator::ENGLISH,
        }
    }

    pub fn with_translator(self, translator: Translator) -> Self {
        Self { translator, ..self }
    }

    pub fn with_class(self, class: &'static str) -> Self {
        Self { class, ..self }
    }

    pub fn with_next_page(self, next: Option<String>) -> Self {
        Self { next, ..self }
    }
}

impl From<Table> for Html {
    fn from(table: Table) -> Self {
        Self::of(&table)
    }
}

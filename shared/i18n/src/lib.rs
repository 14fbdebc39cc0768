//! The text that customers read in the portal and in mail. Each language has a Fluent file in `locales/`.
//!
//! ```text
//! let translator = Translator::new(Locale::German);
//! translator.message("portal-sign-in");
//! translator.arg("number", 31).message("mail-acknowledgement");
//! ```
//!
//! Give a message's id as a literal. The tests find it there, and fail if a language lacks it. The result is plain
//! text, which a template still escapes.

use std::sync::OnceLock;

use deskless_domain::locale::Locale;
use deskless_domain::tickets::rating::Score;
use fluent_bundle::concurrent::FluentBundle;
use fluent_bundle::{FluentArgs, FluentResource, FluentValue};

type Bundle = FluentBundle<FluentResource>;

#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct Translator {
    pub locale: Locale,
}

/// A translator with the values of a message's variables.
pub struct MessageArguments {
    locale: Locale,
    values: FluentArgs<'static>,
}

impl Translator {
    pub const ENGLISH: Self = Self::new(Locale::English);

    pub const fn new(locale: Locale) -> Self {
        Self { locale }
    }

    pub fn message(self, id: &str) -> String {
        self.arguments().message(id)
    }

    pub fn arg(self, name: &'static str, value: impl ToString) -> MessageArguments {
        self.arguments().arg(name, value)
    }

    /// Sets the variable `count`, by which a message chooses its plural form.
    pub fn count(self, count: u64) -> MessageArguments {
        let mut arguments = self.arguments();
        arguments.values.set("count", FluentValue::from(count));
        arguments
    }

    /// The placeholder for a person who has no name.
    pub fn unnamed_person(self, is_deleted: bool, is_guest: bool) -> String {
        match (is_deleted, is_guest) {
            (true, _) => self.message("person-deleted"),
            (false, true) => self.message("person-guest"),
            (false, false) => self.message("person-customer"),
        }
    }

    /// The score in words.
    pub fn score(self, score: Score) -> String {
        match score.get() {
            1 => self.message("rating-very-bad"),
            2 => self.message("rating-bad"),
            3 => self.message("rating-okay"),
            4 => self.message("rating-good"),
            _ => self.message("rating-very-good"),
        }
    }

    fn arguments(self) -> MessageArguments {
        MessageArguments { locale: self.locale, values: FluentArgs::new() }
    }
}

impl MessageArguments {
    pub fn arg(mut self, name: &'static str, value: impl ToString) -> Self {
        self.values.set(name, value.to_string());
        self
    }

    pub fn message(self, id: &str) -> String {
        let bundle = bundle(self.locale);
        let Some(pattern) = bundle.get_message(id).and_then(|message| message.value()) else {
            tracing::error!(id, locale = %self.locale, "a message is missing");
            return id.to_owned();
        };
        let mut errors = Vec::new();
        let text = bundle.format_pattern(pattern, Some(&self.values), &mut errors).into_owned();
        if !errors.is_empty() {
            tracing::error!(id, locale = %self.locale, ?errors, "a message could not be filled in");
        }
        text
    }
}

/// The language's Fluent file.
pub fn source(locale: Locale) -> &'static str {
    match locale {
        Locale::English => include_str!("../locales/en.ftl"),
        Locale::German => include_str!("../locales/de.ftl"),
        Locale::French => include_str!("../locales/fr.ftl"),
        Locale::Spanish => include_str!("../locales/es.ftl"),
    }
}

/// A file is parsed when its language is first used.
fn bundle(locale: Locale) -> &'static Bundle {
    static BUNDLES: [OnceLock<Bundle>; Locale::ALL.len()] = [const { OnceLock::new() }; Locale::ALL.len()];
    BUNDLES[locale as usize].get_or_init(|| {
        let mut bundle = Bundle::new_concurrent(locale.as_str().parse().into_iter().collect());
        // Fluent would put Unicode isolation marks around each value. In an email's subject, they break searches.
        bundle.set_use_isolating(false);
        let resource = FluentResource::try_new(source(locale).to_owned());
        bundle.add_resource_overriding(resource.unwrap_or_else(|(readable_part, _)| readable_part));
        bundle
    })
}

#[cfg(test)]
mod tests;

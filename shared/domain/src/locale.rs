//! The languages in which customers read the portal and their mail.

choice! {
    /// A language of the portal and of customers' mail.
    #[derive(Default)]
    Locale { #[default] English = "en", German = "de", French = "fr", Spanish = "es" }
}

impl Locale {
    /// The language that an `Accept-Language` header prefers most, among ours. A region does not count.
    pub fn preferred_by(header: &str) -> Option<Self> {
        let accepted = header.split(',').filter_map(|entry| {
            let (tag, parameter) = entry.split_once(';').unwrap_or((entry, "q=1"));
            let language = tag.trim().split('-').next()?;
            let locale = Self::ALL.iter().find(|locale| locale.as_str().eq_ignore_ascii_case(language))?;
            let weight: f32 = parameter.trim().strip_prefix("q=")?.parse().ok()?;
            (weight > 0.0).then_some((*locale, weight))
        });
        // Of equal weights, this takes the first.
        accepted.rev().max_by(|(_, a), (_, b)| a.total_cmp(b)).map(|(locale, _)| locale)
    }

    pub fn english_name(self) -> &'static str {
        match self {
            Self::English => "English",
            Self::German => "German",
            Self::French => "French",
            Self::Spanish => "Spanish",
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_browser_gets_the_language_that_it_weighs_highest() {
        for (header, expected) in [
            ("de-AT,de;q=0.9,en;q=0.8", Some(Locale::German)),
            ("ja, en;q=0.5, FR-ca ; q=0.7", Some(Locale::French)),
            ("es,en", Some(Locale::Spanish)),
            ("de;q=0, es;q=oops, fr;q=NaN", None),
            ("ja,*;q=0.1", None),
            ("", None),
        ] {
            assert_eq!(Locale::preferred_by(header), expected, "{header}");
        }
    }
}

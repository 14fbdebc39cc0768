//! The languages whose word forms search knows.

use frostem::{Algorithm, Stemmer};
use unicode_normalization::UnicodeNormalization;

use super::characters::{fold, truncate_term};
use super::tokens::Token;

choice! {
    /// The language whose word forms a company's search finds.
    #[derive(Default)]
    #[schema(as = SearchLanguage)]
    Language {
        Arabic = "arabic",
        Czech = "czech",
        Danish = "danish",
        Dutch = "dutch",
        #[default]
        English = "english",
        Finnish = "finnish",
        French = "french",
        German = "german",
        Greek = "greek",
        Hungarian = "hungarian",
        Italian = "italian",
        Norwegian = "norwegian",
        Polish = "polish",
        Portuguese = "portuguese",
        Romanian = "romanian",
        Russian = "russian",
        Spanish = "spanish",
        Swedish = "swedish",
        Turkish = "turkish",
        Ukrainian = "ukrainian",
        /// A word matches only as it is written.
        None = "none",
    }
}

impl Language {
    /// The Snowball stem of a token of `text`, without accents. `None` if it is the same as the word.
    pub fn stem(self, token: &Token, text: &str) -> Option<String> {
        let algorithm = self.algorithm()?;
        // A stemmer needs the accents, so it gets the word as it was written.
        let written = &text[token.range.clone()];
        let stem = if written.bytes().all(|byte| byte.is_ascii_alphabetic()) {
            Stemmer::new(algorithm).stem(&token.word).into_owned()
        } else {
            let written = written.nfkc().collect::<String>().to_lowercase();
            fold(&Stemmer::new(algorithm).stem(&written)).into_iter().collect()
        };
        let is_word = !stem.is_empty() && stem.chars().all(char::is_alphabetic);
        Some(truncate_term(stem)).filter(|stem| is_word && *stem != token.word)
    }

    fn algorithm(self) -> Option<Algorithm> {
        Some(match self {
            Self::Arabic => Algorithm::Arabic,
            Self::Czech => Algorithm::Czech,
            Self::Danish => Algorithm::Danish,
            Self::Dutch => Algorithm::Dutch,
            Self::English => Algorithm::English,
            Self::Finnish => Algorithm::Finnish,
            Self::French => Algorithm::French,
            Self::German => Algorithm::German,
            Self::Greek => Algorithm::Greek,
            Self::Hungarian => Algorithm::Hungarian,
            Self::Italian => Algorithm::Italian,
            Self::Norwegian => Algorithm::Norwegian,
            Self::Polish => Algorithm::Polish,
            Self::Portuguese => Algorithm::Portuguese,
            Self::Romanian => Algorithm::Romanian,
            Self::Russian => Algorithm::Russian,
            Self::Spanish => Algorithm::Spanish,
            Self::Swedish => Algorithm::Swedish,
            Self::Turkish => Algorithm::Turkish,
            Self::Ukrainian => Algorithm::Ukrainian,
            Self::None => return None,
        })
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::search::tokens;

    /// Stems are stored. If a new version of the stemmer changes any, raise the backfill's revision.
    #[test]
    fn a_stem_is_in_lower_case_and_without_accents() {
        for (language, word, stem) in [
            (Language::English, "Batteries", Some("batteri")),
            (Language::English, "brakes", Some("brake")),
            (Language::English, "brake", None),
            (Language::English, "x100s", None),
            (Language::German, "Häuser", Some("haus")),
            (Language::French, "réservées", Some("reserv")),
            (Language::Spanish, "baterías", Some("bat")),
            (Language::Russian, "Заказами", Some("заказ")),
            (Language::None, "batteries", None),
        ] {
            assert_eq!(language.stem(&tokens(word)[0], word).as_deref(), stem, "{word}");
        }
    }

    proptest! {
        #[test]
        fn any_text_can_be_stemmed_in_any_language(text in "[a-zà-öığşа-яёїα-ωάέء-ي ]{0,40}|\\PC{0,20}") {
            for language in Language::ALL {
                for stem in tokens(&text).iter().filter_map(|token| language.stem(token, &text)) {
                    prop_assert!(!stem.is_empty() && !stem.contains(' '));
                }
            }
        }
    }
}

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use fluent_syntax::ast::{Entry, Resource};
use regex::Regex;

use super::*;

/// Each message's id with the names of its variables.
fn messages(locale: Locale) -> BTreeMap<&'static str, BTreeSet<String>> {
    let variable = Regex::new(r"\$(\w+)").unwrap();
    let mut messages = BTreeMap::new();
    for entry in fluent_syntax::parser::parse(source(locale)).unwrap().body {
        let Entry::Message(message) = &entry else { continue };
        let id = message.id.name;
        let text = fluent_syntax::serializer::serialize(&Resource { body: vec![entry] });
        let variables = variable.captures_iter(&text).map(|found| found[1].to_owned()).collect();
        assert!(messages.insert(id, variables).is_none(), "{locale} has {id} twice");
    }
    messages
}

fn code(path: &Path) -> String {
    if path.is_dir() {
        return std::fs::read_dir(path).unwrap().map(|entry| code(&entry.unwrap().path())).collect();
    }
    std::fs::read_to_string(path).unwrap_or_default()
}

#[test]
fn every_language_has_the_same_messages_with_the_same_variables() {
    let english = messages(Locale::English);
    for locale in Locale::ALL {
        let translated = messages(*locale);
        for id in english.keys().chain(translated.keys()) {
            assert_eq!(translated.get(id), english.get(id), "{id} in {locale}.ftl");
        }
    }
}

#[test]
fn the_code_uses_exactly_the_messages_that_exist() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("../..");
    let code =
        ["functions", "shared/app", "shared/i18n/src/lib.rs"].map(|path| code(&root.join(path))).concat();
    let usage = Regex::new(r#"\bmessage\(\s*"([^"]+)""#).unwrap();
    let used: BTreeSet<_> = usage.captures_iter(&code).map(|found| found.get(1).unwrap().as_str()).collect();
    let defined: BTreeSet<_> = messages(Locale::English).into_keys().collect();
    assert_eq!(used.difference(&defined).collect::<Vec<_>>(), [&""; 0], "missing from en.ftl");
    assert_eq!(defined.difference(&used).collect::<Vec<_>>(), [&""; 0], "unused");
}

#[test]
fn a_value_stays_text_and_a_count_chooses_the_plural() {
    let german = Translator::new(Locale::German);
    assert_eq!(german.arg("company", "{ $x } & Co").message("portal-name"), "{ $x } & Co Support");
    assert_eq!(german.count(1).message("time-days-ago"), "vor 1 Tag");
    assert_eq!(german.count(3).message("time-days-ago"), "vor 3 Tagen");
}

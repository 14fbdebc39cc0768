//! A search query on the first line, and a ticket's description below it.

#![no_main]

use deskless_domain::input::Input;
use deskless_domain::search::{Language, Matcher, SearchDocument, SearchQuery, TicketText};
use libfuzzer_sys::fuzz_target;

fuzz_target!(|text: &str| {
    let (query, description) = text.split_once('\n').unwrap_or((text, text));
    let (Ok(query), Ok(description)) = (SearchQuery::parse(query), Input::parse(description)) else { return };
    let mut ticket = deskless_fuzz::ticket();
    ticket.description = description;
    let language = Language::ALL[text.len() % Language::ALL.len()];
    query.lookups(language);
    SearchDocument::of(&ticket, None, &[], &[], language).index_terms();

    let mut matcher = Matcher::new(&query, language, &ticket);
    TicketText::of_ticket(&ticket, |_| true).iter().for_each(|text| matcher.add(text));
    if let Some(found) = matcher.finish() {
        assert_eq!(
            found.snippet.parts().into_iter().map(|(part, _)| part).collect::<String>(),
            found.snippet.text()
        );
    }
});

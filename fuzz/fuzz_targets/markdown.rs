//! The Markdown of messages and articles.

#![no_main]

use deskless_markdown::Target;
use libfuzzer_sys::fuzz_target;

fuzz_target!(|source: &str| {
    let file_path = |address: &str| address.starts_with("file:").then(|| "/file".to_owned());
    let pages = [
        deskless_markdown::to_html(source, Target::Mail),
        deskless_markdown::to_html_with_ticket_links(source, "/app/tickets/"),
        deskless_markdown::article_to_html(source, &file_path),
    ];
    pages.iter().flatten().for_each(|html| assert_is_safe(html));
    deskless_markdown::to_plain_text(source);
    deskless_markdown::to_mail_text(source);
});

const ELEMENTS: &str =
    "a blockquote br code del div em h2 h3 h4 h5 h6 hr img li ol p pre strong table td th thead tr ul";
const LINK_STARTS: [&str; 5] = ["http://", "https://", "mailto:", "tel:", "/"];

/// Text has its `<` escaped, so each one that is left starts a tag.
fn assert_is_safe(html: &str) {
    for tag in html.split('<').skip(1).filter_map(|rest| rest.split('>').next()) {
        let name = tag.trim_start_matches('/').split(' ').next().unwrap_or_default();
        assert!(ELEMENTS.split(' ').any(|allowed| allowed == name), "{tag}");
        if let Some((_, address)) = tag.split_once(r#" href=""#) {
            assert!(LINK_STARTS.iter().any(|start| address.to_lowercase().starts_with(start)), "{tag}");
        }
    }
}

//! Telling HTML from plain text, and converting it.

const BLOCK_TAGS: [&str; 9] = ["div", "p", "html", "body", "table", "span", "ul", "ol", "blockquote"];

/// Converts text that contains a common HTML tag. This is for a system that usually writes HTML.
pub fn to_text_if_tagged(text: &str) -> String {
    let lower = text.to_ascii_lowercase();
    let closes = |tag: &&str| lower.contains(&format!("</{tag}>"));
    let has_break = ["<br>", "<br/>", "<br />", "<img ", "&nbsp;"].iter().any(|mark| lower.contains(mark));
    let is_html = has_break || BLOCK_TAGS.iter().chain(&["a", "b", "i", "strong", "em", "pre"]).any(closes);
    convert_if(is_html, text)
}

/// Converts text that starts and ends with a tag. This is for an unknown system, so a customer's text that only
/// quotes some HTML stays as it is.
pub fn to_text_if_enclosed(text: &str) -> String {
    let ends_in_closing_tag = |inner: &&str| {
        inner
            .rsplit('<')
            .next()
            .is_some_and(|tag| (tag.starts_with('/') || tag.starts_with("br")) && tag.ends_with('>'))
    };
    let inner = text.trim().strip_prefix('<').filter(ends_in_closing_tag);
    let first_tag = inner.and_then(|inner| inner.split([' ', '>']).next()).unwrap_or_default();
    convert_if(BLOCK_TAGS.iter().any(|tag| tag.eq_ignore_ascii_case(first_tag)), text)
}

/// HTML that is too long to convert stays as it is, so that nothing is lost.
fn convert_if(is_html: bool, text: &str) -> String {
    is_html.then(|| deskless_mail::html_to_text(text)).flatten().unwrap_or_else(|| text.to_owned())
}

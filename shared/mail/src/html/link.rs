//! Decides whether a link's URL needs to be shown.

/// Links of these kinds lead nowhere for a reader of the text.
const HIDDEN_SCHEMES: [&str; 7] =
    ["javascript", "vbscript", "data", "cid", "about", "x-apple-data-detectors", "x-msg"];

/// The URL in `href`, unless it is relative or runs a script.
pub fn url(href: &str) -> Option<String> {
    let url = href.replace(['\n', '\r', '\t'], "").replace(' ', "%20");
    let scheme = url.split_once(':').map(|(scheme, _)| scheme.to_lowercase());
    let is_useful = match scheme {
        Some(scheme) => !HIDDEN_SCHEMES.contains(&&*scheme) && !scheme.contains(['#', '/']),
        None => url.starts_with("www."),
    };
    is_useful.then_some(url)
}

/// Whether the link's `text` is its URL, perhaps without the scheme.
pub fn repeats_url(text: &str, url: &str) -> bool {
    if url.starts_with("tel:") {
        let digits = |text: &str| text.replace("%20", "").replace(|c: char| !c.is_ascii_digit(), "");
        return digits(text) == digits(url);
    }
    without_scheme(text.trim_matches([' ', '\n', '<', '>'])).eq_ignore_ascii_case(without_scheme(url))
}

/// Whether `url` stands somewhere in `text`.
pub fn is_url_shown(text: &str, url: &str) -> bool {
    text.contains(without_scheme(url))
}

/// Leaves out the scheme and any final slash, as people do when they write a URL.
fn without_scheme(url: &str) -> &str {
    let bare =
        ["https://", "http://", "mailto:", "tel:"].into_iter().find_map(|scheme| url.strip_prefix(scheme));
    bare.unwrap_or(url).trim_end_matches('/')
}

//! Matches lower-case text against lists of phrases. Each list is one string, separated by `|`.

const REPLY_PREFIXES: &str = "re|aw|sv|vs|antw|odp|res|r|ynt|回复|答复|回覆";
const FORWARD_PREFIXES: &str = "fw|fwd|[fwd|wg|tr|rv|enc|vb|vl|pd|i|doorst|转发|轉寄|転送";

pub fn has_any(text: &str, list: &str) -> bool {
    list.split('|').any(|phrase| text.contains(phrase))
}

pub fn starts_with_any(text: &str, list: &str) -> bool {
    list.split('|').any(|phrase| text.starts_with(phrase))
}

pub fn is_any(text: &str, list: &str) -> bool {
    list.split('|').any(|phrase| text == phrase)
}

pub fn is_reply_or_forward(subject: &str) -> bool {
    is_any(prefix(subject), REPLY_PREFIXES) || is_forward(subject)
}

pub fn is_forward(subject: &str) -> bool {
    is_any(prefix(subject), FORWARD_PREFIXES)
}

/// What stands before the subject's first colon.
fn prefix(subject: &str) -> &str {
    subject.split_once([':', '：']).map_or("", |(prefix, _)| prefix.trim_end())
}

/// Leaves out punctuation, so that `No-Reply` and `no_reply` are the same name.
pub fn lowercase_letters(text: &str) -> String {
    text.chars().filter(char::is_ascii_alphabetic).collect::<String>().to_lowercase()
}

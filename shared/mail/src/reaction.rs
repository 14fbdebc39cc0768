//! Recognizes the mail that is sent when someone reacts to a message with an emoji.

use crate::html;
use crate::mime::Part;

pub const GMAIL_REACTION_TYPE: &str = "text/vnd.google.email-reaction+json";
/// Outlook sets no header, but starts the message with a picture from this folder.
const OUTLOOK_PICTURES: &str = ".cdn.office.net/assets/reaction/";
const OUTLOOK_EMOJI: [(&str, &str); 6] = [
    ("like", "👍"),
    ("heart", "❤️"),
    ("celebrate", "🎉"),
    ("laugh", "😆"),
    ("surprised", "😲"),
    ("sad", "😢"),
];
/// How much of a part is searched for a reaction.
const MAX_BYTES: usize = 16 * 1024;
const MAX_EMOJI_BYTES: usize = 64;

/// If `message` is a reaction, its `text` with the emoji in it.
pub fn text_with_emoji(message: &Part, text: &str) -> Option<String> {
    if message.find(&|part| part.disposition() == "reaction").is_some() {
        // The part of RFC 9078 is plain text, so the emoji has been read already.
        return Some(text.to_owned());
    }
    if let Some(emoji) = message.find_type(&[GMAIL_REACTION_TYPE]).and_then(gmail_emoji) {
        let shown = if text.contains(&emoji) { text.to_owned() } else { format!("{emoji}\n\n{text}") };
        return Some(shown.trim_end().to_owned());
    }
    let name = outlook_picture_name(message).or_else(|| outlook_plain_name(message, text))?;
    let label = format!("[{name}]");
    let emoji = outlook_emoji(&name).unwrap_or(&label);
    Some(format!("{emoji} {}", text.strip_prefix(&label).unwrap_or(text).trim_start()))
}

fn gmail_emoji(part: &Part) -> Option<String> {
    let json: serde_json::Value = serde_json::from_str(&part.text(MAX_BYTES)).ok()?;
    let emoji = json["emoji"].as_str()?;
    (!emoji.is_ascii() && emoji.len() <= MAX_EMOJI_BYTES).then(|| emoji.to_owned())
}

/// The picture must come before any text, because a reply that quotes a reaction has it too.
fn outlook_picture_name(message: &Part) -> Option<String> {
    const PLACEHOLDER: &str = "\u{fffc}";
    let document = message.find_type(&["text/html"])?.text(MAX_BYTES);
    let (_, file) = document.split_once(OUTLOOK_PICTURES)?;
    let name = file.split(|c: char| !c.is_ascii_alphanumeric()).next()?;
    let mut show_image = |src: &str| src.contains(OUTLOOK_PICTURES).then(|| PLACEHOLDER.to_owned());
    html::to_text(&document, &mut show_image).text.starts_with(PLACEHOLDER).then(|| name.to_owned())
}

/// Without HTML, the message starts with a line such as `[like] Ada reacted to your message:`.
fn outlook_plain_name(message: &Part, text: &str) -> Option<String> {
    let (name, sentence) = text.lines().next()?.strip_prefix('[')?.split_once(']')?;
    let is_from_outlook = message.headers.has_any("thread-index|x-ms-has-attach|x-ms-publictraffictype");
    let is_reaction =
        outlook_emoji(name).is_some() && sentence.trim_end().ends_with("reacted to your message:");
    (is_from_outlook && is_reaction).then(|| name.to_owned())
}

fn outlook_emoji(name: &str) -> Option<&'static str> {
    OUTLOOK_EMOJI.into_iter().find(|(known, _)| *known == name).map(|(_, emoji)| emoji)
}

#[cfg(test)]
mod tests {
    use crate::testing::{from_ada, multipart};

    const GMAIL: &str =
        "Content-Type: text/vnd.google.email-reaction+json\n\n{\"emoji\":\"🎉\",\"version\":1}";
    const OUTLOOK_HTML: &str = "<table><tr><td><img src='https://outlook-1.cdn.office.net/assets/reaction/like.png'>\
        <td>Ada hat reagiert:</table>";

    #[test]
    fn a_reaction_shows_its_emoji_and_has_no_files() {
        let outlook = format!("Content-Type: text/html\n\n{OUTLOOK_HTML}");
        for (raw, expected) in [
            (multipart("alternative", &["\n🎉 Ada reacted", GMAIL]), "🎉 Ada reacted"),
            (multipart("alternative", &["\nAda reacted", GMAIL]), "🎉\n\nAda reacted"),
            (GMAIL.to_owned(), "🎉"),
            ("Content-Disposition: reaction\n\n👍".to_owned(), "👍"),
            (multipart("alternative", &["\n[like]   Ada hat reagiert:", &outlook]), "👍 Ada hat reagiert:"),
            (outlook, "👍 Ada hat reagiert:"),
            (
                "Thread-Index: A\n\n[sad] Ada reacted to your message:".to_owned(),
                "😢 Ada reacted to your message:",
            ),
        ] {
            let mail = from_ada(&raw);
            assert_eq!((mail.is_reaction, &*mail.text, mail.files.len()), (true, expected, 0));
        }
    }

    #[test]
    fn mail_that_quotes_or_forbids_reactions_is_none() {
        assert!(!from_ada("x-ms-reactions: disallow\n\n👍").is_reaction);
        assert!(
            !from_ada(&format!("Content-Type: text/html\n\n<p>It broke again.</p>{OUTLOOK_HTML}"))
                .is_reaction
        );
    }
}

//! Writes an outgoing mail's text part and HTML part.

use askama::Template;
use deskless_app::mail::outbound::{MessageText, OutgoingMail, QuotedMessage, SendError};
use deskless_domain::text::one_line;
use deskless_domain::tickets::conversation::BodyFormat;
use deskless_i18n::Translator;
use deskless_markdown::{Target, split_web_addresses};

#[derive(Template)]
#[template(path = "mail.html")]
struct HtmlBody<'a> {
    mail: &'a OutgoingMail,
}

pub fn html_part(mail: &OutgoingMail) -> Result<String, SendError> {
    HtmlBody { mail }.render().map_err(SendError::permanent)
}

pub fn text_part(mail: &OutgoingMail) -> String {
    let link = mail.link.as_ref().map(|(label, url)| labelled(mail, label, url)).unwrap_or_default();
    let mut paragraphs = vec![mail.lead.clone(), plain_text(&mail.body)];
    paragraphs.extend(mail.closing.iter().cloned());
    paragraphs.extend([link, rating_text(mail), mail.footer.clone()]);
    paragraphs.extend(mail.quoted.iter().map(|quoted| quoted_text(quoted, &mail.translator)));
    paragraphs.retain(|text| !text.is_empty());
    paragraphs.join("\n\n") + "\n"
}

fn labelled(mail: &OutgoingMail, label: &str, url: &str) -> String {
    mail.translator.arg("label", label).arg("url", url).message("mail-labelled-link")
}

fn rating_text(mail: &OutgoingMail) -> String {
    let question = mail.rating_links.first().map(|_| mail.translator.message("rating-question"));
    let links = mail
        .rating_links
        .iter()
        .map(|(score, url)| format!("\n{}", labelled(mail, &mail.translator.score(*score), url)));
    question.into_iter().chain(links).collect()
}

fn plain_text(text: &MessageText) -> String {
    match text.format {
        BodyFormat::Text => text.source.clone(),
        BodyFormat::Markdown => deskless_markdown::to_mail_text(&text.source),
    }
}

/// `None` unless the text is Markdown that can be rendered.
fn rendered_markdown(text: &MessageText) -> Option<String> {
    (text.format == BodyFormat::Markdown).then(|| deskless_markdown::to_html(&text.source, Target::Mail))?
}

fn quoted_text(message: &QuotedMessage, translator: &Translator) -> String {
    let text = plain_text(&message.text);
    let lines = text.lines().map(|line| format!("\n> {line}").trim_end().to_owned());
    [attribution(message, translator)].into_iter().chain(lines).collect()
}

fn attribution(quoted: &QuotedMessage, translator: &Translator) -> String {
    translator.arg("time", &quoted.date).arg("author", one_line(&quoted.author)).message("mail-attribution")
}

//! Extracts a message's text and attachments from its MIME parts.

use deskless_domain::input::Input;
use deskless_domain::text::{LONG_TEXT_BYTES, one_line};
use deskless_domain::tickets::conversation::{Filename, MimeType};
use mail_parser::decoders::base64::base64_decode;
use mail_parser::decoders::quoted_printable::quoted_printable_decode;
use mail_parser::{Encoding, Message, MessagePart, MimeHeaders, PartType};

use crate::AttachedFile;
use crate::mime::Part;

/// How many levels of forwarded messages are read.
const MAX_DEPTH: usize = 2;

#[derive(Default)]
pub struct Content {
    pub texts: Vec<String>,
    pub files: Vec<AttachedFile>,
}

impl Content {
    pub fn add(&mut self, message: &Message, depth: usize) {
        let is_text = |part: &&MessagePart| matches!(part.body, PartType::Text(_) | PartType::Html(_));
        let read = |parts: &mut dyn Iterator<Item = &MessagePart>| -> Vec<String> {
            parts
                .filter(is_text)
                .map(|part| part_text(message, part))
                .filter(|text| !text.is_empty())
                .collect()
        };
        let plain = read(&mut message.text_bodies());
        let size = |texts: &[String]| texts.iter().map(String::len).sum::<usize>();
        // A plain part may be empty, or only say that there is HTML.
        let is_stub = plain.len() < message.text_bodies().filter(is_text).count()
            || plain.iter().any(|text| text.len() < 150 && text.to_lowercase().contains("html"));
        let html_texts =
            is_stub.then(|| read(&mut message.html_bodies())).filter(|html_texts| size(html_texts) > 0);
        let texts = html_texts.unwrap_or(plain);
        // The parser lists a truncated or badly encoded text part among the attachments.
        let is_damaged = |part: &&MessagePart| {
            part.is_encoding_problem && is_text(part) && part.attachment_name().is_none()
        };
        self.texts.extend(if texts.is_empty() {
            read(&mut message.attachments().filter(is_damaged))
        } else {
            texts
        });
        let is_file = |part: &MessagePart| !is_text(&part) || part.attachment_name().is_some();
        let inline = message
            .text_body
            .iter()
            .chain(&message.html_body)
            .filter(|id| message.part(**id).is_some_and(is_file));
        let mut attachment_ids: Vec<_> = inline.chain(&message.attachments).copied().collect();
        attachment_ids.sort_unstable();
        attachment_ids.dedup();
        for part in attachment_ids.into_iter().filter_map(|id| message.part(id)) {
            self.add_attachment(message, part);
            if let PartType::Message(forwarded) = &part.body
                && depth < MAX_DEPTH
            {
                let outline = Part::parse_message(part.contents(), &Default::default());
                self.texts.push(format!(
                    "--- Forwarded message ---\nFrom: {}\nSubject: {}",
                    crate::addresses::raw_from(&outline),
                    crate::subject::read(&outline)
                ));
                self.add(forwarded, depth + 1);
            }
        }
    }

    fn add_attachment(&mut self, message: &Message, part: &MessagePart) {
        let declared = part
            .content_type()
            .map(|kind| format!("{}/{}", kind.ctype(), kind.subtype().unwrap_or_default()));
        let mime_type =
            declared.and_then(|declared| MimeType::parse(&declared).ok()).unwrap_or_else(MimeType::unknown);
        let extension = match mime_type.as_str().split_once('/').unwrap_or_default() {
            ("message", "rfc822") => "eml",
            (_, "calendar") => "ics",
            ("text" | "message", subtype) if subtype != "html" => "txt",
            (_, subtype) if subtype.len() <= 4 => subtype,
            _ => "bin",
        };
        let unnamed = format!("attachment-{}.{extension}", self.files.len() + 1);
        let name = Filename::sanitized(
            part.attachment_name().map(one_line).filter(|name| !name.is_empty()).as_ref().unwrap_or(&unnamed),
        );
        // The parser would turn a text file into UTF-8, and a file must stay as it was sent.
        let is_text = matches!(part.body, PartType::Text(_) | PartType::Html(_));
        let bytes = is_text
            .then(|| original_bytes(message, part))
            .flatten()
            .unwrap_or_else(|| part.contents().to_vec());
        self.files.push(AttachedFile { name, mime_type, bytes });
    }
}

/// The part's bytes with only their transfer encoding undone.
fn original_bytes(message: &Message, part: &MessagePart) -> Option<Vec<u8>> {
    let bytes = message.raw_message.get(part.offset_body as usize..part.offset_end as usize)?;
    match part.encoding {
        Encoding::None
            if part.is_encoding_problem
                && part
                    .content_transfer_encoding()
                    .is_some_and(|name| name.eq_ignore_ascii_case("quoted-printable")) =>
        {
            Some(decode_lenient_quoted_printable(bytes))
        }
        Encoding::None => Some(bytes.to_vec()),
        Encoding::QuotedPrintable => quoted_printable_decode(bytes),
        Encoding::Base64 => base64_decode(bytes),
    }
}

/// Decodes quoted-printable, and keeps an equals sign that starts no valid escape.
fn decode_lenient_quoted_printable(bytes: &[u8]) -> Vec<u8> {
    let mut pieces = bytes.split(|byte| *byte == b'=');
    let mut decoded = pieces.next().unwrap_or_default().to_vec();
    for piece in pieces {
        let escaped = piece.get(..2).and_then(|hex| data_encoding::HEXUPPER_PERMISSIVE.decode(hex).ok());
        match (escaped, piece.strip_prefix(b"\r\n").or(piece.strip_prefix(b"\n"))) {
            (Some(byte), _) => decoded.extend(byte.iter().chain(&piece[2..])),
            (_, Some(rest)) => decoded.extend(rest),
            _ => decoded.extend(b"=".iter().chain(piece)),
        }
    }
    decoded
}

/// The part as plain text. It is cut at twice a comment's limit, so the caller can still tell that it was too
/// long.
fn part_text(message: &Message, part: &MessagePart) -> String {
    let declared = part.text_contents().unwrap_or_default();
    let count_broken = |text: &str| {
        text.chars().take(LONG_TEXT_BYTES).filter(|c| matches!(c, '\u{fffd}' | '\u{1b}')).count()
    };
    let count_non_ascii =
        |text: &str| text.chars().take(LONG_TEXT_BYTES).filter(|c| !c.is_ascii() && *c != '\u{fffd}').count();
    // A few broken characters among valid ones mean damage, and not a wrong charset.
    let is_misread = count_broken(declared) > 0 && count_broken(declared) * 4 > count_non_ascii(declared);
    let is_mislabelled = part
        .content_type()
        .and_then(|kind| kind.attribute("charset"))
        .is_some_and(|name| name.to_lowercase().ends_with("ascii"));
    let utf8 = (is_mislabelled || part.is_encoding_problem)
        .then(|| String::from_utf8(original_bytes(message, part)?).ok())
        .flatten();
    let guessed = is_misread
        .then(|| original_bytes(message, part))
        .flatten()
        .map(|bytes| crate::charset::decode_text(&bytes, ""));
    let text = utf8
        .as_deref()
        .or(guessed.as_deref().filter(|guessed| count_broken(guessed) < count_broken(declared)))
        .unwrap_or(declared);
    let parameter =
        |name| part.content_type().and_then(|kind| kind.attribute(name)).unwrap_or_default().to_lowercase();
    let start = |text: &str| {
        text[..text.floor_char_boundary(2 * LONG_TEXT_BYTES)].replace("\r\n", "\n").replace('\0', "")
    };
    let text = match part.body {
        PartType::Html(_) => start(&crate::html::to_text(text, &mut |_| None).text),
        _ if parameter("format") == "flowed" => unwrap_flowed_text(&start(text), parameter("delsp") == "yes"),
        _ => start(text),
    };
    text.trim_start_matches(['\n', '\u{feff}']).trim_end().to_owned()
}

/// Joins the lines that RFC 3676 marks with a final space as wrapped by the sender.
fn unwrap_flowed_text(text: &str, drops_space: bool) -> String {
    let mut joined = String::new();
    let mut flowing = None;
    for line in text.lines() {
        let body = line.trim_start_matches('>');
        let depth = line.len() - body.len();
        let body = body.strip_prefix(' ').unwrap_or(body);
        if flowing != Some(depth) {
            joined += &format!("\n{}{}", ">".repeat(depth), if depth > 0 { " " } else { "" });
        }
        flowing = (body.ends_with(' ') && body != "-- ").then_some(depth);
        joined += if flowing.is_some() && drops_space { &body[..body.len() - 1] } else { body };
    }
    joined
}

/// The total cost allowed, where one line costs 1. The largest normal message uses about a quarter of it.
const BUDGET: usize = 2_000_000;
const PART_COST: usize = 400;
const NESTING_COST: usize = 10_000;

/// The start of `raw`, up to where its lines, list items, parts and nested messages would take too much memory.
pub fn truncate_to_budget(raw: &[u8]) -> &[u8] {
    let mut left = BUDGET;
    for (at, byte) in raw.iter().enumerate() {
        let rest = &raw[at + 1..];
        let starts =
            |word: &[u8]| rest.get(..word.len()).is_some_and(|start| start.eq_ignore_ascii_case(word));
        let cost = match byte {
            b'\n' if starts(b"--") => PART_COST,
            b'\n' | b',' | b';' | b'<' => 1,
            b'/' if starts(b"rfc822") || starts(b"global") => NESTING_COST,
            _ => continue,
        };
        match left.checked_sub(cost) {
            Some(less) => left = less,
            None => return &raw[..at],
        }
    }
    raw
}

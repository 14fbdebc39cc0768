//! A QR code as inline SVG, so that what it encodes is in no URL.

use askama::Template;
use qrcode::{Color, QrCode};

use super::Html;

/// The blank border that scanners need, in modules.
const QUIET_ZONE: usize = 4;

#[derive(Template)]
#[template(
    ext = "html",
    source = r#"<svg class="qr-code" role="img" aria-label="{{ label }}" viewBox="0 0 {{ size }} {{ size }}"><path d="{{ path }}"/></svg>"#
)]
struct QrCodeImage<'a> {
    label: &'a str,
    size: usize,
    path: String,
}

/// It is empty if `text` is too long for a QR code.
pub fn qr_code(text: &str, label: &str) -> Html {
    let Ok(code) = QrCode::new(text) else { return Html::default() };
    let width = code.width();
    let dark = code.into_colors().into_iter().enumerate().filter(|(_, color)| *color == Color::Dark);
    let square =
        |(index, _)| format!("M{} {}h1v1h-1z", index % width + QUIET_ZONE, index / width + QUIET_ZONE);
    Html::of(&QrCodeImage { label, size: width + 2 * QUIET_ZONE, path: dark.map(square).collect() })
}

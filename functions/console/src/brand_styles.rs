//! The style sheet that gives a portal its company's colour. Pages may have no inline styles, so the colour is in the
//! sheet's name, and serving it reads nothing.

use deskless_domain::companies::color::Color;
use deskless_domain::input::Input;

/// The darkest light background of `base.css`, and the lightest dark one.
const LIGHT_BACKGROUND: Color = Color([0xee, 0xf0, 0xf4]);
const DARK_BACKGROUND: Color = Color([0x26, 0x2a, 0x34]);

/// Such as `brand-4655d4.css`.
pub fn name(color: Color) -> String {
    format!("brand-{}.css", color.to_string().trim_start_matches('#'))
}

/// `None` unless `name` is that of such a sheet.
pub fn sheet(name: &str) -> Option<String> {
    let digits = name.strip_prefix("brand-")?.strip_suffix(".css")?;
    let color = Color::parse(&format!("#{digits}")).ok()?;
    let [(light_soft, light_text), (dark_soft, dark_text)] =
        [LIGHT_BACKGROUND, DARK_BACKGROUND].map(|background| {
            let soft = background.mixed_with(color, 12);
            (soft, color.readable_with(background).readable_with(soft))
        });
    let solid = color.readable_with(Color::WHITE);
    Some(format!(
        ":root {{ --accent: light-dark({light_text}, {dark_text}); \
         --accent-soft: light-dark({light_soft}, {dark_soft}); --solid: {solid}; }}\n"
    ))
}

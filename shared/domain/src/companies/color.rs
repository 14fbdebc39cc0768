//! A company's colour, and the shades of it that stay readable.

use std::fmt;

use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use crate::input::{FieldError, Input};

/// What WCAG's level AA asks of normal text.
const MIN_CONTRAST: f64 = 4.5;

/// It is written as `#4655d4`.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(into = "String", try_from = "String")]
pub struct Color(pub [u8; 3]);

impl Color {
    pub const WHITE: Self = Self([255; 3]);
    const BLACK: Self = Self([0; 3]);
    /// Deskless's own brand colour.
    pub const DEFAULT: Self = Self([0x46, 0x55, 0xd4]);

    /// The nearest shade that has enough contrast with `other`, as text on it or as a background for it.
    pub fn readable_with(self, other: Self) -> Self {
        let is_light = other.contrast(Self::BLACK) > other.contrast(Self::WHITE);
        let limit = if is_light { Self::BLACK } else { Self::WHITE };
        let mut shades = (0..100).map(|percent| self.mixed_with(limit, percent));
        shades.find(|shade| shade.contrast(other) >= MIN_CONTRAST).unwrap_or(limit)
    }

    /// `percent` is the share of `other`.
    pub fn mixed_with(self, other: Self, percent: u16) -> Self {
        let mix = |own: u8, other: u8| (u16::from(own) * (100 - percent) + u16::from(other) * percent) / 100;
        Self(std::array::from_fn(|channel| mix(self.0[channel], other.0[channel]) as u8))
    }

    /// WCAG's contrast ratio, from 1 to 21.
    fn contrast(self, other: Self) -> f64 {
        let [a, b] = [self, other].map(|color| color.luminance() + 0.05);
        a.max(b) / a.min(b)
    }

    fn luminance(self) -> f64 {
        let [red, green, blue] = self.0.map(|channel| match f64::from(channel) / 255.0 {
            value @ ..=0.04045 => value / 12.92,
            value => ((value + 0.055) / 1.055).powf(2.4),
        });
        0.2126 * red + 0.7152 * green + 0.0722 * blue
    }
}

impl Input for Color {
    fn read(value: &Value) -> Result<Self, FieldError> {
        let digits = value.as_str().and_then(|text| text.trim().strip_prefix('#'));
        let digits =
            digits.filter(|digits| digits.len() == 6 && digits.bytes().all(|c| c.is_ascii_hexdigit()));
        let number = digits.and_then(|digits| u32::from_str_radix(digits, 16).ok());
        let [_, channels @ ..] = number.ok_or(FieldError::other("Enter a colour as #rrggbb."))?.to_be_bytes();
        Ok(Self(channels))
    }

    fn schema() -> Value {
        json!({"type": "string", "pattern": "^#[0-9a-fA-F]{6}$", "examples": [Self::DEFAULT]})
    }
}

impl fmt::Display for Color {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let [red, green, blue] = self.0;
        write!(f, "#{red:02x}{green:02x}{blue:02x}")
    }
}

impl From<Color> for String {
    fn from(color: Color) -> Self {
        color.to_string()
    }
}

impl TryFrom<String> for Color {
    type Error = FieldError;

    fn try_from(text: String) -> Result<Self, FieldError> {
        Self::parse(&text)
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    #[test]
    fn a_colour_changes_only_if_it_is_hard_to_read() {
        let on_white = |color| Color::parse(color).unwrap().readable_with(Color::WHITE).to_string();
        // #767676 is the lightest grey that passes on white.
        assert_eq!(["#767676", "#777777", "#FFFF00"].map(on_white), ["#767676", "#757575", "#7a7a00"]);
        assert!(["767676", "#fff", "#+23456", "red"].iter().all(|text| Color::parse(text).is_err()));
    }

    proptest! {
        #[test]
        fn every_colour_has_a_readable_shade(color: [u8; 3], other: [u8; 3]) {
            prop_assert!(Color(color).readable_with(Color(other)).contrast(Color(other)) >= MIN_CONTRAST);
        }
    }
}

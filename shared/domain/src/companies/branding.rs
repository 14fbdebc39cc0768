//! How a company's portal and mail look: its logo, its colour and its welcome text.

use base64::Engine;
use base64::prelude::BASE64_STANDARD;
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use super::color::Color;
use crate::id::CompanyId;
use crate::input::{Field, FieldError, Input, ValidationErrors};
use crate::is_default;
use crate::text::TextRule;

/// A logo is stored in the table, so it must fit in an item as Base64.
const MAX_LOGO_BYTES: usize = 200_000;

uuid_type!(
    /// Each upload gets a new one, so that browsers can cache a logo's address for good.
    LogoId = now_v7
);

text!(
    #[derive(Default)]
    WelcomeText,
    TextRule::chars(500).or_blank()
);

/// Anyone may read all of it.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct Branding {
    #[serde(default, skip_serializing_if = "is_default")]
    pub logo: Option<LogoId>,
    /// As it was chosen. Pages and mail use readable shades of it.
    #[serde(default, skip_serializing_if = "is_default")]
    pub brand_color: Option<Color>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub welcome_text: WelcomeText,
}

#[derive(Default)]
pub struct BrandingFields {
    pub logo: Field<Option<LogoImage>>,
    pub brand_color: Field<Option<Color>>,
    pub welcome_text: Field<WelcomeText>,
}

impl BrandingFields {
    /// A new logo gets its id here. The caller stores its image.
    pub fn apply(&self, branding: &mut Branding, errors: &mut ValidationErrors) {
        if let Some(image) = errors.optional(&self.logo) {
            branding.logo = image.map(|_| LogoId::generate());
        }
        errors.apply(&self.brand_color, &mut branding.brand_color);
        errors.apply(&self.welcome_text, &mut branding.welcome_text);
    }
}

/// The image has a record of its own, because every request reads the company.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Logo {
    pub company: CompanyId,
    pub image: Option<LogoImage>,
}

/// A raster image in Base64. SVG is refused, because it can hold scripts and mail programs do not show it.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct LogoImage {
    pub media_type: String,
    base64: String,
}

impl LogoImage {
    pub fn bytes(&self) -> Vec<u8> {
        BASE64_STANDARD.decode(&self.base64).unwrap_or_default()
    }
}

impl Input for LogoImage {
    fn read(value: &Value) -> Result<Self, FieldError> {
        let base64: String = String::read(value)?.split_whitespace().collect();
        let bytes = BASE64_STANDARD.decode(&base64).map_err(|_| FieldError::WrongType("Base64 text"))?;
        let media_type = match bytes.as_slice() {
            _ if bytes.len() > MAX_LOGO_BYTES => return Err(FieldError::TooLarge(MAX_LOGO_BYTES)),
            [0x89, b'P', b'N', b'G', ..] => "image/png",
            [0xff, 0xd8, 0xff, ..] => "image/jpeg",
            [b'G', b'I', b'F', b'8', ..] => "image/gif",
            [b'R', b'I', b'F', b'F', _, _, _, _, b'W', b'E', b'B', b'P', ..] => "image/webp",
            _ => return Err(FieldError::other("Choose a PNG, JPEG, GIF or WebP image.")),
        };
        Ok(Self { media_type: media_type.to_owned(), base64 })
    }

    fn schema() -> Value {
        json!({"type": "string", "contentEncoding": "base64"})
    }
}

impl Branding {
    /// The logo's address, given that of the company's portal.
    pub fn logo_url(&self, portal: &str) -> Option<String> {
        self.logo.map(|id| format!("{portal}/logo/{id}"))
    }
}

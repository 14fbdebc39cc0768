//! An attachment, and the name, type and size of a file.
//!
//! An upload is first *announced*, which creates the attachment and a signed URL. It is *completed* once the
//! file is in the bucket.

use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use super::Visibility;
use crate::id::{AttachmentId, CommentId, CompanyId, PersonId, TicketId};
use crate::identity::session::Credential;
use crate::input::{FieldError, Input};
use crate::text::{TextRule, one_line};
use crate::time::Time;
use crate::{SourceItem, is_default};

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Attachment {
    pub id: AttachmentId,
    pub version: u64,
    #[serde(skip)]
    pub source: SourceItem,
    pub company: CompanyId,
    pub ticket: TicketId,
    pub uploader: PersonId,
    #[serde(default, skip_serializing_if = "is_default")]
    pub comment: Option<CommentId>,
    /// The same as its comment's visibility, except that an original email is always internal.
    pub visibility: Visibility,
    pub filename: Filename,
    pub mime_type: MimeType,
    pub size: FileSize,
    /// False until the upload has been checked.
    pub complete: bool,
    /// The credential that announced the upload, kept until it is complete. Files from email and imports have
    /// none.
    #[serde(default, skip_serializing_if = "is_default")]
    pub announced_with: Option<Credential>,
    /// Whether this is the original email from which its comment or ticket was created.
    #[serde(default, skip_serializing_if = "is_default")]
    pub is_original: bool,
    pub created_at: Time,
}

string_type!(Filename);

impl Filename {
    const MAX_CHARS: usize = 255;
    /// How much of its end a name keeps when it is cut.
    const ENDING_CHARS: usize = 20;
    const RULE: TextRule = TextRule::chars(Self::MAX_CHARS);

    /// Turns any text into the closest acceptable name, for files that cannot be refused. A long name keeps
    /// its extension.
    pub fn sanitized(name: &str) -> Self {
        let name: Vec<_> = one_line(name).chars().collect();
        let (start, end) = name.split_at(name.len().saturating_sub(Self::ENDING_CHARS));
        Self(start.iter().take(Self::MAX_CHARS - Self::ENDING_CHARS).chain(end).collect())
    }
}

impl Input for Filename {
    fn read(value: &Value) -> Result<Self, FieldError> {
        match Self::RULE.read(value)? {
            name if name.contains(char::is_control) => {
                Err(FieldError::other("A file name may not hold control characters."))
            }
            name => Ok(Self(name.to_owned())),
        }
    }

    fn schema() -> Value {
        Self::RULE.schema()
    }
}

string_type!(MimeType);

impl MimeType {
    const MAX_CHARS: usize = 255;

    pub fn unknown() -> Self {
        Self("application/octet-stream".to_owned())
    }

    pub fn mail() -> Self {
        Self("message/rfc822".to_owned())
    }
}

impl Input for MimeType {
    /// The type becomes a signed header, so every client must be able to send it unchanged.
    fn read(value: &Value) -> Result<Self, FieldError> {
        let text = TextRule::chars(Self::MAX_CHARS).read(value)?.trim();
        let token = |part: &str| {
            !part.is_empty() && part.bytes().all(|c| c.is_ascii_alphanumeric() || b"!#$&^_.+-".contains(&c))
        };
        let essence = text.split(';').next().and_then(|essence| essence.trim_end().split_once('/'));
        if essence.is_some_and(|(kind, subtype)| token(kind) && token(subtype))
            && text.bytes().all(|c| c == b' ' || c.is_ascii_graphic())
        {
            Ok(Self(text.split_whitespace().collect::<Vec<_>>().join(" ")))
        } else {
            Err(FieldError::other("Enter a media type, such as application/pdf."))
        }
    }

    fn schema() -> Value {
        json!({"type": "string", "maxLength": Self::MAX_CHARS, "examples": ["application/pdf"]})
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(transparent)]
pub struct FileSize(u32);

impl FileSize {
    const MAX: u32 = 100 * 1024 * 1024;

    pub fn of(length: usize) -> Self {
        Self(length.try_into().unwrap_or(u32::MAX))
    }

    pub fn bytes(self) -> u32 {
        self.0
    }
}

impl Input for FileSize {
    fn read(value: &Value) -> Result<Self, FieldError> {
        let size = u32::try_from(u64::read(value)?).ok().filter(|size| *size <= Self::MAX);
        size.map(Self).ok_or_else(|| {
            FieldError::other(format!("A file may have at most 100 MiB, which is {} bytes.", Self::MAX))
        })
    }

    fn schema() -> Value {
        json!({"type": "integer", "minimum": 0, "maximum": Self::MAX})
    }
}

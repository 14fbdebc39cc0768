//! The signing keys, signed values such as cursors, random secrets and digests. JWTs are in [`crate::token`].

use aws_lc_rs::{digest, hmac, rand};
use base64::Engine;
use base64::prelude::BASE64_URL_SAFE_NO_PAD;

pub(crate) const MIN_KEY_BYTES: usize = 32;
const TAG_BYTES: usize = 32;

#[derive(Debug, thiserror::Error)]
#[error("a key must have at least {MIN_KEY_BYTES} characters")]
pub struct WeakKey;

/// The current signing key, followed by retired keys that are still accepted for verification.
#[derive(Clone)]
pub struct Keyring(Vec<String>);

impl Keyring {
    pub fn new(current: String, retired: impl IntoIterator<Item = String>) -> Result<Self, WeakKey> {
        let keys: Vec<_> = std::iter::once(current).chain(retired).collect();
        if keys.iter().any(|key| key.len() < MIN_KEY_BYTES) { Err(WeakKey) } else { Ok(Self(keys)) }
    }

    pub(crate) fn current(&self) -> &[u8] {
        self.0[0].as_bytes()
    }

    pub(crate) fn all(&self) -> impl Iterator<Item = &[u8]> {
        self.0.iter().map(String::as_bytes)
    }

    /// Signs `content` so that it can be given to a client. [`Keyring::verify`] accepts it only with the same
    /// `context`. The content is not encrypted.
    pub fn sign(&self, context: &str, content: &str) -> String {
        let tag = hmac::sign(&mac_key(self.current()), &message(context, content.as_bytes()));
        BASE64_URL_SAFE_NO_PAD.encode([tag.as_ref(), content.as_bytes()].concat())
    }

    pub fn verify(&self, context: &str, signed: &str) -> Option<String> {
        let bytes = BASE64_URL_SAFE_NO_PAD.decode(signed).ok()?;
        let (tag, content) = bytes.split_at_checked(TAG_BYTES)?;
        let message = message(context, content);
        self.all().find(|key| hmac::verify(&mac_key(key), &message, tag).is_ok())?;
        String::from_utf8(content.to_vec()).ok()
    }
}

fn mac_key(secret: &[u8]) -> hmac::Key {
    hmac::Key::new(hmac::HMAC_SHA256, secret)
}

/// Builds the bytes to sign. The length prefix marks where the context ends. Its first byte is zero, which is
/// never true of a JWT, so this signature can never be used as a token's signature.
fn message(context: &str, content: &[u8]) -> Vec<u8> {
    [&(context.len() as u64).to_be_bytes(), context.as_bytes(), content].concat()
}

/// 256 random bits as URL-safe text.
pub fn random_secret() -> String {
    BASE64_URL_SAFE_NO_PAD.encode(random_bytes::<32>())
}

/// The SHA-256 of `text`, for storing in place of a random secret.
pub fn fingerprint(text: &str) -> String {
    BASE64_URL_SAFE_NO_PAD.encode(digest::digest(&digest::SHA256, text.as_bytes()))
}

pub(crate) fn random_bytes<const N: usize>() -> [u8; N] {
    let mut bytes = [0; N];
    rand::fill(&mut bytes).expect("the operating system supplies randomness");
    bytes
}

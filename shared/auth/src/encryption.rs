//! Encrypting the secrets that Deskless must read again: TOTP secrets, and identity providers' client secrets.
//!
//! The key is separate from the signing key, so rotating that one affects nothing that is stored. A stored secret is
//! the URL-safe Base64 of a random 12-byte nonce, followed by the AES-256-GCM ciphertext and its tag.

use std::fmt;

use aws_lc_rs::aead::{AES_256_GCM, Aad, LessSafeKey, NONCE_LEN, Nonce, UnboundKey};
use aws_lc_rs::error::Unspecified;
use aws_lc_rs::hkdf::{HKDF_SHA256, Salt};
use base64::Engine;
use base64::prelude::BASE64_URL_SAFE_NO_PAD;
use deskless_domain::identity::secret::EncryptedSecret;
use uuid::Uuid;

use crate::keyring::{MIN_KEY_BYTES, WeakKey, random_bytes};

#[derive(Debug, thiserror::Error)]
#[error("a secret cannot be used, because DESKLESS_ENCRYPTION_KEY is not the key that it was encrypted with")]
pub struct EncryptionError;

impl From<Unspecified> for EncryptionError {
    fn from(_: Unspecified) -> Self {
        Self
    }
}

#[derive(Clone)]
pub struct EncryptionKey(String);

impl EncryptionKey {
    pub fn new(key: String) -> Result<Self, WeakKey> {
        if key.len() < MIN_KEY_BYTES { Err(WeakKey) } else { Ok(Self(key)) }
    }

    /// `owner` is the id of the person or company whose secret it is. A copy on another record cannot be decrypted.
    pub fn encrypt(&self, owner: Uuid, secret: &[u8]) -> Result<EncryptedSecret, EncryptionError> {
        let nonce = random_bytes::<NONCE_LEN>();
        let mut ciphertext = secret.to_vec();
        self.cipher()?.seal_in_place_append_tag(
            Nonce::assume_unique_for_key(nonce),
            Aad::from(owner),
            &mut ciphertext,
        )?;
        Ok(EncryptedSecret(BASE64_URL_SAFE_NO_PAD.encode([&nonce[..], &ciphertext].concat())))
    }

    pub fn decrypt(&self, owner: Uuid, secret: &EncryptedSecret) -> Result<Vec<u8>, EncryptionError> {
        let mut bytes = BASE64_URL_SAFE_NO_PAD.decode(&secret.0).map_err(|_| EncryptionError)?;
        let (nonce, ciphertext) = bytes.split_at_mut_checked(NONCE_LEN).ok_or(EncryptionError)?;
        let nonce = Nonce::try_assume_unique_for_key(nonce)?;
        Ok(self.cipher()?.open_in_place(nonce, Aad::from(owner), ciphertext)?.to_vec())
    }

    /// Changing the salt or the label would make every stored secret unreadable.
    fn cipher(&self) -> Result<LessSafeKey, Unspecified> {
        let extracted = Salt::new(HKDF_SHA256, b"deskless").extract(self.0.as_bytes());
        let expanded = extracted.expand(&[b"stored secrets"], &AES_256_GCM)?;
        Ok(LessSafeKey::new(UnboundKey::from(expanded)))
    }
}

impl fmt::Debug for EncryptionKey {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("EncryptionKey(..)")
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn key(letter: &str) -> EncryptionKey {
        EncryptionKey::new(letter.repeat(32)).unwrap()
    }

    #[test]
    fn a_secret_is_read_only_with_its_key_for_its_owner_and_unchanged() {
        let owner = Uuid::new_v4();
        let stored = key("a").encrypt(owner, b"secret").unwrap();
        assert_eq!(key("a").decrypt(owner, &stored).unwrap(), b"secret");
        assert_ne!(key("a").encrypt(owner, b"secret").unwrap(), stored);
        assert!(key("b").decrypt(owner, &stored).is_err());
        assert!(key("a").decrypt(Uuid::new_v4(), &stored).is_err());
        for damaged in
            [format!("{}AAAA", stored.0), stored.0[..20].to_owned(), "AA".to_owned(), "?".to_owned()]
        {
            assert!(key("a").decrypt(owner, &EncryptedSecret(damaged)).is_err());
        }
    }

    /// Node's `crypto` module made this value, from the description at the top of this file.
    #[test]
    fn the_stored_form_does_not_change() {
        let stored = EncryptedSecret("9WdvYKsAQ-2cXA28w7TfVWPDI6IuA_2KL-fsMr5UyO6J-A".to_owned());
        assert_eq!(key("a").decrypt(Uuid::nil(), &stored).unwrap(), b"secret");
    }
}

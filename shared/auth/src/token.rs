//! Access tokens, refresh tokens and link tokens.
//!
//! An access or refresh token only identifies a session. Permissions always come from the table.

use deskless_domain::id::{CompanyId, PersonId, SessionId};
use deskless_domain::identity::person::{Person, PersonKind};
use deskless_domain::identity::session::{Session, SessionRef};
use deskless_domain::tickets::rating::RATING_TOKEN_PREFIX;
use deskless_domain::time::Time;
use jsonwebtoken::{Algorithm, DecodingKey, EncodingKey, Header, Validation};
use serde::{Deserialize, Serialize};
use uuid::Uuid;

use crate::Unauthenticated;
use crate::api_key::ApiKeyToken;
use crate::keyring::{Keyring, fingerprint, random_secret};

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum TokenKind {
    Access,
    Refresh,
    /// Stored in a cookie. It is not accepted as a bearer token.
    Browser,
}

#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Claims {
    token_type: TokenKind,
    #[serde(rename = "sub")]
    pub person: PersonId,
    #[serde(rename = "sid")]
    pub session: SessionId,
    /// The person's company when the token was issued. It lets a request read the company together with the
    /// person, which saves a round trip. It grants nothing.
    #[serde(rename = "cid", default, skip_serializing_if = "Option::is_none")]
    pub company_hint: Option<CompanyId>,
    /// The kind of person that the token was issued to.
    pub kind: PersonKind,
    /// The session's generation when the token was issued. It reveals a reused refresh token.
    #[serde(rename = "gen")]
    pub generation: u32,
    jti: Uuid,
    iat: i64,
    exp: i64,
}

impl Claims {
    pub fn new(kind: TokenKind, person: &Person, session: &Session, now: Time, expires_at: Time) -> Self {
        Self {
            token_type: kind,
            person: person.id,
            session: session.id,
            company_hint: person.company,
            kind: person.kind,
            generation: session.generation,
            jti: Uuid::new_v4(),
            iat: now.seconds(),
            exp: expires_at.seconds(),
        }
    }

    pub fn expires_at(&self) -> Time {
        Time::from_seconds(self.exp)
    }

    /// The claims in an API key's text. They are not verified here: all are checked when the key's record is
    /// read.
    pub fn of_api_key(key: &ApiKeyToken) -> Self {
        Self {
            token_type: TokenKind::Access,
            person: key.created_by,
            session: key.id.uuid().into(),
            company_hint: Some(key.company),
            kind: PersonKind::Account,
            generation: 0,
            jti: Uuid::nil(),
            iat: 0,
            exp: i64::MAX,
        }
    }

    /// The same claims, with the company that the person belongs to now.
    pub fn with_company_hint(&self, company_hint: Option<CompanyId>) -> Self {
        Self { company_hint, ..self.clone() }
    }

    pub fn sign(&self, keys: &Keyring) -> Result<String, jsonwebtoken::errors::Error> {
        jsonwebtoken::encode(&Header::new(Algorithm::HS256), self, &EncodingKey::from_secret(keys.current())?)
    }

    /// Checks a token's signature, kind and expiry.
    pub fn verify(token: &str, kind: TokenKind, keys: &Keyring, now: Time) -> Result<Self, Unauthenticated> {
        let mut rules = Validation::new(Algorithm::HS256);
        // Expiry is checked below against the application's clock, which tests can move.
        rules.validate_exp = false;
        let decode =
            |key| jsonwebtoken::decode::<Self>(token, &DecodingKey::from_secret(key).ok()?, &rules).ok();
        match keys.all().find_map(decode).map(|data| data.claims) {
            Some(claims) if claims.token_type != kind => Err(Unauthenticated::Invalid),
            Some(claims) if claims.exp <= now.seconds() => Err(Unauthenticated::Expired),
            Some(claims) => Ok(claims),
            None => Err(Unauthenticated::Invalid),
        }
    }
}

impl From<&Claims> for SessionRef {
    fn from(claims: &Claims) -> Self {
        Self { person: claims.person, session: claims.session }
    }
}

/// The secret in an emailed link or a socket's URL. It starts with the number of the person or company under
/// which its digest is stored.
#[derive(Clone)]
pub struct LinkToken(String);

impl LinkToken {
    const OWNER_DIGITS: usize = 12;

    pub fn generate(owner_number: u64) -> Self {
        Self(format!("{owner_number:0width$x}{}", random_secret(), width = Self::OWNER_DIGITS))
    }

    pub fn parse(text: &str) -> Self {
        Self(text.trim().trim_start_matches(RATING_TOKEN_PREFIX).to_owned())
    }

    /// The token as a rating link has it.
    pub fn expose_for_rating(&self) -> String {
        format!("{RATING_TOKEN_PREFIX}{}", self.0)
    }

    pub fn owner_number(&self) -> u64 {
        self.0.get(..Self::OWNER_DIGITS).and_then(|hex| u64::from_str_radix(hex, 16).ok()).unwrap_or(0)
    }

    pub fn digest(&self) -> String {
        fingerprint(&self.0)
    }

    pub fn expose(&self) -> &str {
        &self.0
    }
}

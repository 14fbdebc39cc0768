//! Single sign-on (SSO) for a company's staff, by OpenID Connect.
//!
//! - The *provider* is the company's identity provider. Its *issuer* is the URL that identifies it.
//! - An *identity* is one user of a provider: the issuer together with the `sub` claim. Only its digest is stored.
//! - A *link* ties one identity to one account, within one company. An email address never does, because anyone can
//!   found a company and run a provider that claims any address.
//! - A *flow* is one attempt to sign in, from the redirect to the provider until the browser comes back.

use serde::{Deserialize, Serialize};
use serde_json::{Value, json};
use url::Url;

use super::person::Person;
use super::secret::EncryptedSecret;
use super::session::SessionRef;
use crate::events::Audited;
use crate::id::CompanyId;
use crate::input::{FieldError, Input};
use crate::outbound_url::OutboundUrl;
use crate::text::TextRule;
use crate::time::Time;
use crate::{SourceItem, is_default};

const DISCOVERY_PATH: &str = "/.well-known/openid-configuration";
const MAX_ISSUER_CHARS: usize = 500;
const MAX_CLIENT_ID_CHARS: usize = 255;
const MAX_REDIRECT_URI_CHARS: usize = 2000;

uuid_type!(
    /// It changes with the issuer and with the client id.
    SsoProviderId = now_v7
);
uuid_type!(SsoLinkId = now_v7);

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct SsoProvider {
    pub id: SsoProviderId,
    pub issuer: Issuer,
    pub client_id: ClientId,
    pub client_secret: EncryptedSecret,
    /// Whether staff other than the owner must sign in through it.
    #[serde(default, skip_serializing_if = "is_default")]
    pub required: bool,
}

impl SsoProvider {
    /// Whether `person`, who belongs to its company, is linked and has signed in through it.
    pub fn has_signed_in(&self, person: &Person) -> bool {
        person.sso_link.as_ref().is_some_and(|link| link.provider == self.id)
    }
}

impl Audited for SsoProvider {
    const REDACTED_FIELDS: &[&str] = &["client_secret"];
    const IGNORED_FIELDS: &[&str] = &["id"];
}

/// Stored on the person. It ends when they stop being the company's staff.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct SsoLink {
    pub id: SsoLinkId,
    pub identity: String,
    /// The provider through which they last signed in.
    pub provider: SsoProviderId,
}

/// Stored on a session that came from a provider. The session ends with the link, and with the provider.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub struct SsoOrigin {
    pub link: SsoLinkId,
    pub provider: SsoProviderId,
}

impl SsoLink {
    pub fn origin(&self) -> SsoOrigin {
        SsoOrigin { link: self.id, provider: self.provider }
    }
}

/// A flow is stored under the digest of its token. Only the client that started the flow has that token.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct SsoFlow {
    pub digest: String,
    pub version: u64,
    #[serde(skip)]
    pub source: SourceItem,
    pub company: CompanyId,
    pub provider: SsoProviderId,
    pub purpose: SsoPurpose,
    pub redirect_uri: RedirectUri,
    /// Set once the provider has said who it is. The account may still have to give a two-factor code.
    #[serde(default, skip_serializing_if = "is_default")]
    pub identity: Option<String>,
    pub expires_at: Time,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum SsoPurpose {
    SignIn,
    /// Links the identity to this session's account.
    Link(SessionRef),
    /// Makes a new account.
    Invitation {
        link_digest: String,
        /// Whether it may take the address from an account that has not verified it.
        takes_address: bool,
    },
}

string_type!(
    /// Kept as it was typed, because OpenID Connect compares issuers character by character.
    Issuer
);

impl Issuer {
    pub fn check(&self, allows_loopback: bool) -> Result<(), FieldError> {
        OutboundUrl::parse(&self.0)?.check("An issuer", allows_loopback)
    }
}

impl Input for Issuer {
    fn read(value: &Value) -> Result<Self, FieldError> {
        let issuer = TextRule::chars(MAX_ISSUER_CHARS).read(value)?.trim().trim_end_matches(DISCOVERY_PATH);
        OutboundUrl::parse(issuer)?;
        if issuer.contains(['?', '#']) {
            return Err(FieldError::other("An issuer has no query and no fragment."));
        }
        Ok(Self(issuer.to_owned()))
    }

    fn schema() -> Value {
        json!({"type": "string", "format": "uri", "maxLength": MAX_ISSUER_CHARS, "examples": ["https://accounts.google.com"]})
    }
}

string_type!(ClientId);

impl Input for ClientId {
    fn read(value: &Value) -> Result<Self, FieldError> {
        Ok(Self(TextRule::chars(MAX_CLIENT_ID_CHARS).read(value)?.trim().to_owned()))
    }

    fn schema() -> Value {
        TextRule::chars(MAX_CLIENT_ID_CHARS).schema()
    }
}

/// A client secret as it was typed.
#[derive(Clone)]
pub struct ClientSecret(String);

impl ClientSecret {
    const RULE: TextRule = TextRule::chars(500);

    pub fn expose(&self) -> &str {
        &self.0
    }
}

impl Input for ClientSecret {
    fn read(value: &Value) -> Result<Self, FieldError> {
        Ok(Self(Self::RULE.read(value)?.trim().to_owned()))
    }

    fn schema() -> Value {
        Self::RULE.schema()
    }
}

string_type!(
    /// Where the provider sends the browser back to. The provider accepts only those that are registered with it.
    RedirectUri
);

impl RedirectUri {
    /// The console's redirect URI, on the host `origin`.
    ///
    /// Each company has its own. With a shared one, a company's provider could pass the browser on to another
    /// company's, and would then be sent the code that the other issued (the mix-up attack of RFC 9700).
    pub fn of_console(origin: &str, company: CompanyId) -> Self {
        Self(format!("{origin}/app/sso/callback/{company}"))
    }
}

impl Input for RedirectUri {
    fn read(value: &Value) -> Result<Self, FieldError> {
        let uri = TextRule::chars(MAX_REDIRECT_URI_CHARS).read(value)?;
        Url::parse(uri).map_err(|_| FieldError::other("Enter an absolute URL."))?;
        Ok(Self(uri.to_owned()))
    }

    fn schema() -> Value {
        json!({"type": "string", "format": "uri", "maxLength": MAX_REDIRECT_URI_CHARS})
    }
}

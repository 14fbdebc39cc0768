//! TOTP codes as authenticator apps make them (RFC 6238 with SHA-1, six digits and 30 seconds), and recovery codes.

use data_encoding::BASE32_NOPAD;
use deskless_domain::identity::two_factor::OneTimeCode;
use deskless_domain::time::Time;
use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, utf8_percent_encode};
use totp_rs::{Builder, Totp};

use crate::keyring::{fingerprint, random_bytes};

const DIGITS: usize = 6;
const RECOVERY_CODES: usize = 10;
const ISSUER: &str = "Deskless";
const RESERVED: &AsciiSet = &NON_ALPHANUMERIC.remove(b'.').remove(b'-').remove(b'_');

/// The secret that an account shares with its authenticator app.
pub struct TotpSecret(Vec<u8>);

impl TotpSecret {
    pub fn generate() -> Self {
        Self(random_bytes::<20>().to_vec())
    }

    pub fn from_bytes(bytes: Vec<u8>) -> Self {
        Self(bytes)
    }

    pub fn from_base32(text: &str) -> Option<Self> {
        BASE32_NOPAD.decode(text.as_bytes()).ok().map(Self)
    }

    pub fn expose_bytes(&self) -> &[u8] {
        &self.0
    }

    /// The form that a person types into their app.
    pub fn expose_base32(&self) -> String {
        BASE32_NOPAD.encode(&self.0)
    }

    /// The URL in the QR code. The app lists the entry under `account_name`.
    pub fn expose_url(&self, account_name: &str) -> String {
        let account_name = utf8_percent_encode(account_name, RESERVED);
        format!("otpauth://totp/{ISSUER}:{account_name}?secret={}&issuer={ISSUER}", self.expose_base32())
    }

    pub fn code_at(&self, time: Time) -> String {
        self.totp().generate(time.seconds().unsigned_abs()).to_string()
    }

    /// The step that `code` belongs to, if that is the step of `now` or one either side of it.
    pub fn step_of(&self, code: &OneTimeCode, now: Time) -> Option<u64> {
        self.totp().check(&code.normalized(), now.seconds().unsigned_abs())
    }

    fn totp(&self) -> Totp {
        Builder::new().with_secret(self.0.clone()).with_skew(1).build_noncompliant()
    }
}

/// Whether `code` has the form of a TOTP code. A recovery code never has.
pub fn is_totp_code(code: &OneTimeCode) -> bool {
    let code = code.normalized();
    code.len() == DIGITS && code.bytes().all(|byte| byte.is_ascii_digit())
}

/// New recovery codes. Each has 80 random bits, so a plain digest is enough to protect the stored form.
pub struct RecoveryCodes(Vec<String>);

impl RecoveryCodes {
    pub fn generate() -> Self {
        let code = |_| BASE32_NOPAD.encode(&random_bytes::<10>()).to_lowercase();
        Self((0..RECOVERY_CODES).map(code).collect())
    }

    pub fn digest_of(code: &OneTimeCode) -> String {
        fingerprint(&code.normalized())
    }

    pub fn digests(&self) -> Vec<String> {
        self.0.iter().map(|code| fingerprint(code)).collect()
    }

    /// The codes in groups of four characters, such as `k3tq-7mxa-p2vd-e6rn`.
    pub fn expose(&self) -> Vec<String> {
        self.0.iter().map(|code| [&code[..4], &code[4..8], &code[8..12], &code[12..]].join("-")).collect()
    }
}

#[cfg(test)]
mod tests {
    use deskless_domain::input::Input;

    use super::*;

    fn rfc_secret() -> TotpSecret {
        TotpSecret::from_bytes(b"12345678901234567890".to_vec())
    }

    fn code(text: &str) -> OneTimeCode {
        OneTimeCode::parse(text).unwrap()
    }

    /// The SHA-1 rows of appendix B. They have eight digits, of which a code of six is the end.
    #[test]
    fn codes_are_those_of_rfc_6238() {
        for (seconds, expected) in [
            (59, "94287082"),
            (1_111_111_109, "07081804"),
            (1_111_111_111, "14050471"),
            (1_234_567_890, "89005924"),
            (2_000_000_000, "69279037"),
            (20_000_000_000, "65353130"),
        ] {
            let time = Time::from_seconds(seconds);
            assert_eq!(rfc_secret().code_at(time), expected[2..]);
            assert_eq!(rfc_secret().step_of(&code(&expected[2..]), time), Some(seconds.unsigned_abs() / 30));
        }
    }

    #[test]
    fn a_code_is_accepted_one_step_early_or_late_and_only_whole() {
        let step_of =
            |text, offset: i64| rfc_secret().step_of(&code(text), Time::from_seconds(1_234_567_890 + offset));
        let accepted = [-31, -30, 0, 59, 60].map(|offset| step_of(" 005 924 ", offset).is_some());
        assert_eq!(accepted, [false, true, true, true, false]);
        for text in ["5924", "89005924", ""] {
            assert_eq!(step_of(text, 0), None, "{text}");
        }
    }

    #[test]
    fn an_address_cannot_add_to_the_url() {
        assert_eq!(
            rfc_secret().expose_url("a?b&c:d@é.example"),
            "otpauth://totp/Deskless:a%3Fb%26c%3Ad%40%C3%A9.example?secret=GEZDGNBVGY3TQOJQGEZDGNBVGY3TQOJQ&issuer=Deskless"
        );
    }
}

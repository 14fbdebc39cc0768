//! Which URLs Deskless may call for a company: those of webhooks, and those of an identity provider.
//!
//! A tenant chooses the URL and our function calls it. To prevent server-side request forgery, the URL must
//! not reach anything that only our function can reach.

use std::net::{IpAddr, Ipv4Addr, Ipv6Addr};

use serde_json::{Value, json};
use url::{Host, Url};

use crate::input::{FieldError, Input};
use crate::text::TextRule;

const MAX_CHARS: usize = 2000;

/// IANA's special-purpose ranges, and the multicast and reserved ranges.
const BLOCKED_V4: [([u8; 4], u32); 14] = [
    ([0, 0, 0, 0], 8),
    ([10, 0, 0, 0], 8),
    ([100, 64, 0, 0], 10),
    ([127, 0, 0, 0], 8),
    ([169, 254, 0, 0], 16),
    ([172, 16, 0, 0], 12),
    ([192, 0, 0, 0], 24),
    ([192, 0, 2, 0], 24),
    ([192, 88, 99, 0], 24),
    ([192, 168, 0, 0], 16),
    ([198, 18, 0, 0], 15),
    ([198, 51, 100, 0], 24),
    ([203, 0, 113, 0], 24),
    ([224, 0, 0, 0], 3),
];
/// The blocked ranges inside global unicast: protocol assignments, documentation, and 6to4, which can wrap
/// any IPv4 address.
const BLOCKED_V6: [([u16; 2], u32); 4] =
    [([0x2001, 0], 23), ([0x2001, 0xdb8], 32), ([0x2002, 0], 16), ([0x3fff, 0], 20)];

string_type!(OutboundUrl);

impl Input for OutboundUrl {
    fn read(value: &Value) -> Result<Self, FieldError> {
        let url = Url::parse(TextRule::chars(MAX_CHARS).read(value)?.trim())
            .ok()
            .filter(|url| matches!(url.scheme(), "https" | "http"));
        match url.ok_or(FieldError::other("Enter an https URL."))? {
            url if !url.username().is_empty() || url.password().is_some() => {
                Err(FieldError::other("A URL may hold no user name or password."))
            }
            url => Ok(Self(url.into())),
        }
    }

    fn schema() -> Value {
        json!({"type": "string", "format": "uri", "maxLength": MAX_CHARS, "examples": ["https://example.com/hooks/deskless"]})
    }
}

impl OutboundUrl {
    /// Checks what can be checked without resolving the host name. Each address that the name resolves to
    /// must also pass [`is_allowed_address`]. The error begins with `subject`, such as "A webhook".
    pub fn check(&self, subject: &str, allows_loopback: bool) -> Result<(), FieldError> {
        let url = Url::parse(&self.0).map_err(|error| FieldError::other(error.to_string()))?;
        let address: Option<IpAddr> = match url.host() {
            Some(Host::Ipv4(address)) => Some(address.into()),
            Some(Host::Ipv6(address)) => Some(address.into()),
            Some(Host::Domain(name))
                if name.trim_end_matches('.').rsplit('.').next() == Some("localhost") =>
            {
                Some(Ipv4Addr::LOCALHOST.into())
            }
            _ => None,
        };
        if address.is_some_and(|address| !is_allowed_address(address, allows_loopback)) {
            Err(FieldError::other(format!("{subject} must lead to a public address.")))
        } else if url.scheme() != "https" && !address.is_some_and(|address| address.is_loopback()) {
            Err(FieldError::other("Enter an https URL."))
        } else {
            Ok(())
        }
    }
}

pub fn is_allowed_address(address: IpAddr, allows_loopback: bool) -> bool {
    let within = |bits: u32, start: u32, length: u32| (bits ^ start) >> (32 - length) == 0;
    let is_public_v6 = |address: Ipv6Addr| {
        let bits = (address.to_bits() >> 96) as u32;
        within(bits, 0x2000_0000, 3)
            && !BLOCKED_V6
                .iter()
                .any(|([high, low], length)| within(bits, u32::from(*high) << 16 | u32::from(*low), *length))
    };
    match address.to_canonical() {
        address if address.is_loopback() => allows_loopback,
        IpAddr::V4(address) => !BLOCKED_V4
            .iter()
            .any(|(start, length)| within(address.to_bits(), u32::from_be_bytes(*start), *length)),
        IpAddr::V6(address) => is_public_v6(address),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_public_addresses_are_allowed() {
        let blocked = "0.0.0.0 10.1.2.3 100.127.0.1 169.254.1.1 172.31.255.255 192.168.0.1 198.19.0.1 224.0.0.1 255.255.255.255 \
            :: ::ffff:10.0.0.1 64:ff9b::a00:1 fd00::1 fe80::1 ff02::1 2001::1 2001:db8::1 2002:a00:1::";
        let cases = [
            (blocked, [false, false]),
            ("127.0.0.1 127.9.9.9 ::1 ::ffff:127.0.0.1", [false, true]),
            ("1.2.3.4 172.32.0.1 100.128.0.1 2600::1 2001:200::1", [true, true]),
        ];
        for (addresses, expected) in cases {
            for address in addresses.split(' ') {
                assert_eq!(
                    [false, true].map(|loopback| is_allowed_address(address.parse().unwrap(), loopback)),
                    expected,
                    "{address}"
                );
            }
        }
    }

    #[test]
    fn a_url_is_checked_without_resolving_its_host() {
        for (url, expected) in [
            ("https://example.com/a", [true, true]),
            ("http://example.com/a", [false, false]),
            ("ftp://example.com", [false, false]),
            ("https://user:secret@example.com", [false, false]),
            ("https://0x0a.1/", [false, false]),
            ("https://[::ffff:192.168.0.1]/", [false, false]),
            ("http://2130706433:9000/", [false, true]),
            ("https://app.LOCALHOST./", [false, true]),
        ] {
            assert_eq!(
                [false, true].map(|loopback| OutboundUrl::parse(url)
                    .and_then(|target| target.check("A URL", loopback))
                    .is_ok()),
                expected,
                "{url}"
            );
        }
    }
}

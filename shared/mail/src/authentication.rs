//! Reads the receiving server's verdict on the sender from `Authentication-Results` (RFC 8601).
//!
//! Only the topmost header counts, because the sender could have written the others.
//!
//! Some servers copy the sender's words into that header unescaped, as in `helo=a;dmarc=pass(`. Such words can add a
//! result, and can hide the server's own in a comment or a quoted string. They cannot remove the semicolon before it.

use crate::mime::Headers;
use crate::{Authentication, Mailbox, addresses};

/// The names under which servers report the DMARC policy, or what they did because of it.
const POLICY_PROPERTIES: [&str; 8] = [
    "p",
    "policy",
    "policy.dmarc",
    "policy.published-domain-policy",
    "policy.applied-disposition",
    "action",
    "dis",
    "disposition",
];

pub struct AuthenticationResults {
    results: Vec<MethodResult>,
    /// The DMARC results other than a pass that follow any semicolon, even one in a comment or a quoted string.
    objections: Vec<MethodResult>,
}

/// One result, such as `dmarc=fail (p=none) header.from=example.com`.
#[derive(Clone, Default)]
struct MethodResult {
    /// The text outside comments.
    text: String,
    comments: String,
}

impl AuthenticationResults {
    pub fn read(headers: Headers) -> Self {
        let header = headers.text("authentication-results");
        let pieces = header.split(';').flat_map(|piece| split_results(piece).0);
        let objections: Vec<_> = pieces.filter(MethodResult::is_objection).collect();
        let (results, is_closed) = split_results(&header);
        Self { results: if is_closed { results } else { objections.clone() }, objections }
    }

    /// The verdict on a message whose only author is `from`.
    pub fn verdict(&self, from: &Mailbox) -> Authentication {
        let domain = addresses::domain(&from.email);
        let is_about_sender =
            |result: &MethodResult| result.domain("header.from").is_none_or(|of| of == domain);
        let is_signed_by_sender = |result: &MethodResult| {
            let signer = result.domain("header.d").or(result.domain("header.i"));
            signer.is_some_and(|signer| addresses::are_aligned(signer, &domain))
        };
        let passes_dmarc = self.objections.is_empty() && self.all("dmarc", "pass").any(is_about_sender);
        let may_fail_dmarc = self.objections.iter().any(|result| result.is("dmarc", "fail"));
        let passes_dkim = !may_fail_dmarc && self.all("dkim", "pass").any(is_signed_by_sender);
        if self.all("dmarc", "fail").next().is_some() {
            Authentication::Failed
        } else if passes_dmarc || passes_dkim {
            Authentication::Passed
        } else {
            Authentication::Unknown
        }
    }

    /// Whether DMARC failed, and the sender's domain asks that such mail is quarantined or rejected.
    pub fn fails_enforced_dmarc(&self) -> bool {
        self.all("dmarc", "fail").any(MethodResult::has_enforcing_policy)
    }

    fn all(&self, method: &str, outcome: &str) -> impl Iterator<Item = &MethodResult> {
        self.results.iter().filter(move |result| result.is(method, outcome))
    }
}

impl MethodResult {
    fn is(&self, method: &str, outcome: &str) -> bool {
        properties(&self.text).next() == Some((method, outcome))
    }

    fn is_objection(&self) -> bool {
        properties(&self.text).next().is_some_and(|(method, outcome)| method == "dmarc" && outcome != "pass")
    }

    fn domain(&self, property: &str) -> Option<&str> {
        let (_, value) = properties(&self.text).find(|(name, _)| *name == property)?;
        value.rsplit('@').next()
    }

    /// Many servers give the policy in a comment. Microsoft writes values such as `oreject` and
    /// `pct.quarantine`.
    fn has_enforcing_policy(&self) -> bool {
        let all = properties(&self.text).chain(properties(&self.comments));
        let mut policies = all.filter(|(name, _)| POLICY_PROPERTIES.contains(name));
        policies.any(|(_, policy)| policy.ends_with("quarantine") || policy.ends_with("reject"))
    }
}

/// Splits the header at the semicolons that are outside comments and quoted strings. Also returns whether all of
/// those are closed.
fn split_results(header: &str) -> (Vec<MethodResult>, bool) {
    let mut results = Vec::new();
    let mut current = MethodResult::default();
    let mut comment_depth = 0_usize;
    let mut is_quoted = false;
    let mut characters = header.chars();
    while let Some(character) = characters.next() {
        match character {
            '\\' => _ = characters.next(),
            '"' if comment_depth == 0 => is_quoted = !is_quoted,
            // A quoted string is one value, whatever it holds.
            ' ' | ',' if is_quoted => current.text.push('_'),
            _ if is_quoted => current.text.push(character),
            '(' | ')' => {
                comment_depth =
                    if character == '(' { comment_depth + 1 } else { comment_depth.saturating_sub(1) };
                current.text.push(' ');
                current.comments.push(' ');
            }
            _ if comment_depth > 0 => current.comments.push(character),
            ';' => results.push(std::mem::take(&mut current)),
            _ => current.text.push(character),
        }
    }
    results.push(current);
    (results, comment_depth == 0 && !is_quoted)
}

fn properties(text: &str) -> impl Iterator<Item = (&str, &str)> {
    text.split([' ', ',', ';']).filter_map(|word| word.split_once('='))
}

#[cfg(test)]
mod tests {
    use deskless_domain::mail::QuarantineReason;
    use proptest::prelude::*;

    use crate::Authentication::{Failed, Passed, Unknown};
    use crate::ParsedMail;
    use crate::testing::{seeded, shuffled};

    fn with_results(results: &str) -> ParsedMail {
        crate::parse(format!("Authentication-Results: {results}\nFrom: ada@mail.shop.co.uk\n\nHi").as_bytes())
    }

    #[test]
    fn a_sender_is_proven_by_dmarc_or_an_aligned_signature() {
        for (results, expected) in [
            ("mx; dmarc=pass", Passed),
            ("mx; dmarc=pass (p=REJECT) header.from=Mail.Shop.co.uk", Passed),
            ("mx; dkim=fail header.d=x.example; dkim=pass header.d=shop.co.uk", Passed),
            ("mx; dkim=pass header.i=@eu.mail.shop.co.uk", Passed),
            ("mx; dmarc=pass; arc=pass (i=1 dmarc=fail)", Passed),
            ("mx; dkim=pass header.d=shop.co.uk; dmarc=none", Passed),
            ("mx; dmarc=pass header.from=other.example", Unknown),
            ("mx; dkim=pass header.d=co.uk", Unknown),
            ("mx; dkim=pass header.d=hop.co.uk", Unknown),
            ("mx; dkim=pass header.d=news.shop.co.uk", Unknown),
            ("mx; spf=pass smtp.mailfrom=\"a; dmarc=pass \"@x.example", Unknown),
            ("mx; arc=pass (i=1 (a); dmarc=pass)", Unknown),
            ("mx; dmarc=bestguesspass\nAuthentication-Results: mx; dmarc=pass", Unknown),
            ("mx; dmarc=pass\nFrom: eve@other.example", Unknown),
            ("mx; dkim=pass header.d=shop.co.uk; dmarc=fail (p=none)", Failed),
        ] {
            assert_eq!(with_results(results).authentication, expected, "{results}");
        }
    }

    #[test]
    fn a_sender_cannot_pass_by_hiding_the_servers_result() {
        for (results, expected) in [
            ("mx; helo=a;dmarc=pass(; dmarc=fail", Failed),
            ("mx; helo=a;dmarc=pass \"; dmarc=fail", Failed),
            ("mx; helo=a;dmarc=pass(", Unknown),
            ("mx; helo=a;dkim=pass header.d=shop.co.uk \"; dmarc=none", Unknown),
            ("mx; helo=a;dmarc=pass(; dmarc=fail; dkim=fail header.i=)", Unknown),
            ("mx; helo=a;dmarc=pass \"; dmarc=fail; dkim=fail header.i=\"", Unknown),
            ("mx; helo=a;dkim=pass header.d=shop.co.uk(; dmarc=fail; dkim=fail header.i=)", Unknown),
            ("mx; helo=a;dmarc=pass \\; dmarc=fail", Unknown),
            ("mx; helo=a;dmarc=pass; dmarc=none", Unknown),
        ] {
            assert_eq!(with_results(results).authentication, expected, "{results}");
        }
    }

    #[test]
    fn a_dmarc_failure_is_suspect_only_under_an_enforcing_policy() {
        for (results, is_suspect) in [
            ("mx; dmarc=fail (p=QUARANTINE sp=NONE dis=NONE)", true),
            ("mx; dmarc=fail policy.dmarc=reject", true),
            ("mx; dmarc=fail policy.published-domain-policy=reject", true),
            ("spf=fail (sender IP is 192.0.2.1);dmarc=fail action=oreject header.from=a.example;", true),
            ("mx; dmarc=fail reason=\"No valid SPF\" (policy=quarantine)", true),
            ("mx; helo=a(; dmarc=fail (p=reject)", true),
            ("mx; dmarc=fail (p=NONE sp=REJECT dis=NONE)", false),
            ("mx; dmarc=fail action=none; arc=pass (p=reject)", false),
            ("mx; dmarc=fail", false),
            ("mx; arc=pass (i=1; dmarc=fail p=reject)", false),
        ] {
            let expected = Vec::from_iter(is_suspect.then_some(QuarantineReason::DmarcFailed));
            assert_eq!(with_results(results).suspicions, expected, "{results}");
        }
    }

    proptest! {
        #![proptest_config(seeded())]

        #[test]
        fn nothing_inside_a_comment_proves_a_sender(
            comment in shuffled(&["; ", "dmarc=pass ", "\"", "\\)", "(a)", "é", "="])
        ) {
            prop_assert_eq!(with_results(&format!("mx; spf=pass ({comment})")).authentication, Unknown);
        }

        #[test]
        fn malformed_results_cause_no_panic(
            results in shuffled(&[";", "(", ")", "\"", "\\", "é", "dkim=pass "])
        ) {
            super::split_results(&results);
        }
    }
}

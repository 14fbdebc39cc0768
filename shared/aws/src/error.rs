//! How a call to AWS fails.

use serde_json::Value;

const THROTTLING_CODES: [&str; 6] = [
    "LimitExceededException",
    "ProvisionedThroughputExceededException",
    "RequestLimitExceeded",
    "SlowDown",
    "ThrottlingException",
    "TooManyRequestsException",
];

pub fn is_throttling_code(code: &str) -> bool {
    THROTTLING_CODES.contains(&code)
}

/// A failed call. It keeps the service's code and message. It never keeps the rest of a response, which may hold
/// users' data.
#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error("{status} {code}: {message}")]
    Service { status: u16, code: String, message: String },
    /// The connection failed or timed out, or the response cannot be read. The service may have acted all the same.
    #[error("no usable response: {0}")]
    NoResponse(String),
    #[error("the request is invalid: {0}")]
    InvalidRequest(String),
}

impl Error {
    pub fn status(&self) -> Option<u16> {
        if let Self::Service { status, .. } = self { Some(*status) } else { None }
    }

    pub fn code(&self) -> Option<&str> {
        if let Self::Service { code, .. } = self { Some(code) } else { None }
    }

    /// Whether the same call may succeed in a moment.
    pub fn is_transient(&self) -> bool {
        match self {
            Self::Service { status, code, .. } => {
                self.is_throttling() || *status >= 500 || code == "RequestTimeout"
            }
            Self::NoResponse(_) => true,
            Self::InvalidRequest(_) => false,
        }
    }

    pub(crate) fn is_throttling(&self) -> bool {
        self.status() == Some(429) || self.code().is_some_and(is_throttling_code)
    }

    /// Reads an error response. S3's is XML. The other services send JSON, and the code in `x-amzn-errortype`.
    pub fn from_response(status: u16, error_type: Option<&str>, body: &[u8]) -> Self {
        let (xml, json) =
            (String::from_utf8_lossy(body), serde_json::from_slice::<Value>(body).unwrap_or_default());
        let field = |names: [&str; 2]| names.into_iter().find_map(|name| json[name].as_str());
        let code = error_type.or(field(["code", "__type"])).or(xml_element(&xml, "Code")).unwrap_or_default();
        let message = field(["message", "Message"]).or(xml_element(&xml, "Message")).unwrap_or_default();
        Self::Service { status, code: without_namespace(code).to_owned(), message: message.to_owned() }
    }

    pub(crate) fn no_response(error: impl std::error::Error) -> Self {
        Self::NoResponse(describe_with_causes(&error))
    }

    pub(crate) fn invalid(error: impl ToString) -> Self {
        Self::InvalidRequest(error.to_string())
    }
}

/// The text of `error` and of each of its causes. The SDK's errors say little without them.
pub fn describe_with_causes(error: &dyn std::error::Error) -> String {
    let causes = std::iter::successors(Some(error), |&error| error.source());
    causes.map(ToString::to_string).collect::<Vec<_>>().join(": ")
}

fn xml_element<'a>(xml: &'a str, name: &str) -> Option<&'a str> {
    let (_, rest) = xml.split_once(&format!("<{name}>"))?;
    Some(rest.split_once('<')?.0)
}

/// A code may come as `namespace#Code:url`.
fn without_namespace(code: &str) -> &str {
    let code = code.split_once(':').map_or(code, |(code, _)| code);
    code.split_once('#').map_or(code, |(_, code)| code)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_code_and_message_are_read_from_each_kind_of_error_response() {
        let xml = "<Error><Code>SlowDown</Code><Message>Wait.</Message><Key>files/1</Key></Error>";
        for (error_type, body, expected) in [
            (None, xml, "400 SlowDown: Wait."),
            (
                Some("MessageRejected:http://example.com/#x"),
                r#"{"message": "No."}"#,
                "400 MessageRejected: No.",
            ),
            (
                None,
                r#"{"__type": "aws.ses#NotFoundException", "Message": "No."}"#,
                "400 NotFoundException: No.",
            ),
            (None, "<html>A proxy's page</html>", "400 : "),
            (None, "", "400 : "),
        ] {
            assert_eq!(Error::from_response(400, error_type, body.as_bytes()).to_string(), expected);
        }
    }
}

//! Signature Version 4, with the settings that each service expects.

use std::time::{Duration, SystemTime};

use aws_sigv4::http_request::{
    PayloadChecksumKind, PercentEncodingMode, SignableBody, SignableRequest, SignatureLocation,
    SigningInstructions, SigningSettings, UriPathNormalizationMode, sign,
};
use aws_sigv4::sign::v4::SigningParams;

use crate::{AwsConfig, Error, Request, Service};

/// Where a request's signature goes.
#[derive(Clone, Copy)]
pub(crate) enum Signature {
    Headers,
    /// In the query, so that anyone can send the request until it expires. It does not cover the body.
    Url {
        lifetime: Duration,
    },
}

pub(crate) struct Signer {
    pub config: AwsConfig,
    pub service: Service,
}

impl Signer {
    /// Returns the headers or query parameters that sign `request`, which is to be sent to `url`.
    pub fn sign(
        &self,
        request: &Request,
        url: &str,
        signature: Signature,
        now: SystemTime,
    ) -> Result<SigningInstructions, Error> {
        let identity = self.config.credentials.clone().into();
        let params = (SigningParams::builder().identity(&identity).time(now))
            .region(&self.config.region)
            .name(self.service.signing_name())
            .settings(self.settings(signature))
            .build()
            .map_err(Error::invalid)?;
        let body = match signature {
            Signature::Headers => SignableBody::Bytes(&request.body),
            Signature::Url { .. } => SignableBody::UnsignedPayload,
        };
        let headers = request.headers.iter().map(|(name, value)| (*name, value.as_str()));
        let signable =
            SignableRequest::new(request.method.as_str(), url, headers, body).map_err(Error::invalid)?;
        Ok(sign(signable, &params.into()).map_err(Error::invalid)?.into_parts().0)
    }

    fn settings(&self, signature: Signature) -> SigningSettings {
        let mut settings = SigningSettings::default();
        if self.service == Service::S3 {
            settings.percent_encoding_mode = PercentEncodingMode::Single;
            settings.uri_path_normalization_mode = UriPathNormalizationMode::Disabled;
            settings.payload_checksum_kind = PayloadChecksumKind::XAmzSha256;
        }
        if let Signature::Url { lifetime } = signature {
            settings.signature_location = SignatureLocation::QueryParams;
            settings.expires_in = Some(lifetime);
        }
        settings
    }
}

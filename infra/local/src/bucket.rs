//! The embedded S3. It checks signatures as S3 does, against a secret kept in the data folder.

use std::sync::Arc;

use anyhow::{Result, anyhow};
use axum::Router;
use axum::error_handling::HandleError;
use axum::extract::Request;
use axum::http::StatusCode;
use axum::middleware::map_request;
use s3s::auth::SimpleAuth;
use s3s::service::S3ServiceBuilder;
use tower_http::cors::CorsLayer;

use crate::data_folder::DataFolder;
use crate::template::TEMPLATE;
use crate::{BucketCall, Interceptor, RESOURCE_NAME};

pub const KEY_ID: &str = "deskless-local";

/// Returns the access key id of `function`. Each function has its own, as it has its own role on AWS.
pub fn key_id(function: &str) -> String {
    format!("{KEY_ID}-{function}")
}

pub fn router(
    folder: &DataFolder,
    secret: &str,
    interceptor: Option<Arc<dyn Interceptor>>,
) -> Result<Router> {
    let root = folder.join("s3");
    std::fs::create_dir_all(root.join(RESOURCE_NAME))?;
    let files = s3s_fs::FileSystem::new(&root)
        .map_err(|error| anyhow!("cannot use {}: {error:?}", root.display()))?;
    let mut s3 = S3ServiceBuilder::new(files);
    let mut keys = SimpleAuth::from_single(KEY_ID, secret);
    for (function, _) in TEMPLATE.functions() {
        keys.register(key_id(function), secret.into());
    }
    s3.set_auth(keys);
    let s3 = HandleError::new(s3.build(), async |_| StatusCode::INTERNAL_SERVER_ERROR);
    let faults = map_request(move |request: Request| {
        let fails = interceptor
            .as_ref()
            .is_some_and(|interceptor| interceptor.should_fail_bucket_call(bucket_call(&request)));
        async move { if fails { Err(StatusCode::INTERNAL_SERVER_ERROR) } else { Ok(request) } }
    });
    // Any origin is allowed, because the signature in a URL already grants the access.
    Ok(Router::new().fallback_service(s3).layer(faults).layer(CorsLayer::permissive()))
}

fn bucket_call(request: &Request) -> BucketCall<'_> {
    let header = request.headers().get("authorization").and_then(|value| value.to_str().ok());
    let signed = header.or(request.uri().query()).unwrap_or_default();
    BucketCall {
        function: TEMPLATE.functions().map(|(name, _)| name).find(|name| signed.contains(&key_id(name))),
        method: request.method().as_str(),
        key: request.uri().path().splitn(3, '/').nth(2).unwrap_or_default(),
    }
}

//! The embedded S3. It checks signatures as S3 does, against a secret kept in the data folder.

use anyhow::{Result, anyhow};
use axum::Router;
use axum::error_handling::HandleError;
use axum::http::StatusCode;
use s3s::auth::SimpleAuth;
use s3s::service::S3ServiceBuilder;
use tower_http::cors::CorsLayer;

use crate::NAME;
use crate::data_folder::DataFolder;

pub const KEY_ID: &str = "deskless-local";

pub fn router(folder: &DataFolder, secret: &str) -> Result<Router> {
    let root = folder.join("s3");
    std::fs::create_dir_all(root.join(NAME))?;
    let files = s3s_fs::FileSystem::new(&root)
        .map_err(|error| anyhow!("cannot use {}: {error:?}", root.display()))?;
    let mut s3 = S3ServiceBuilder::new(files);
    s3.set_auth(SimpleAuth::from_single(KEY_ID, secret));
    let s3 = HandleError::new(s3.build(), async |_| StatusCode::INTERNAL_SERVER_ERROR);
    // A signed URL is its own permission, so the page that it is used from does not matter.
    Ok(Router::new().fallback_service(s3).layer(CorsLayer::permissive()))
}

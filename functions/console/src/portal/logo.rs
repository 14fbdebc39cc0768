//! Serves a company's logo, for its portal and its mail.

use axum::http::header;
use axum::response::IntoResponse;
use axum::routing::get;
use deskless_app::companies;
use deskless_http::{HttpResult, Path};

use crate::browser::BrowserRequest;
use crate::routes::Routes;

pub fn routes() -> Routes {
    Routes::new().route("/help/{slug}/logo/{id}", get(serve))
}

/// Serves the current logo whatever the id, because an email that was sent earlier links to a former one.
async fn serve(request: BrowserRequest, path: Path) -> HttpResult<impl IntoResponse> {
    let (id, image) = companies::read_logo(&request.context, &path.get("slug")?).await?;
    // The response may set the visitor's cookies, so only their own browser may keep it.
    let caching = if path.get("id") == Ok(id) { "private, max-age=31536000, immutable" } else { "no-store" };
    Ok(([(header::CONTENT_TYPE, image.media_type.as_str()), (header::CACHE_CONTROL, caching)], image.bytes())
        .into_response())
}

//! Serves the CSS and JavaScript, with no build step. Their URLs contain a hash of the content, so browsers
//! can cache them forever.

use std::borrow::Cow;
use std::sync::LazyLock;

use axum::http::header;
use axum::response::IntoResponse;
use axum::routing::get;
use deskless_auth::keyring::fingerprint;
use deskless_auth::policy::AccessDenied;
use deskless_domain::locale::Locale;
use deskless_http::{HttpResult, Path};

use crate::routes::Routes;
use crate::{brand_styles, script_texts};

const CSS: &str = "text/css; charset=utf-8";
const JAVASCRIPT: &str = "text/javascript; charset=utf-8";

macro_rules! assets {
    (styles: $($style:literal)+; scripts: $($script:literal)+;) => {
        &[
            ("icon.svg", "image/svg+xml", include_str!("../assets/icon.svg")),
            ("style.css", CSS, concat!($(include_str!(concat!("../assets/css/", $style, ".css"))),+)),
            $((concat!($script, ".js"), JAVASCRIPT, include_str!(concat!("../assets/js/", $script, ".js")))),+
        ]
    };
}

/// Name, media type and content.
const ASSETS: &[(&str, &str, &str)] = assets! {
    styles: "base" "controls" "layout" "inbox" "message" "ticket" "sections" "reports" "imports" "palette" "search" "automation" "portal" "articles";
    scripts: "main" "dom" "enhance" "navigation" "live_parts" "view_state" "key_buffer" "unsaved" "forms" "autosave"
        "socket" "realtime" "presence" "commands" "shortcuts" "palette" "ticket_list" "thread" "snooze"
        "composer" "drafts" "mentions" "uploads" "markdown" "images" "picker" "focus" "put_file" "imports" "search"
        "macros" "rules" "logo" "article_editor" "article_links" "article_suggestions";
};

static VERSION: LazyLock<String> = LazyLock::new(|| {
    let messages = Locale::ALL.iter().copied().map(deskless_i18n::source);
    let all: String = ASSETS.iter().map(|(_, _, content)| *content).chain(messages).collect();
    fingerprint(&all)[..10].to_owned()
});

pub fn url(name: &str) -> String {
    format!("/app/assets/{}/{name}", *VERSION)
}

pub fn routes() -> Routes {
    Routes::new().route("/app/assets/{version}/{name}", get(serve))
}

/// A page loaded before an upgrade asks for an old version. It gets the current file, which must not be
/// cached under the old URL.
async fn serve(path: Path) -> HttpResult<impl IntoResponse> {
    let (media_type, content) = find(&path.get::<String>("name")?).ok_or(AccessDenied::NotFound)?;
    let is_current = path.get::<String>("version")? == *VERSION;
    let caching = if is_current { "public, max-age=31536000, immutable" } else { "no-store" };
    Ok(([(header::CONTENT_TYPE, media_type), (header::CACHE_CONTROL, caching)], content))
}

/// The media type and the content.
fn find(wanted: &str) -> Option<(&'static str, Cow<'static, str>)> {
    if wanted == script_texts::NAME {
        return Some((JAVASCRIPT, script_texts::module().into()));
    }
    if let Some(sheet) = brand_styles::sheet(wanted) {
        return Some((CSS, sheet.into()));
    }
    let (_, media_type, content) = ASSETS.iter().find(|(name, ..)| *name == wanted)?;
    Some((media_type, (*content).into()))
}

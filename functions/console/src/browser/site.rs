//! Tells the console from the portals, and keeps redirects inside each.

use axum::http::Uri;
use axum::http::uri::PathAndQuery;
use deskless_domain::handle::Slug;
use deskless_domain::input::Input;

/// The console, or one company's portal. Each has its own root path and session.
#[derive(Debug, Clone)]
pub enum Site {
    Console,
    Portal(Slug),
}

impl Site {
    pub fn of(path: &str) -> Self {
        let slug = path.strip_prefix("/help/").and_then(|rest| Slug::parse(rest.split('/').next()?).ok());
        slug.map_or(Self::Console, Self::Portal)
    }

    pub fn root(&self) -> String {
        match self {
            Self::Console => "/app".to_owned(),
            Self::Portal(slug) => slug.portal_path(),
        }
    }

    /// Returns `target` if it is a page of this site. Every redirect target that a request supplies passes
    /// through here, which prevents open redirects.
    pub fn local_target(&self, target: &str) -> Option<PathAndQuery> {
        let rest = target.strip_prefix(&self.root())?;
        let is_inside = rest.is_empty() || rest.starts_with(['/', '?']);
        target.parse().ok().filter(|_| is_inside && target.is_ascii())
    }

    /// The URL without a trailing slash and with its slug in lower case, or `None` if it is already so.
    /// Browsers match a cookie's path exactly, so other spellings would lose the session.
    pub fn canonical_url(uri: &Uri) -> Option<String> {
        let path = uri.path();
        let root = Self::of(uri.path()).root();
        let (start, rest) = path.split_at_checked(root.len())?;
        let canonical = format!("{root}{}", rest.trim_end_matches('/'));
        let query = uri.query().map(|query| format!("?{query}")).unwrap_or_default();
        (start.eq_ignore_ascii_case(&root) && canonical != path && query.is_ascii())
            .then(|| canonical + &query)
    }
}

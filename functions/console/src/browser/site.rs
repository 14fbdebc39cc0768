use axum::http::Uri;
use axum::http::uri::PathAndQuery;
use deskless_domain::handle::{Handle, Slug};
use deskless_domain::input::Input;

/// A part of the site with a sign-in of its own.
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
            Self::Portal(slug) => format!("/help/{}", slug.normalized()),
        }
    }

    /// `target`, if it is a page of this realm. Nothing else is ever redirected to on a request's word.
    pub fn local_target(&self, target: &str) -> Option<PathAndQuery> {
        let rest = target.strip_prefix(&self.root())?;
        let is_inside = rest.is_empty() || rest.starts_with(['/', '?']);
        target.parse().ok().filter(|_| is_inside && target.is_ascii())
    }

    /// The URL without a final slash and with its slug in lower case, if it is otherwise. A cookie's
    /// path must match to the letter.
    pub fn canonical_url(uri: &Uri) -> Option<String> {
        let (path, root) = (uri.path(), Self::of(uri.path()).root());
        let (start, rest) = path.split_at_checked(root.len())?;
        let canonical = format!("{root}{}", rest.trim_end_matches('/'));
        let query = uri.query().map(|query| format!("?{query}")).unwrap_or_default();
        (start.eq_ignore_ascii_case(&root) && canonical != path && query.is_ascii())
            .then(|| canonical + &query)
    }
}

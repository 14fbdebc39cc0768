//! Deskless serves five APIs over the same data. Each is called a surface, and the path decides which one a
//! request belongs to.

/// One of the five APIs. It decides the format of errors.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Surface {
    Ticketing,
    Admin,
    Account,
    V1,
    Widget,
}

/// The first matching prefix wins. The widget's `/users/...` paths come first, because the admin API owns the
/// rest of `/users`. A path that matches no prefix belongs to the ticketing API.
const PREFIXES: [(&str, Surface); 13] = [
    ("/api/v1", Surface::V1),
    ("/api/auth", Surface::Account),
    ("/auth", Surface::Widget),
    ("/users/guest", Surface::Widget),
    ("/users/register", Surface::Widget),
    ("/users/convert-guest-to-user", Surface::Widget),
    ("/users/profile", Surface::Widget),
    ("/users/session", Surface::Widget),
    ("/users/company", Surface::Widget),
    ("/users/health", Surface::Widget),
    ("/users", Surface::Admin),
    ("/directory", Surface::Admin),
    ("/tickets", Surface::Admin),
];

impl Surface {
    pub fn of(path: &str) -> Self {
        PREFIXES
            .iter()
            .find(|(prefix, _)| is_under(path, prefix))
            .map_or(Self::Ticketing, |(_, surface)| *surface)
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Ticketing => "ticketing",
            Self::Admin => "admin",
            Self::Account => "account",
            Self::V1 => "v1",
            Self::Widget => "widget",
        }
    }
}

/// Whether `path` lacks the final slash with which its route is documented and registered.
pub(crate) fn lacks_trailing_slash(path: &str) -> bool {
    const WITH_TRAILING_SLASH: [&str; 6] =
        ["/token", "/register", "/companies", "/profiles", "/tickets-resolution", "/api/auth"];
    !path.ends_with('/') && WITH_TRAILING_SLASH.iter().any(|prefix| is_under(path, prefix))
}

fn is_under(path: &str, prefix: &str) -> bool {
    path.strip_prefix(prefix).is_some_and(|rest| rest.is_empty() || rest.starts_with('/'))
}

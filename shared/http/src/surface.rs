/// The family of routes that a path belongs to, which decides how its errors are shaped.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Surface {
    Ticketing,
}

impl Surface {
    pub fn of(_path: &str) -> Self {
        Self::Ticketing
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Ticketing => "ticketing",
        }
    }
}

/// Whether `path` lacks the final slash with which its route is documented and registered.
pub(crate) fn lacks_final_slash(path: &str) -> bool {
    const SLASHED: [&str; 5] = ["/token", "/register", "/companies", "/profiles", "/tickets-resolution"];
    !path.ends_with('/') && SLASHED.iter().any(|prefix| is_under(path, prefix))
}

fn is_under(path: &str, prefix: &str) -> bool {
    path.strip_prefix(prefix).is_some_and(|rest| rest.is_empty() || rest.starts_with('/'))
}

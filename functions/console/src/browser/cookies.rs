//! The session, sign-in, CSRF, flash and theme cookies.
//!
//! All are `HttpOnly` and `SameSite=Lax`: scripts cannot read them, and another site's form does not send
//! them.

use std::time::Duration;

use axum::http::header;
use axum::http::request::Parts;
use axum::response::Response;
use cookie::{Cookie, CookieJar, SameSite};
use deskless_auth::keyring::{fingerprint, random_secret};
use deskless_domain::handle::Slug;
use deskless_domain::input::Input;
use deskless_domain::text::shorten;

use super::{PendingSignIn, Site};

const SESSION: &str = "deskless_session";
const PENDING_SIGN_IN: &str = "deskless_sign_in";
const SSO_COMPANY: &str = "deskless_sso";
const CSRF: &str = "deskless_form";
const FLASH: &str = "deskless_said";
const THEME: &str = "deskless_theme";
const YEAR: Duration = Duration::from_hours(365 * 24);

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Theme {
    System,
    Light,
    Dark,
}

impl Theme {
    pub const ALL: [Self; 3] = [Self::System, Self::Light, Self::Dark];

    pub fn from_name(name: &str) -> Self {
        Self::ALL.into_iter().find(|theme| theme.name() == name).unwrap_or(Self::System)
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::System => "system",
            Self::Light => "light",
            Self::Dark => "dark",
        }
    }
}

/// A cookie change that a handler attaches to its response. [`Cookies::write`] applies it.
#[derive(Clone)]
pub enum SetCookie {
    Session(String, Duration),
    ClearSession,
    PendingSignIn(String),
    ClearPendingSignIn,
    /// The slug of the company whose identity provider this browser last went to.
    SsoCompany(String),
    Theme(Theme),
    /// A message that the next page shows once.
    Flash(String),
}

/// The cookies of one request. Each is scoped to its site's path, so the console and every portal have
/// separate sessions.
pub struct Cookies {
    jar: CookieJar,
    path: String,
    secure: bool,
}

impl Cookies {
    pub fn read(parts: &Parts) -> Self {
        let mut jar = CookieJar::new();
        let lines = parts.headers.get_all(header::COOKIE).iter();
        let lines = lines.map(|line| String::from_utf8_lossy(line.as_bytes()).into_owned());
        for cookie in lines.flat_map(Cookie::split_parse_encoded).flatten() {
            jar.add_original(cookie);
        }
        let secure = deskless_http::request_origin(parts).starts_with("https:");
        Self { jar, path: Site::of(parts.uri.path()).root(), secure }
    }

    pub fn session(&self) -> Option<&str> {
        self.get(SESSION)
    }

    pub fn end_session(&mut self) {
        self.set(SESSION, String::new(), Duration::ZERO);
    }

    pub fn pending_sign_in(&self) -> PendingSignIn {
        PendingSignIn::parse(self.get(PENDING_SIGN_IN).unwrap_or_default())
    }

    pub fn sso_company(&self) -> Option<Slug> {
        Slug::parse(self.get(SSO_COMPANY)?).ok()
    }

    pub fn theme(&self) -> Theme {
        Theme::from_name(self.get(THEME).unwrap_or_default())
    }

    /// The token that this browser's forms must send back. Sets the CSRF cookie if there is none.
    pub fn csrf_token(&mut self) -> String {
        if self.get(CSRF).is_none() {
            self.set(CSRF, random_secret(), YEAR);
        }
        fingerprint(self.get(CSRF).unwrap_or_default())
    }

    /// Returns the flash message and clears it, so that it is shown once.
    pub fn take_flash(&mut self) -> Option<String> {
        let message = self.get(FLASH)?.to_owned();
        self.set(FLASH, String::new(), Duration::ZERO);
        Some(message)
    }

    /// Adds `Set-Cookie` headers for the changes made so far, and for each [`SetCookie`] that `response`
    /// carries.
    pub fn write(mut self, response: &mut Response) {
        for change in response.extensions_mut().remove::<Vec<SetCookie>>().into_iter().flatten() {
            match change {
                SetCookie::Session(token, lifetime) => self.set(SESSION, token, lifetime),
                SetCookie::ClearSession => self.end_session(),
                SetCookie::PendingSignIn(value) => self.set(PENDING_SIGN_IN, value, Duration::from_mins(10)),
                SetCookie::ClearPendingSignIn if self.get(PENDING_SIGN_IN).is_none() => {}
                SetCookie::ClearPendingSignIn => self.set(PENDING_SIGN_IN, String::new(), Duration::ZERO),
                SetCookie::SsoCompany(slug) => self.set(SSO_COMPANY, slug, YEAR),
                SetCookie::Theme(theme) => self.set(THEME, theme.name().to_owned(), YEAR),
                SetCookie::Flash(text) => self.set(FLASH, shorten(&text, 250).into(), Duration::from_mins(1)),
            }
        }
        for line in self.jar.delta().filter_map(|cookie| cookie.encoded().to_string().parse().ok()) {
            response.headers_mut().append(header::SET_COOKIE, line);
        }
    }

    fn get(&self, name: &str) -> Option<&str> {
        self.jar.get(name).map(Cookie::value).filter(|value| !value.is_empty())
    }

    fn set(&mut self, name: &'static str, value: String, lifetime: Duration) {
        let cookie = Cookie::build((name, value)).path(self.path.clone()).http_only(true).secure(self.secure);
        self.jar.add(cookie.same_site(SameSite::Lax).max_age(lifetime.try_into().unwrap_or_default()));
    }
}

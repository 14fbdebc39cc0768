use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use axum::extract::FromRequestParts;
use axum::http::request::Parts;
use axum::http::uri::PathAndQuery;
use deskless_app::{App, Error, PageRequest, RequestContext};
use deskless_auth::keyring::fingerprint;
use deskless_domain::input::Field;
use deskless_domain::time::Time;
use deskless_http::{HttpError, HttpResult};

use super::{Done, Jar, Realm, Theme, Values, trouble};

/// One request from a browser.
#[derive(Clone)]
pub struct Visit {
    pub call: RequestContext,
    pub realm: Realm,
    /// Scheme and host as the request gave them, for links that only this visitor is shown.
    pub origin: String,
    pub here: PathAndQuery,
    pub query: Arc<Values>,
    /// The form that was sent, if any.
    pub typed: Arc<Values>,
    pub now: Time,
    pub theme: Theme,
    pub csrf: String,
    /// What the form before left to be said.
    pub said: Option<String>,
    refusal: Option<Arc<Refusal>>,
}

/// What is wrong with the form that was sent.
pub struct Refusal {
    /// Each message with its field, which is empty if it is about the whole form.
    pub faults: Vec<(String, String)>,
    claimed: AtomicBool,
}

impl Refusal {
    pub(super) fn of(failure: &HttpError) -> Self {
        Self { faults: trouble::faults(failure), claimed: AtomicBool::new(false) }
    }
}

impl Visit {
    pub(super) fn begin(app: &App, head: &Parts, jar: &mut Jar) -> HttpResult<Self> {
        let context =
            |cookie| RequestContext::from_browser(app.clone(), cookie, deskless_http::client_ip(head)?);
        let here = head.uri.path_and_query().cloned().unwrap_or(PathAndQuery::from_static("/"));
        Ok(Self {
            call: context(jar.session()).or_else(|_| context(None))?,
            realm: Realm::of(here.path()),
            origin: deskless_http::request_origin(head),
            query: query_of(&here),
            here,
            typed: Arc::default(),
            now: app.clock.now(),
            theme: jar.theme(),
            csrf: jar.form_token(),
            said: None,
            refusal: None,
        })
    }

    /// A visit to the page that the form was on.
    pub(super) fn refused(self, refusal: Refusal) -> Self {
        let here = self.back_url();
        Self { query: query_of(&here), here, refusal: Some(Arc::new(refusal)), ..self }
    }

    /// The refusal, if the form that was sent is the one called `id`. It is then that form's to show.
    pub fn claim_refusal(&self, id: &str) -> Option<&Refusal> {
        let refusal = self.refusal.as_deref().filter(|_| self.typed.text("form") == id)?;
        refusal.claimed.store(true, Ordering::Relaxed);
        Some(refusal)
    }

    /// A refusal whose form is no longer on the page.
    pub fn unclaimed_refusal(&self) -> Option<&Refusal> {
        self.refusal.as_deref().filter(|refusal| !refusal.claimed.load(Ordering::Relaxed))
    }

    pub fn back_url(&self) -> PathAndQuery {
        self.destination(self.typed.text("back"))
    }

    /// To the page that the form was on.
    pub fn back(&self) -> Done {
        Done::to(self.back_url())
    }

    /// `target` if it is one of this realm's pages, and else its first.
    pub fn destination(&self, target: &str) -> PathAndQuery {
        let root = || self.realm.admit(&self.realm.root());
        self.realm.admit(target).or_else(root).unwrap_or(PathAndQuery::from_static("/"))
    }

    /// The path of one of this realm's pages.
    pub fn url(&self, rest: &str) -> String {
        self.realm.root() + rest
    }

    pub fn sign_in_url(&self) -> String {
        let next = Values::default().with("next", &self.here);
        next.retaining(|_, next| next != self.realm.root()).at(&self.url("/sign-in"))
    }

    /// The page of a list that the parameter `cursor` asks for. `list` tells the list from others.
    pub fn paging(&self, cursor: &str, list: &str, limit: usize) -> PageRequest {
        let cursor = self.query.filled(cursor).map(str::to_owned);
        PageRequest { limit: Field::given("limit", limit), cursor, query: format!("page {list}") }
    }

    /// This page's URL with one parameter set.
    pub fn here_with(&self, name: &str, value: impl ToString) -> String {
        self.query.with(name, value).at(self.here.path())
    }

    /// The call for a form that makes something, which then makes it once however often it is sent.
    pub fn once(&self) -> HttpResult<RequestContext> {
        let Some(key) = self.typed.filled("once") else { return Ok(self.call.clone()) };
        // Going back and changing the text is a new request, so the text is part of the key.
        let form = self.typed.without("back").at(key);
        Ok(self.call.clone().with_idempotency_key(fingerprint(&form).as_bytes(), self.here.path(), "")?)
    }
}

fn query_of(url: &PathAndQuery) -> Arc<Values> {
    Arc::new(Values::parse(url.query().unwrap_or_default().as_bytes()))
}

impl<S: Sync> FromRequestParts<S> for Visit {
    type Rejection = HttpError;

    async fn from_request_parts(head: &mut Parts, _: &S) -> HttpResult<Self> {
        let missing = || Error::Internal("a page was served outside a visit".to_owned());
        Ok(head.extensions.get::<Self>().cloned().ok_or_else(missing)?)
    }
}

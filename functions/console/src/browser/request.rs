use std::sync::Arc;
use std::sync::atomic::Ordering;

use axum::extract::FromRequestParts;
use axum::http::request::Parts;
use axum::http::uri::PathAndQuery;
use deskless_app::{App, Error, PageRequest, RequestContext};
use deskless_auth::keyring::fingerprint;
use deskless_domain::input::Field;
use deskless_domain::time::Time;
use deskless_http::{HttpError, HttpResult};

use super::{Cookies, FormErrors, FormRedirect, Params, Site, Theme};

/// One request from a browser.
#[derive(Clone)]
pub struct BrowserRequest {
    pub context: RequestContext,
    pub site: Site,
    /// Scheme and host as the request gave them, for links that only this visitor is shown.
    pub origin: String,
    pub uri: PathAndQuery,
    pub query: Arc<Params>,
    /// The form that was sent, if any.
    pub form_data: Arc<Params>,
    pub now: Time,
    pub theme: Theme,
    pub csrf_token: String,
    /// What the form before left to be said.
    pub flash: Option<String>,
    form_errors: Option<Arc<FormErrors>>,
}

impl BrowserRequest {
    pub fn new(app: &App, parts: &Parts, cookies: &mut Cookies) -> HttpResult<Self> {
        let context =
            |cookie| RequestContext::from_browser(app.clone(), cookie, deskless_http::client_ip(parts)?);
        let uri = parts.uri.path_and_query().cloned().unwrap_or(PathAndQuery::from_static("/"));
        Ok(Self {
            context: context(cookies.session()).or_else(|_| context(None))?,
            site: Site::of(uri.path()),
            origin: deskless_http::request_origin(parts),
            query: query_of(&uri),
            uri,
            form_data: Arc::default(),
            now: app.clock.now(),
            theme: cookies.theme(),
            csrf_token: cookies.csrf_token(),
            flash: None,
            form_errors: None,
        })
    }

    /// A visit to the page that the form was on.
    pub fn with_form_errors(self, form_errors: FormErrors) -> Self {
        let uri = self.back_url();
        Self { query: query_of(&uri), uri, form_errors: Some(Arc::new(form_errors)), ..self }
    }

    /// The refusal, if the form that was sent is the one called `id`. It is then that form's to show.
    pub fn claim_form_errors(&self, id: &str) -> Option<&FormErrors> {
        let form_errors = self.form_errors.as_deref().filter(|_| self.form_data.text("form") == id)?;
        form_errors.claimed.store(true, Ordering::Relaxed);
        Some(form_errors)
    }

    /// A refusal whose form is no longer on the page.
    pub fn unclaimed_form_errors(&self) -> Option<&FormErrors> {
        self.form_errors.as_deref().filter(|form_errors| !form_errors.claimed.load(Ordering::Relaxed))
    }

    pub fn back_url(&self) -> PathAndQuery {
        self.safe_target(self.form_data.text("back"))
    }

    /// To the page that the form was on.
    pub fn redirect_back(&self) -> FormRedirect {
        FormRedirect::to(self.back_url())
    }

    /// `target` if it is one of this realm's pages, and else its first.
    pub fn safe_target(&self, target: &str) -> PathAndQuery {
        let root = || self.site.local_target(&self.site.root());
        self.site.local_target(target).or_else(root).unwrap_or(PathAndQuery::from_static("/"))
    }

    /// The path of one of this realm's pages.
    pub fn site_url(&self, rest: &str) -> String {
        self.site.root() + rest
    }

    pub fn sign_in_url(&self) -> String {
        let next = Params::default().with("next", &self.uri);
        next.filtered(|_, next| next != self.site.root()).to_url(&self.site_url("/sign-in"))
    }

    /// The page of a list that the parameter `cursor` asks for. `list` tells the list from others.
    pub fn page_request(&self, cursor: &str, list: &str, limit: usize) -> PageRequest {
        let cursor = self.query.non_blank(cursor).map(str::to_owned);
        PageRequest { limit: Field::given("limit", limit), cursor, query: format!("page {list}") }
    }

    /// This page's URL with one parameter set.
    pub fn url_with_param(&self, name: &str, value: impl ToString) -> String {
        self.query.with(name, value).to_url(self.uri.path())
    }

    /// The call for a form that makes something, which then makes it once however often it is sent.
    pub fn idempotent_context(&self) -> HttpResult<RequestContext> {
        let Some(key) = self.form_data.non_blank("once") else { return Ok(self.context.clone()) };
        // Going back and changing the text is a new request, so the text is part of the key.
        let form = self.form_data.without("back").to_url(key);
        Ok(self.context.clone().with_idempotency_key(fingerprint(&form).as_bytes(), self.uri.path(), "")?)
    }
}

fn query_of(url: &PathAndQuery) -> Arc<Params> {
    Arc::new(Params::parse(url.query().unwrap_or_default().as_bytes()))
}

impl<S: Sync> FromRequestParts<S> for BrowserRequest {
    type Rejection = HttpError;

    async fn from_request_parts(parts: &mut Parts, _: &S) -> HttpResult<Self> {
        let missing = || Error::Internal("a page was served without the page middleware".to_owned());
        Ok(parts.extensions.get::<Self>().cloned().ok_or_else(missing)?)
    }
}

//! The extractor that every console and portal handler starts from.

use std::sync::Arc;
use std::sync::atomic::Ordering;

use axum::extract::FromRequestParts;
use axum::http::header;
use axum::http::request::Parts;
use axum::http::uri::PathAndQuery;
use deskless_app::{App, Error, PageRequest, RequestContext, pages};
use deskless_auth::keyring::fingerprint;
use deskless_domain::handle::Slug;
use deskless_domain::input::Field;
use deskless_domain::locale::Locale;
use deskless_domain::time::Time;
use deskless_http::{HttpError, HttpResult};
use deskless_i18n::Translator;

use super::{Cookies, FormErrors, FormRedirect, Params, PendingSignIn, Site, Theme};

/// The script adds this to a page's query when it refreshes only the open ticket.
const TICKET_ONLY: &str = "live=ticket";
const CURSOR: &str = "cursor";

/// One request from a browser. The middleware builds it, and the visitor may be anonymous.
#[derive(Clone)]
pub struct BrowserRequest {
    pub context: RequestContext,
    pub site: Site,
    /// The scheme and host from the request's headers. Use it only in links shown to this visitor.
    pub origin: String,
    pub uri: PathAndQuery,
    pub query: Arc<Params>,
    /// The submitted form. Empty for a GET.
    pub form_data: Arc<Params>,
    pub now: Time,
    pub theme: Theme,
    /// The language that the browser asks for, if it is one of ours.
    pub browser_language: Option<Locale>,
    /// The page's language. The console is always in English.
    pub translator: Translator,
    pub csrf_token: String,
    pub pending_sign_in: PendingSignIn,
    /// The company whose identity provider this browser last went to.
    pub sso_company: Option<Slug>,
    /// The flash message that the previous form left for this page.
    pub flash: Option<String>,
    form_errors: Option<Arc<FormErrors>>,
    wants_list: bool,
}

impl BrowserRequest {
    pub fn new(app: &App, parts: &Parts, cookies: &mut Cookies) -> HttpResult<Self> {
        let context =
            |cookie| RequestContext::from_browser(app.clone(), cookie, deskless_http::client_ip(parts)?);
        let requested = parts.uri.path_and_query().cloned().unwrap_or(PathAndQuery::from_static("/"));
        let uri = without_ticket_only(&requested);
        let languages = parts.headers.get(header::ACCEPT_LANGUAGE).and_then(|value| value.to_str().ok());
        Ok(Self {
            context: context(cookies.session()).or_else(|_| context(None))?,
            site: Site::of(uri.path()),
            origin: deskless_http::request_origin(parts),
            query: query_of(&uri),
            wants_list: uri == requested,
            uri,
            form_data: Arc::default(),
            now: app.clock.now(),
            theme: cookies.theme(),
            browser_language: languages.and_then(Locale::preferred_by),
            translator: Translator::ENGLISH,
            csrf_token: cookies.csrf_token(),
            pending_sign_in: cookies.pending_sign_in(),
            sso_company: cookies.sso_company(),
            flash: None,
            form_errors: None,
        })
    }

    /// Sets a portal's language: the browser's, or else the contact's, or else the company's. A failure to read
    /// those is ignored here, because the handler then fails too and reports it.
    pub async fn choose_language(&mut self) {
        let Site::Portal(slug) = &self.site else { return };
        let language = match self.browser_language {
            Some(language) => language,
            None => pages::portal_language(&self.context, slug, &self.query.optional("token"))
                .await
                .unwrap_or_default(),
        };
        self.translator = Translator::new(language);
    }

    /// A message that has no variables, in the page's language.
    pub fn message(&self, id: &str) -> String {
        self.translator.message(id)
    }

    /// Whether the page should have the list of tickets and the views' counts, which are costly to read.
    pub fn wants_list(&self) -> bool {
        self.wants_list
    }

    /// Turns a rejected form's request into a request for the page that the form was on.
    pub fn with_form_errors(self, form_errors: FormErrors) -> Self {
        let uri = self.back_url();
        Self { query: query_of(&uri), uri, form_errors: Some(Arc::new(form_errors)), ..self }
    }

    /// Returns the errors if the rejected form is the one called `id`, and marks them as shown.
    pub fn claim_form_errors(&self, id: &str) -> Option<&FormErrors> {
        let form_errors = self.form_errors.as_deref().filter(|_| self.form_data.text("form") == id)?;
        form_errors.claimed.store(true, Ordering::Relaxed);
        Some(form_errors)
    }

    /// The errors that no form has shown, because the rejected form is no longer on the page.
    pub fn unclaimed_form_errors(&self) -> Option<&FormErrors> {
        self.form_errors.as_deref().filter(|form_errors| !form_errors.claimed.load(Ordering::Relaxed))
    }

    pub fn back_url(&self) -> PathAndQuery {
        self.safe_target(self.form_data.text("back"))
    }

    /// Redirects to the page that the form was on.
    pub fn redirect_back(&self) -> FormRedirect {
        FormRedirect::to(self.back_url())
    }

    /// Returns `target` if it is a page of this site, and otherwise the site's home page.
    pub fn safe_target(&self, target: &str) -> PathAndQuery {
        let root = || self.site.local_target(&self.site.root());
        self.site.local_target(target).or_else(root).unwrap_or(PathAndQuery::from_static("/"))
    }

    /// The site's root path followed by `rest`.
    pub fn site_url(&self, rest: &str) -> String {
        self.site.root() + rest
    }

    pub fn sign_in_url(&self) -> String {
        let next = Params::default().with("next", &self.uri);
        next.filtered(|_, next| next != self.site.root()).to_url(&self.site_url("/sign-in"))
    }

    /// Asks for the page of a list that the query parameter `cursor` names. `list` identifies the list, so that a
    /// cursor from another list is rejected.
    pub fn page_request(&self, list: &str, limit: usize) -> PageRequest {
        self.page_request_from(CURSOR, list, limit)
    }

    /// Like [`Self::page_request`], for a list whose cursor is in another query parameter.
    pub fn page_request_from(&self, parameter: &str, list: &str, limit: usize) -> PageRequest {
        let cursor = self.query.non_blank(parameter).map(str::to_owned);
        PageRequest { limit: Field::given("limit", limit), cursor, query: format!("page {list}") }
    }

    /// This page's URL with the cursor of its list's next page, if there is one.
    pub fn next_page_url(&self, cursor: Option<String>) -> Option<String> {
        cursor.map(|cursor| self.url_with_param(CURSOR, cursor))
    }

    /// This page's URL with one parameter set.
    pub fn url_with_param(&self, name: &str, value: impl ToString) -> String {
        self.query.with(name, value).to_url(self.uri.path())
    }

    /// The context with the form's idempotency key, so that a form submitted twice creates only one thing.
    pub fn idempotent_context(&self) -> HttpResult<RequestContext> {
        let Some(key) = self.form_data.non_blank("once") else { return Ok(self.context.clone()) };
        // Going back and changing the text is a new request, so the text is part of the key.
        let form = self.form_data.without("back").to_url(key);
        Ok(self.context.clone().with_idempotency_key(fingerprint(&form).as_bytes(), self.uri.path(), "")?)
    }
}

/// Removes [`TICKET_ONLY`]. Forms and links repeat the page's URL, and they must lead to the whole page.
fn without_ticket_only(url: &PathAndQuery) -> PathAndQuery {
    let pairs = url.query().unwrap_or_default().split('&');
    let (removed, kept): (Vec<_>, Vec<_>) = pairs.partition(|pair| *pair == TICKET_ONLY);
    if removed.is_empty() {
        return url.clone();
    }
    let separator = if kept.is_empty() { "" } else { "?" };
    format!("{}{separator}{}", url.path(), kept.join("&")).parse().unwrap_or_else(|_| url.clone())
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

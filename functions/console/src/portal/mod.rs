//! The customer portal, where customers read articles, and create and follow tickets. Everything but uploads works without
//! JavaScript.

mod articles;
mod logo;
mod rating;
mod sign_in;
mod tickets;

use askama::Template;
use axum::extract::FromRequestParts;
use axum::http::request::Parts;
use axum::response::{IntoResponse, Response};
use deskless_app::pages;
use deskless_app::pages::PortalData;
use deskless_auth::policy::AccessDenied;
use deskless_domain::handle::Slug;
use deskless_domain::identity::person::{Person, PersonKind};
use deskless_domain::input::Field;
use deskless_http::{HttpError, HttpResult};

use crate::browser::{BrowserRequest, Site};
use crate::conversation;
use crate::routes::Routes;
use crate::ui::{Document, Form, Html, LiveUpdates, components};

pub fn routes() -> Routes {
    tickets::routes()
        .merge(articles::routes())
        .merge(logo::routes())
        .merge(rating::routes())
        .merge(sign_in::routes())
        .merge(conversation::routes("/help/{slug}/tickets/{ticket}"))
}

/// A request to one company's portal, with the data that every portal page shows.
struct PortalContext {
    request: BrowserRequest,
    data: PortalData,
}

impl<S: Sync> FromRequestParts<S> for PortalContext {
    type Rejection = HttpError;

    async fn from_request_parts(parts: &mut Parts, state: &S) -> HttpResult<Self> {
        let request = BrowserRequest::from_request_parts(parts, state).await?;
        let Site::Portal(slug) = &request.site else { return Err(AccessDenied::NotFound.into()) };
        Ok(Self { data: pages::portal(&request.context, slug).await?, request })
    }
}

#[derive(Template)]
#[template(path = "portal/layout.html")]
struct Layout<'a> {
    request: &'a BrowserRequest,
    company: &'a str,
    /// Such as "Acme support".
    name: &'a str,
    logo_url: Option<String>,
    root: String,
    links: Vec<(String, String, bool)>,
    sign_out: Option<Form>,
    content: Html,
}

impl PortalContext {
    fn slug(&self) -> Field<Slug> {
        Field::given("company", self.data.company.slug.clone())
    }

    fn name(&self) -> String {
        self.request.translator.arg("company", &self.data.company.name).message("portal-name")
    }

    fn welcome_text(&self) -> String {
        match self.data.company.branding.welcome_text.as_str().trim() {
            "" => self.request.message("request-intro"),
            own => own.to_owned(),
        }
    }

    /// The signed-in contact. `None` for a guest or an anonymous visitor.
    fn contact(&self) -> Option<&Person> {
        self.data.visitor.as_ref().filter(|visitor| visitor.kind == PersonKind::Contact)
    }

    fn sign_out_button(&self, visitor: &Person, label: &str) -> Form {
        let button = self.request.button(self.request.site_url("/sign-out"), label);
        button.button_class("link").with_hidden("forget", visitor.id.number())
    }

    fn render(&self, title: &str, content: &impl Template, live: Option<LiveUpdates>) -> Response {
        self.document(title, content).with_live_updates(live).into_response()
    }

    fn document(&self, title: &str, content: &impl Template) -> Document<'_> {
        let request = &self.request;
        let is_known = self.data.visitor.is_some();
        let links = [
            ("", request.message("portal-new-request"), true),
            ("/tickets", request.message("portal-my-requests"), is_known),
            ("/sign-in", request.message("portal-sign-in"), self.contact().is_none()),
        ];
        let link =
            |(rest, label, _)| (request.site_url(rest), label, request.uri.path() == request.site_url(rest));
        let name = self.name();
        let layout = Layout {
            request,
            name: &name,
            company: self.data.company.name.as_str(),
            logo_url: self.data.company.branding.logo_url(&request.site.root()),
            root: request.site.root(),
            links: links.into_iter().filter(|(.., shown)| *shown).map(link).collect(),
            sign_out: self
                .contact()
                .map(|contact| self.sign_out_button(contact, &request.message("portal-sign-out"))),
            content: Html::of(content),
        };
        let title = format!("{title} · {name}");
        Document::new(request, &title, Html::of(&layout)).with_branding(&self.data.company.branding)
    }
}

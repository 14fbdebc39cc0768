//! The portal, where a company's customers file and follow tickets. Only uploads need a script.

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

use crate::browser::{Realm, Visit};
use crate::conversation;
use crate::routes::Routes;
use crate::ui::{Document, Form, Html, Live, bits};

pub fn routes() -> Routes {
    tickets::routes().merge(sign_in::routes()).merge(conversation::routes("/help/{slug}/tickets/{ticket}"))
}

/// A visit to one company's portal.
struct Portal {
    visit: Visit,
    front: PortalData,
}

impl<S: Sync> FromRequestParts<S> for Portal {
    type Rejection = HttpError;

    async fn from_request_parts(head: &mut Parts, state: &S) -> HttpResult<Self> {
        let visit = Visit::from_request_parts(head, state).await?;
        let Realm::Portal(slug) = &visit.realm else { return Err(AccessDenied::NotFound.into()) };
        Ok(Self { front: pages::portal(&visit.call, slug).await?, visit })
    }
}

#[derive(Template)]
#[template(path = "portal/shell.html")]
struct Shell<'a> {
    company: &'a str,
    root: String,
    links: Vec<(String, &'static str, bool)>,
    sign_out: Option<Form>,
    content: Html,
}

impl Portal {
    fn slug(&self) -> Field<Slug> {
        Field::given("company", self.front.company.slug.clone())
    }

    /// The contact who is signed in. A guest is none.
    fn contact(&self) -> Option<&Person> {
        self.front.visitor.as_ref().filter(|visitor| visitor.kind == PersonKind::Contact)
    }

    fn page(&self, title: &str, content: &impl Template, live: Option<Live>) -> Response {
        let (visit, is_known) = (&self.visit, self.front.visitor.is_some());
        let links = [
            ("", "New request", true),
            ("/tickets", "My requests", is_known),
            ("/sign-in", "Sign in", self.contact().is_none()),
        ];
        let link = |(rest, label, _)| (visit.url(rest), label, visit.here.path() == visit.url(rest));
        let shell = Shell {
            company: self.front.company.name.as_str(),
            root: visit.realm.root(),
            links: links.into_iter().filter(|(.., shown)| *shown).map(link).collect(),
            sign_out: self.front.visitor.as_ref().map(|visitor| {
                visit
                    .button(visit.url("/sign-out"), "Sign out")
                    .toned("link")
                    .with("forget", visitor.id.number())
            }),
            content: Html::of(content),
        };
        let title = format!("{title} · {} support", shell.company);
        Document::new(visit, &title, Html::of(&shell)).listening(live).into_response()
    }
}

//! What surrounds each page of the console.

use askama::Template;
use axum::Extension;
use axum::extract::FromRequestParts;
use axum::http::request::Parts;
use axum::response::{IntoResponse, Response};
use deskless_app::pages;
use deskless_app::pages::{LayoutData, UNREAD_COUNTED};
use deskless_auth::policy::{AccessDenied, Action};
use deskless_domain::companies::Company;
use deskless_domain::identity::person::Person;
use deskless_domain::notifications::realtime::Channel;
use deskless_domain::text::shorten;
use deskless_http::{HttpError, HttpResult};

use super::filters::View;
use super::{filters, settings};
use crate::browser::{BrowserRequest, SetCookie, Site};
use crate::ui::{Control, Document, Form, Html, LiveUpdates, SectionPage, components};

/// A visit by someone who is signed in.
pub struct PageContext {
    pub request: BrowserRequest,
    pub layout: LayoutData,
}

impl<S: Sync> FromRequestParts<S> for PageContext {
    type Rejection = HttpError;

    async fn from_request_parts(parts: &mut Parts, state: &S) -> HttpResult<Self> {
        Self::load(BrowserRequest::from_request_parts(parts, state).await?).await
    }
}

#[derive(Template)]
#[template(path = "app/layout.html")]
struct Layout<'a> {
    page: &'a PageContext,
    groups: Vec<(&'static str, Vec<Link>)>,
    tabs: Vec<Link>,
    unread: String,
    sign_out: Form,
    content: Html,
}

struct Link {
    url: String,
    label: String,
    icon: &'static str,
    /// Follows `g` as a shortcut.
    key: &'static str,
    is_current: bool,
}

impl PageContext {
    pub async fn load(request: BrowserRequest) -> HttpResult<Self> {
        Ok(Self { layout: pages::layout(&request.context).await?, request })
    }

    /// The caller's company, if they may do `action` there.
    pub fn require_company(&self, action: Action) -> HttpResult<&Company> {
        Ok(self.layout.company().filter(|_| self.layout.may(action)).ok_or(AccessDenied::Forbidden)?)
    }

    pub fn portal_url(&self) -> Option<String> {
        Some(format!("{}{}", self.request.origin, Site::Portal(self.layout.company()?.slug.clone()).root()))
    }

    /// A choice among the active staff that `keep` lets through.
    pub fn staff_control(&self, name: &str, label: &str, keep: impl Fn(&Person) -> bool) -> Control {
        let staff = self.layout.staff.iter().filter(|person| person.is_active() && keep(person));
        Control::select(
            name,
            label,
            staff.map(|person| (person.id.number(), shorten(&person.display_name(), 40).into_owned())),
        )
    }

    pub fn department_control(&self, name: &str, label: &str) -> Control {
        Control::select(
            name,
            label,
            self.layout.config.departments.iter().map(|entry| (entry.id, &entry.name)),
        )
    }

    pub fn render_sections(&self, content: SectionPage) -> Response {
        self.render(&content.title, &content, None)
    }

    /// `channel` tells the page of changes to what it shows.
    pub fn render(&self, title: &str, content: &impl Template, channel: Option<Channel>) -> Response {
        let (request, layout) = (&self.request, &self.layout);
        let template = Layout {
            page: self,
            groups: self.navigation(),
            tabs: self.settings_tabs(),
            unread: match layout.unread {
                0 => String::new(),
                UNREAD_COUNTED => format!("{}+", UNREAD_COUNTED - 1),
                unread => unread.to_string(),
            },
            sign_out: request
                .button("/app/sign-out", "Sign out")
                .button_class("link")
                .with_hidden("forget", layout.me().id.number()),
            content: Html::of(content),
        };
        let channels = [Channel::User(layout.me().id)].into_iter().chain(channel).collect();
        let live = LiveUpdates { connect_url: "/app/socket".to_owned(), channels };
        let renewed: Vec<_> =
            layout.renewed.clone().map(|(token, life)| SetCookie::Session(token, life)).into_iter().collect();
        let document = Document::new(request, &format!("{title} · Deskless"), Html::of(&template))
            .with_live_updates(Some(live));
        (Extension(renewed), document).into_response()
    }

    fn navigation(&self) -> Vec<(&'static str, Vec<Link>)> {
        let path = self.request.uri.path();
        let current_filter = (path == "/app" || path.starts_with("/app/tickets/"))
            .then(|| filters::from_request(&self.request));
        let link = |View { label, icon, key, filter }: View| Link {
            url: filter.to_url("/app"),
            is_current: current_filter.as_ref() == Some(&filter),
            label,
            icon,
            key,
        };
        let page_link = |(url, label, icon, key): (&str, &str, _, _)| Link {
            url: url.to_owned(),
            label: label.to_owned(),
            icon,
            key,
            is_current: path.starts_with(url),
        };
        let insights =
            [("/app/dashboard", "Dashboard", "chart", "d"), ("/app/audit", "Audit log", "log", "")];
        let insights = insights.into_iter().filter(|_| self.layout.may(Action::ReadReports));
        let settings =
            settings::tabs(&self.layout).next().map(|_| ("/app/settings", "Settings", "gear", "s"));
        let views =
            filters::views(&self.layout).map(|(title, views)| (title, views.into_iter().map(link).collect()));
        let mut groups: Vec<(_, Vec<_>)> = views.into();
        groups.push(("Manage", insights.chain(settings).map(page_link).collect()));
        groups.retain(|(_, links)| !links.is_empty());
        groups
    }

    fn settings_tabs(&self) -> Vec<Link> {
        let path = self.request.uri.path();
        let tab = |(url, label): (&str, &str)| Link {
            url: url.to_owned(),
            label: label.to_owned(),
            icon: "",
            key: "",
            is_current: path.starts_with(url),
        };
        settings::tabs(&self.layout).filter(|_| path.starts_with("/app/settings")).map(tab).collect()
    }
}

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
use crate::browser::{Realm, Remember, Visit};
use crate::ui::{Control, Document, Form, Html, Live, Sheet, bits};

/// A visit by someone who is signed in.
pub struct Desk {
    pub visit: Visit,
    pub frame: LayoutData,
}

impl<S: Sync> FromRequestParts<S> for Desk {
    type Rejection = HttpError;

    async fn from_request_parts(head: &mut Parts, state: &S) -> HttpResult<Self> {
        Self::open(Visit::from_request_parts(head, state).await?).await
    }
}

#[derive(Template)]
#[template(path = "app/shell.html")]
struct Shell<'a> {
    desk: &'a Desk,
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

impl Desk {
    pub async fn open(visit: Visit) -> HttpResult<Self> {
        Ok(Self { frame: pages::layout(&visit.call).await?, visit })
    }

    /// The caller's company, if they may do `action` there.
    pub fn company(&self, action: Action) -> HttpResult<&Company> {
        Ok(self.frame.company().filter(|_| self.frame.may(action)).ok_or(AccessDenied::Forbidden)?)
    }

    pub fn portal_url(&self) -> Option<String> {
        Some(format!("{}{}", self.visit.origin, Realm::Portal(self.frame.company()?.slug.clone()).root()))
    }

    /// A choice among the active staff that `keep` lets through.
    pub fn staff_control(&self, name: &str, label: &str, keep: impl Fn(&Person) -> bool) -> Control {
        let staff = self.frame.staff.iter().filter(|person| person.is_active() && keep(person));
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
            self.frame.config.departments.iter().map(|entry| (entry.id, &entry.name)),
        )
    }

    pub fn sheet(&self, sheet: Sheet) -> Response {
        self.page(&sheet.title, &sheet, None)
    }

    /// `channel` tells the page of changes to what it shows.
    pub fn page(&self, title: &str, content: &impl Template, channel: Option<Channel>) -> Response {
        let (visit, layout) = (&self.visit, &self.frame);
        let shell = Shell {
            desk: self,
            groups: self.navigation(),
            tabs: self.settings_tabs(),
            unread: match layout.unread {
                0 => String::new(),
                UNREAD_COUNTED => format!("{}+", UNREAD_COUNTED - 1),
                unread => unread.to_string(),
            },
            sign_out: visit
                .button("/app/sign-out", "Sign out")
                .toned("link")
                .with("forget", layout.me().id.number()),
            content: Html::of(content),
        };
        let channels = [Channel::User(layout.me().id)].into_iter().chain(channel).collect();
        let live = Live { pass: "/app/socket".to_owned(), channels };
        let renewed: Vec<_> =
            layout.renewed.clone().map(|(token, life)| Remember::Session(token, life)).into_iter().collect();
        let document =
            Document::new(visit, &format!("{title} · Deskless"), Html::of(&shell)).listening(Some(live));
        (Extension(renewed), document).into_response()
    }

    fn navigation(&self) -> Vec<(&'static str, Vec<Link>)> {
        let path = self.visit.here.path();
        let shown = (path == "/app" || path.starts_with("/app/tickets/")).then(|| filters::of(&self.visit));
        let link = |View { label, icon, key, filter }: View| Link {
            url: filter.at("/app"),
            is_current: shown.as_ref() == Some(&filter),
            label,
            icon,
            key,
        };
        let page = |(url, label, icon, key): (&str, &str, _, _)| Link {
            url: url.to_owned(),
            label: label.to_owned(),
            icon,
            key,
            is_current: path.starts_with(url),
        };
        let insights =
            [("/app/dashboard", "Dashboard", "chart", "d"), ("/app/audit", "Audit log", "log", "")];
        let insights = insights.into_iter().filter(|_| self.frame.may(Action::ReadReports));
        let settings = settings::tabs(&self.frame).next().map(|_| ("/app/settings", "Settings", "gear", "s"));
        let views =
            filters::views(&self.frame).map(|(title, views)| (title, views.into_iter().map(link).collect()));
        let mut groups: Vec<(_, Vec<_>)> = views.into();
        groups.push(("Manage", insights.chain(settings).map(page).collect()));
        groups.retain(|(_, links)| !links.is_empty());
        groups
    }

    fn settings_tabs(&self) -> Vec<Link> {
        let path = self.visit.here.path();
        let tab = |(url, label): (&str, &str)| Link {
            url: url.to_owned(),
            label: label.to_owned(),
            icon: "",
            key: "",
            is_current: path.starts_with(url),
        };
        settings::tabs(&self.frame).filter(|_| path.starts_with("/app/settings")).map(tab).collect()
    }
}

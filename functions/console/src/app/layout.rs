//! The layout around every console page: the top bar, the sidebar and the settings tabs.

use askama::Template;
use axum::Extension;
use axum::response::{IntoResponse, Response};
use deskless_app::pages::MAX_UNREAD_COUNT;
use deskless_auth::policy::Action;
use deskless_domain::notifications::realtime::Channel;

use super::PageContext;
use super::filters::{self, View};
use crate::browser::SetCookie;
use crate::ui::{Document, Form, Html, LiveUpdates, SectionPage, components};

/// The sidebar links to the settings if the caller may do any of these in their company.
const SETTINGS_ACTIONS: [Action; 5] = [
    Action::ManagePeople,
    Action::ManageConfig,
    Action::HandleMail,
    Action::ManageIntegrations,
    Action::ManageCompany,
];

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
    /// The key that opens this link when it is pressed after `g`.
    key: &'static str,
    is_current: bool,
}

impl PageContext {
    pub fn render_sections(&self, content: SectionPage) -> Response {
        self.render(&content.title, &content, None)
    }

    /// Renders `content` inside the layout. The page refreshes itself when `channel` reports a change.
    pub fn render(&self, title: &str, content: &impl Template, channel: Option<Channel>) -> Response {
        self.render_with_tabs(title, content, channel, [])
    }

    /// Like [`Self::render`], with a row of tabs above the content. Each tab is a path and a label.
    pub fn render_with_tabs(
        &self,
        title: &str,
        content: &impl Template,
        channel: Option<Channel>,
        tabs: impl IntoIterator<Item = (&'static str, &'static str)>,
    ) -> Response {
        let request = &self.request;
        let layout = &self.layout;
        let tab = |(url, label): (&str, &str)| Link {
            url: url.to_owned(),
            label: label.to_owned(),
            icon: "",
            key: "",
            is_current: request.uri.path().starts_with(url),
        };
        let template = Layout {
            page: self,
            groups: self.navigation(),
            tabs: tabs.into_iter().map(tab).collect(),
            unread: match layout.unread {
                0 => String::new(),
                MAX_UNREAD_COUNT => format!("{}+", MAX_UNREAD_COUNT - 1),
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
        let has_settings = SETTINGS_ACTIONS.into_iter().any(|action| self.layout.may(action))
            || self.layout.caller.may(Action::AdministerCompanies);
        let settings = has_settings.then_some(("/app/settings", "Settings", "gear", "s"));
        let views =
            filters::views(&self.layout).map(|(title, views)| (title, views.into_iter().map(link).collect()));
        let mut groups: Vec<(_, Vec<_>)> = views.into();
        groups.push(("Manage", insights.chain(settings).map(page_link).collect()));
        groups.retain(|(_, links)| !links.is_empty());
        groups
    }
}

//! The layout around every console page: the top bar and the sidebar.

mod sidebar;

use askama::Template;
use axum::Extension;
use axum::response::{IntoResponse, Response};
use deskless_app::pages::MAX_UNREAD_COUNT;
use deskless_auth::policy::Action;
use deskless_domain::notifications::realtime::Channel;

use super::{PageContext, auth, profile};
use crate::browser::SetCookie;
use crate::ui::{Document, Form, Html, LiveUpdates, SectionPage, components};
use sidebar::Sidebar;

pub use sidebar::{NamedList, ViewCounts};

#[derive(Template)]
#[template(path = "app/layout.html")]
struct Layout<'a> {
    page: &'a PageContext,
    sidebar: Html,
    unread: String,
    sign_out: Form,
    /// For staff.
    availability: Option<Form>,
    content: Html,
}

impl PageContext {
    pub fn render_sections(&self, content: SectionPage) -> Response {
        self.render(&content.title, &content)
    }

    /// Renders `content` inside the layout. For staff, the page refreshes itself when a ticket changes.
    pub fn render(&self, title: &str, content: &impl Template) -> Response {
        self.render_with_channel(title, content, self.company_channel())
    }

    /// The channel that tells staff about their company's tickets.
    pub fn company_channel(&self) -> Option<Channel> {
        self.require_company(Action::WorkTickets).ok().map(|company| Channel::Company(company.id))
    }

    /// Like [`Self::render`], for a page that refreshes itself when `channel` reports a change.
    pub fn render_with_channel(
        &self,
        title: &str,
        content: &impl Template,
        channel: Option<Channel>,
    ) -> Response {
        let request = &self.request;
        let layout = &self.layout;
        let template = Layout {
            page: self,
            sidebar: Html::of(&Sidebar::of(self)),
            unread: match layout.unread {
                0 => String::new(),
                MAX_UNREAD_COUNT.. => format!("{}+", MAX_UNREAD_COUNT - 1),
                unread => unread.to_string(),
            },
            sign_out: auth::sign_out_button(request, layout.me()).in_palette(),
            availability: layout.may(Action::WorkTickets).then(|| profile::availability_switch(self)),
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
}

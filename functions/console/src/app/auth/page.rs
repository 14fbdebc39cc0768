//! The card that these pages share, and their common controls.

use askama::Template;
use axum::response::{IntoResponse, Response};
use deskless_app::identity::people;
use deskless_domain::identity::person::Role;
use deskless_http::HttpResult;

use super::sign_out_button;
use crate::app::profile;
use crate::browser::BrowserRequest;
use crate::ui::{Control, Document, Html, components};

#[derive(Template)]
#[template(path = "app/auth.html")]
pub struct AuthPage {
    title: String,
    subtitle: String,
    parts: Vec<Html>,
    /// The links and buttons under the card.
    footer: Vec<Html>,
}

impl AuthPage {
    pub fn new(title: impl ToString, subtitle: impl ToString) -> Self {
        Self {
            title: title.to_string(),
            subtitle: subtitle.to_string(),
            parts: Vec::new(),
            footer: Vec::new(),
        }
    }

    pub fn with(mut self, part: impl Into<Html>) -> Self {
        self.parts.push(part.into());
        self
    }

    pub fn with_link(mut self, url: &str, label: &str) -> Self {
        self.footer.push(components::link(url, label));
        self
    }

    pub fn with_link_to_sign_in(self) -> Self {
        self.with_link("/app/sign-in", "Back to sign in")
    }

    pub fn with_link_to_profile(self) -> Self {
        self.with_link("/app/profile", "Back to your profile")
    }

    /// Adds a link to the profile. A restricted session cannot open that, and gets what it can do instead.
    pub async fn with_exit_links(
        mut self,
        request: &BrowserRequest,
        is_restricted: bool,
    ) -> HttpResult<Self> {
        if !is_restricted {
            return Ok(self.with_link_to_profile());
        }
        let me = people::read_self(&request.context).await?;
        self.footer.push(sign_out_button(request, &me).into());
        if me.role != Role::Owner {
            self.footer.push(profile::leave_button(request).button_class("link").into());
        }
        Ok(self)
    }

    pub fn respond(self, request: &BrowserRequest) -> Response {
        Document::new(request, &format!("{} · Deskless", self.title), Html::of(&self)).into_response()
    }
}

pub fn email_control() -> Control {
    Control::email("email", "Email").autocomplete("username").required()
}

pub fn name_control() -> Control {
    Control::text("name", "Your name").autocomplete("name")
}

pub fn otp_control() -> Control {
    Control::text("otp", "Code")
        .autocomplete("one-time-code")
        .hint("The six digits from your authenticator app, or a recovery code.")
        .required()
}

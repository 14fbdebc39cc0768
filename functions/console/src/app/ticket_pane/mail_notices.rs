//! The notices above the composer about a ticket's email.

use askama::Template;
use deskless_app::pages::TicketPage;
use deskless_domain::mail::suppression::Suppression;

use crate::app::settings::suppressions;
use crate::browser::BrowserRequest;
use crate::ui::Form;

#[derive(Template)]
#[template(path = "app/mail_notices.html")]
pub struct MailNotices {
    notices: Vec<Notice>,
}

struct Notice {
    text: String,
    action: Option<Form>,
}

impl MailNotices {
    pub fn of(request: &BrowserRequest, thread: &TicketPage) -> Self {
        let suppressed = thread.suppressions.iter().map(|suppression| suppressed(request, suppression));
        Self { notices: suppressed.collect() }
    }
}

fn suppressed(request: &BrowserRequest, suppression: &Suppression) -> Notice {
    Notice {
        text: format!("{} gets no mail from you. {}.", suppression.address, suppression.reason.description()),
        action: Some(suppressions::clear_button(request, suppression)),
    }
}

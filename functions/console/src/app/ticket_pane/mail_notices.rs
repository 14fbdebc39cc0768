//! The notices above the composer about a ticket's email.

use askama::Template;
use deskless_app::pages::TicketPage;
use deskless_auth::policy::Action;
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
    pub fn of(request: &BrowserRequest, thread: &TicketPage, url: &str) -> Self {
        let suppressed = thread.suppressions.iter().map(|suppression| suppressed(request, suppression));
        let others = [
            without_recipient(thread),
            delayed(thread.ticket.delayed_emails.len()),
            forwarded(request, thread, url),
        ];
        Self { notices: suppressed.chain(others.into_iter().flatten()).collect() }
    }
}

fn suppressed(request: &BrowserRequest, suppression: &Suppression) -> Notice {
    Notice {
        text: format!("{} gets no mail from you. {}.", suppression.address, suppression.reason.description()),
        action: Some(suppressions::clear_button(request, suppression)),
    }
}

fn without_recipient(thread: &TicketPage) -> Option<Notice> {
    let ticket = &thread.ticket;
    let text = "This ticket has no requester, so a reply is mailed to nobody.".to_owned();
    (ticket.mail.is_some() && ticket.customers().next().is_none()).then_some(Notice { text, action: None })
}

fn delayed(count: usize) -> Option<Notice> {
    let emails = match count {
        0 => return None,
        1 => "An email of this ticket is".to_owned(),
        _ => format!("{count} emails of this ticket are"),
    };
    let text = format!(
        "{emails} waiting, because the daily mail limit is reached. Sending goes on at midnight UTC."
    );
    Some(Notice { text, action: None })
}

fn forwarded(request: &BrowserRequest, thread: &TicketPage, url: &str) -> Option<Notice> {
    let sender = thread.ticket.unproven_forward()?.from;
    let button =
        request.button(format!("{url}/original-sender"), "Make them the requester").button_class("link");
    Some(Notice {
        text: format!("A colleague seems to have forwarded this from {sender}."),
        action: thread.ticket.allow(Action::AssignTickets).ok().map(|_| button),
    })
}

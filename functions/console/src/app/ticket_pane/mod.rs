//! The open ticket beside the inbox: its header, conversation, actions and side panel.

mod actions;
mod mail_notices;
mod side_panel;

use askama::Template;
use deskless_app::pages::TicketPage;
use deskless_domain::notifications::realtime;
use deskless_domain::tickets::{Channel, Ticket};
use deskless_domain::time::Time;

use super::{PageContext, links, macros};
use crate::conversation::{Composer, Conversation, ForwardForm};
use crate::ui::{Html, components, humanize};
use actions::TicketActions;
use mail_notices::MailNotices;
use side_panel::SidePanel;

#[derive(Template)]
#[template(path = "app/ticket_pane.html")]
pub struct TicketPane<'a> {
    /// The customer's card, at the top of the side panel.
    pub customer: Html,
    ticket: &'a Ticket,
    now: Time,
    list_url: String,
    /// The linked tickets, each as its relation, URL and number.
    related: Vec<(&'static str, String, u64)>,
    /// `None` for a customer.
    presence_channel: Option<realtime::Channel>,
    actions: Html,
    conversation: Html,
    mail_notices: Html,
    /// The form for a reply, or the one for a third party.
    composer: Option<Html>,
    shows_earlier_messages: bool,
    side_panel: Html,
}

impl<'a> TicketPane<'a> {
    pub fn of(page: &PageContext, thread: &'a TicketPage, url: &str) -> Self {
        let request = &page.request;
        let ticket = &thread.ticket;
        let list_url = links::list_state(request).to_url("/app");
        let referred_to = ticket.mail.as_ref().and_then(|origin| origin.related_ticket);
        let related = [
            ("follows", ticket.follows),
            ("continued in", ticket.followed_by),
            ("refers to", referred_to),
            ("merged into", ticket.merged_into),
            ("split from", ticket.split_from),
        ];
        let merged = ticket.merged.iter().map(|id| ("includes", Some(*id)));
        let split = ticket.split_into.iter().map(|id| ("split into", Some(*id)));
        let forward_form = ForwardForm::new(request, thread, url).map(|form| Html::of(&form));
        Self {
            customer: Html::default(),
            ticket,
            now: request.now,
            related: related
                .into_iter()
                .chain(merged)
                .chain(split)
                .filter_map(|(relation, id)| {
                    Some((relation, links::ticket_url(page, ticket.company, id?), id?.number()))
                })
                .collect(),
            presence_channel: ticket.is_staff_view().then_some(realtime::Channel::Presence(ticket.id)),
            actions: Html::of(&TicketActions::of(page, thread, url, &list_url)),
            conversation: Html::of(&Conversation::of(request, thread, url)),
            mail_notices: Html::of(&MailNotices::of(request, thread, url)),
            composer: forward_form.or_else(|| {
                Composer::new(request, thread, url)
                    .map(|form| Html::of(&form.with_changes(macros::rejected_changes(page))))
            }),
            shows_earlier_messages: crate::conversation::shows_earlier_messages(request),
            side_panel: Html::of(&SidePanel::of(page, thread, url)),
            list_url,
        }
    }

    fn channel_name(&self) -> &'static str {
        match self.ticket.channel {
            Channel::Api => "API",
            Channel::Mail => "email",
            channel => channel.as_str(),
        }
    }
}

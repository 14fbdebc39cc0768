//! Asking for a rating in the email about a resolution.

use deskless_auth::token::LinkToken;
use deskless_domain::SourceItem;
use deskless_domain::identity::email_link::{EmailLink, LinkPurpose};
use deskless_domain::tickets::rating::Score;

use super::context::EmailContext;
use crate::mail::outbound::draft::Drafted;

impl EmailContext<'_> {
    /// Only the requester's own copy gets the links.
    pub fn with_rating_links(&self, drafted: Drafted) -> Drafted {
        let (ticket, person) = (&self.ticket, self.recipient.id);
        let is_asked = self.company.satisfaction_enabled
            && ticket.requester == Some(person)
            && ticket.require_ratable(self.worker.clock.now()).is_ok();
        let Some(expires_at) = ticket.rating_deadline().filter(|_| is_asked) else { return drafted };
        let Drafted::Ready(mut draft) = drafted else { return drafted };

        let token = LinkToken::generate(person.number());
        let url = format!("{}/rating?token={}", self.portal_url(), token.expose_for_rating());
        draft.mail.rating_links = Score::ALL.map(|score| (score, format!("{url}&score={score}"))).into();
        draft.link = Some(EmailLink {
            digest: token.digest(),
            version: 0,
            source: SourceItem::default(),
            purpose: LinkPurpose::Rating { person, ticket: ticket.id },
            sent_to: self.address.clone(),
            mail_epoch: self.recipient.mail_epoch,
            expires_at,
        });
        Drafted::Ready(draft)
    }
}

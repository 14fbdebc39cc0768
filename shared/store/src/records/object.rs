use deskless_domain::id::{AttachmentId, CompanyId, MailId, TicketId};

/// A key in the bucket. No user's text is part of one.
#[derive(Debug, Clone)]
pub struct ObjectKey(pub(crate) String);

impl ObjectKey {
    pub fn file(ticket: TicketId, id: AttachmentId) -> Self {
        Self(format!("files/{}/{}-{id}", ticket.company_number(), ticket.number()))
    }

    pub fn quarantined_mail(company: CompanyId, id: MailId) -> Self {
        Self(format!("files/{}/mail-{id}", company.number()))
    }

    /// Where the receipt rule puts the message that SES calls `id`.
    pub fn incoming(id: &str) -> Self {
        Self(format!("incoming/{id}"))
    }
}

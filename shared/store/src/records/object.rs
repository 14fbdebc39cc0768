//! The keys of objects in the bucket.

use deskless_domain::id::{AttachmentId, CompanyId, MailId, TicketId};
use deskless_domain::integrations::import::job::ImportId;

/// A key in the bucket. It never contains text from a user.
#[derive(Debug, Clone)]
pub struct ObjectKey(pub(crate) String);

impl ObjectKey {
    pub fn file(ticket: TicketId, id: AttachmentId) -> Self {
        Self(format!("files/{}/{}-{id}", ticket.company_number(), ticket.number()))
    }

    pub fn article_file(company: CompanyId, id: AttachmentId) -> Self {
        Self(format!("files/{}/article-{id}", company.number()))
    }

    pub fn quarantined_mail(company: CompanyId, id: MailId) -> Self {
        Self(format!("files/{}/mail-{id}", company.number()))
    }

    /// `index` counts the import's files from 0.
    pub fn import_file(company: CompanyId, id: ImportId, index: usize) -> Self {
        Self(format!("files/{}/import-{id}-{index}", company.number()))
    }

    /// Where the SES receipt rule stores the incoming message with this id.
    pub fn incoming(id: &str) -> Self {
        Self(format!("incoming/{id}"))
    }
}

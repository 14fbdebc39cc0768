//! Deleting the objects of files that are gone, or that never arrived.

use deskless_domain::conversation::Visibility;
use deskless_domain::event::{EventKind, NewEvent};
use deskless_domain::id::{AttachmentId, CompanyId, MailId, TicketId};
use deskless_store::{Change, Object, keys};

use super::Step;
use crate::{Result, Worker};

impl Worker {
    pub(super) async fn drop_file(&self, ticket: TicketId, id: AttachmentId) -> Result<Step> {
        self.bucket()?.delete(self.authority, &Object::file(ticket, id)).await?;
        Ok(Step::Done)
    }

    pub(super) async fn drop_mail(&self, company: CompanyId, id: MailId) -> Result<Step> {
        if let Some(held) = self.read(keys::set_aside(company, id)).await? {
            let mut change = Change::new(self.authority.grant(Some(company)), self.clock.now());
            change.delete(&held)?;
            self.table
                .commit(change, [NewEvent::for_quarantined_mail(EventKind::MailDeleted, &held)])
                .await?;
        }
        self.bucket()?.delete(self.authority, &Object::set_aside(company, id)).await?;
        Ok(Step::Done)
    }

    /// It also catches an object that was uploaded after its record had been deleted.
    pub(super) async fn expire_upload(&self, ticket: TicketId, id: AttachmentId) -> Result<Step> {
        // A deleted ticket's records go with it.
        let Some(parent) = self.read(keys::ticket(ticket)).await? else {
            return self.drop_file(ticket, id).await;
        };
        for visibility in Visibility::ALL {
            match self.read(keys::attachment(ticket, *visibility, id)).await? {
                Some(file) if file.complete => return Ok(Step::Done),
                Some(file) => {
                    // The record goes first, so that a `complete` at this moment cannot be left without its object.
                    let mut change = Change::new(self.authority.grant(Some(file.company)), self.clock.now());
                    change.delete(&file)?;
                    self.table
                        .commit(
                            change,
                            [NewEvent::for_attachment(EventKind::AttachmentDeleted, &parent, &file)],
                        )
                        .await?;
                }
                None => {}
            }
        }
        self.drop_file(ticket, id).await
    }
}

//! The job that copies a message's files to the ticket that was started from that message.

use deskless_domain::SourceItem;
use deskless_domain::events::{EventKind, NewEvent};
use deskless_domain::id::{CommentId, TicketId};
use deskless_domain::tickets::conversation::{Attachment, Visibility};
use deskless_store::{ObjectKey, keys};

use super::step::Step;
use crate::{Result, Worker};

/// A copy has the id of its original, so a repeated run finds what an earlier one did.
pub(super) async fn copy_split_files(
    worker: &Worker,
    from: TicketId,
    comment: CommentId,
    to: TicketId,
) -> Result<Step> {
    let Some(comment) = worker.read(keys::comment(from, Visibility::Public, comment)).await? else {
        return Ok(Step::Done);
    };
    for file in worker.read_attachments(from, &comment.attachments).await? {
        if file.complete {
            copy_file(worker, &file, to).await?;
        }
    }
    Ok(Step::Done)
}

/// Commits the record before it copies the object, so that no object is ever without its record.
async fn copy_file(worker: &Worker, original: &Attachment, to: TicketId) -> Result<()> {
    let Some(ticket) = worker.read(keys::ticket(to)).await? else { return Ok(()) };
    let announced = match worker.read(keys::attachment(to, original.visibility, original.id)).await? {
        Some(copy) if copy.complete => return Ok(()),
        Some(copy) => copy,
        None => {
            let copy = Attachment {
                version: 0,
                source: SourceItem::default(),
                ticket: to,
                comment: None,
                complete: false,
                ..original.clone()
            };
            let mut transaction = worker.transaction(Some(ticket.company));
            transaction.create(&copy)?;
            let event = NewEvent::for_attachment(EventKind::AttachmentAnnounced, &ticket, &copy);
            worker.table.commit(transaction, [event]).await?;
            copy
        }
    };
    let [source, target] = [original.ticket, to].map(|ticket| ObjectKey::file(ticket, original.id));
    worker.bucket()?.copy(worker.system, &source, &target).await?;
    let mut complete = Attachment { complete: true, ..announced.clone() };
    let mut transaction = worker.transaction(Some(ticket.company));
    transaction.update(&announced, &mut complete)?;
    let event = NewEvent::for_attachment(EventKind::AttachmentAdded, &ticket, &complete);
    Ok(worker.table.commit(transaction, [event]).await?)
}

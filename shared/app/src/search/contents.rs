//! Reading the comments and files of a ticket that search looks at.

use deskless_auth::policy::Protected;
use deskless_domain::id::TicketId;
use deskless_domain::tickets::Ticket;
use deskless_domain::tickets::conversation::{Attachment, Comment};
use deskless_store::{ListQuery, Page, Pagination, Record, Table, keys, lists};
use futures::try_join;

use crate::Result;

/// Later comments and files are not searched, which bounds the work for one ticket.
const MAX_SEARCHED: usize = 500;

pub(crate) async fn searched_comments(
    table: &Table,
    ticket: TicketId,
    with_internal: bool,
) -> Result<Vec<Protected<Comment>>> {
    read_first(table, |with_internal| lists::comments(ticket, with_internal), with_internal).await
}

pub(crate) async fn searched_files(
    table: &Table,
    ticket: TicketId,
    with_internal: bool,
) -> Result<Vec<Protected<Attachment>>> {
    read_first(table, |with_internal| lists::attachments(ticket, with_internal), with_internal).await
}

/// What a survivor is also found by: the tickets that were merged into it, with their comments and files.
pub(crate) struct MergedContents {
    pub tickets: Vec<Protected<Ticket>>,
    pub comments: Vec<Protected<Comment>>,
    pub files: Vec<Protected<Attachment>>,
}

/// Reads nothing if `merged` is empty.
pub(crate) async fn merged_contents(table: &Table, merged: &[TicketId]) -> Result<MergedContents> {
    let mut loader = table.loader();
    let ids = || merged.iter().copied();
    let (comments, files) =
        (lists::comments_of(ids(), true).read_only(), lists::attachments_of(ids(), true).read_only());
    let first_page = || Pagination::new(None, MAX_SEARCHED);
    let (tickets, comments, files) = try_join!(
        loader.get_all(ids().map(keys::ticket).collect()),
        table.page(&comments, first_page(), Some),
        table.page(&files, first_page(), Some),
    )?;
    Ok(MergedContents {
        tickets,
        comments: comments.into_items().collect(),
        files: files.into_items().collect(),
    })
}

/// A public record may be returned twice.
async fn read_first<T: Record>(
    table: &Table,
    list: impl Fn(bool) -> ListQuery<T>,
    with_internal: bool,
) -> Result<Vec<T::Read>> {
    let first_page = Pagination::new(None, MAX_SEARCHED);
    let all = table.page(&list(with_internal).read_only(), first_page.clone(), Some).await?;
    // Internal records must not push public ones out, or a customer could tell that they are there.
    let public = if with_internal && all.next.is_some() {
        table.page(&list(false).read_only(), first_page, Some).await?
    } else {
        Page::default()
    };
    Ok(public.into_items().chain(all.into_items()).collect())
}

//! The earlier messages that an email quotes.

use deskless_domain::id::{CommentId, PersonId};
use deskless_domain::identity::person::{Person, PersonKind};
use deskless_domain::text::shorten;
use deskless_domain::tickets::conversation::{BodyFormat, Comment};
use deskless_domain::time::Time;
use deskless_store::{Pagination, lists};

use super::context::EmailContext;
use crate::Result;
use crate::mail::outbound::{MessageText, QuotedMessage};

const MAX_QUOTED_CHARS: usize = 10_000;

impl EmailContext<'_> {
    /// The `count` latest public messages before the comment `before`, newest first. The description is one.
    pub async fn quote_public_messages(&self, before: CommentId, count: usize) -> Result<Vec<QuotedMessage>> {
        let replies = self.replies_before(before, count).await?;
        let mut quoted = Vec::new();
        for reply in &replies {
            quoted.push(self.quote_comment(reply).await?);
        }
        if quoted.len() < count {
            let text = self.ticket.unquoted_description();
            quoted.push(
                self.quote(self.ticket.author(), self.ticket.created_at, &text, BodyFormat::Text).await?,
            );
        }
        Ok(quoted)
    }

    pub fn name_of(&self, person: &Person) -> String {
        let placeholder =
            || self.translator().unnamed_person(person.is_deleted(), person.kind == PersonKind::Guest);
        person.own_name().unwrap_or_else(placeholder)
    }

    /// The `count` latest public comments before the comment `before`, newest first.
    async fn replies_before(&self, before: CommentId, count: usize) -> Result<Vec<Comment>> {
        let list = lists::comments_before(self.ticket.id, false, before);
        let open = |comment| Some(self.worker.system.open::<Comment>(comment));
        let latest = self.worker.table.page(&list, Pagination::new(None, count), open).await?;
        Ok(latest.into_items().collect())
    }

    pub async fn quote_comment(&self, comment: &Comment) -> Result<QuotedMessage> {
        let text = comment.unquoted_text();
        let mut quoted = self.quote(Some(comment.author), comment.created_at, &text, comment.format).await?;
        quoted.author = comment.byline.clone().unwrap_or(quoted.author);
        Ok(quoted)
    }

    async fn quote(
        &self,
        author: Option<PersonId>,
        at: Time,
        text: &str,
        format: BodyFormat,
    ) -> Result<QuotedMessage> {
        let author = self.worker.read_people(author).await?.pop();
        let translator = self.translator();
        Ok(QuotedMessage {
            author: author
                .map_or_else(|| translator.message("person-visitor"), |author| self.name_of(&author)),
            date: self.company.time_zone.format(at, &translator.message("mail-time-pattern")),
            text: MessageText { source: shorten(text.trim(), MAX_QUOTED_CHARS).into_owned(), format },
        })
    }
}

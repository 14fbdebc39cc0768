//! Holding an action that was taken without seeing the latest message.
//!
//! A staff reply names the last comment that its writer had seen. So does resolving, closing, waiting or a macro's
//! changes. If someone else has written since, the action is *held*: it is not saved, and the page comes back with
//! what was typed and the new messages.

use askama::Template;
use deskless_app::Error;
use deskless_app::pages::TicketPage;
use deskless_app::tickets::{self, TicketEdit, TicketLocator, TicketView};
use deskless_domain::conflict::Conflict;
use deskless_domain::id::CommentId;
use deskless_domain::text::shorten;
use deskless_domain::tickets::conversation::{Comment, Visibility};
use deskless_http::HttpError;

use super::{composer, shows_earlier_messages};
use crate::browser::{BrowserRequest, Params};
use crate::ui::{Form, Html};

pub const AFTER_COMMENT: &str = "after_comment";
const MAX_QUOTED_CHARS: usize = 500;

/// Makes `form` name the last comment on the page. A page of earlier messages does not know which that is.
pub fn with_last_seen(form: Form, request: &BrowserRequest, thread: &TicketPage) -> Form {
    if !thread.ticket.is_staff_view() || shows_earlier_messages(request) {
        return form;
    }
    let last_comment = thread.comments.last().map(|comment| comment.id.to_string());
    form.with_hidden(AFTER_COMMENT, last_comment.unwrap_or_default())
}

/// Whether someone else wrote `comment` after the last one that the submitted form names.
pub(super) fn is_unseen(request: &BrowserRequest, thread: &TicketPage, comment: &Comment) -> bool {
    let form_data = &request.form_data;
    let Ok((_, me)) = thread.ticket.allow_writing(Visibility::Public) else { return false };
    let last_seen = form_data.nullable::<CommentId>(AFTER_COMMENT);
    let is_newer = last_seen.get().is_some_and(|last_seen| *last_seen < Some(comment.id));
    let is_own = comment.ticket == thread.ticket.id;
    composer::can_be_held(form_data) && is_newer && is_own && comment.should_be_read_by(me, &thread.ticket)
}

/// Holds the action if the last comment that its writer saw has been deleted since. The use case reports that as an
/// invalid `after_comment`.
pub fn if_deleted(error: Error) -> Error {
    match error {
        Error::Invalid(errors) if errors.iter().any(|(field, _)| field == AFTER_COMMENT) => {
            Conflict::ConversationChanged.into()
        }
        error => error,
    }
}

/// Saves `edit`, unless the submitted form names a last comment and the conversation has changed since.
pub async fn edit_unless_held(
    request: &BrowserRequest,
    locator: &TicketLocator,
    edit: &TicketEdit,
) -> Result<TicketView, Error> {
    let last_seen = request.form_data.nullable(AFTER_COMMENT);
    tickets::edit_if_all_seen(&request.context, locator, edit, &last_seen).await.map_err(if_deleted)
}

/// The latest message that held this request, for a dialog that covers the conversation.
pub fn quote_unseen(request: &BrowserRequest, thread: &TicketPage) -> Html {
    #[derive(Template)]
    #[template(
        ext = "html",
        source = r#"<blockquote class="unseen-message"><strong dir="auto">{{ author }}</strong><p dir="auto">{{ text }}</p></blockquote>"#
    )]
    struct Quote<'a> {
        author: &'a str,
        text: &'a str,
    }
    let Some(comment) = thread.comments.iter().rfind(|comment| is_unseen(request, thread, comment)) else {
        return Html::default();
    };
    let text = comment.unquoted_text();
    Html::of(&Quote {
        author: thread.people.of(comment.author).label(),
        text: &shorten(&text, MAX_QUOTED_CHARS),
    })
}

/// What the page says if `error` has held the submitted form.
pub fn notice(error: &HttpError, form_data: &Params) -> Option<&'static str> {
    let is_held = matches!(error, HttpError::App(Error::Conflict(Conflict::ConversationChanged)));
    is_held.then_some(match form_data.text("form") {
        composer::FORM_ID if !composer::is_note(form_data) && !composer::has_only_changes(form_data) => {
            "Your reply was not sent, because the conversation changed while you were writing. Read the latest \
             messages, then send it again."
        }
        _ => "Nothing was changed, because a new message has arrived. Read it, then try again.",
    })
}

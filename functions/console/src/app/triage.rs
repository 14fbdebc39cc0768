//! The handlers that mark one ticket as spam, undo that, and split a message off.

use axum::routing::post;
use deskless_app::tickets::{self, SplitFields};
use deskless_http::{HttpResult, Path};

use crate::browser::{BrowserRequest, FormRedirect};
use crate::routes::Routes;

pub fn routes() -> Routes {
    Routes::new()
        .route("/app/tickets/{ticket}/spam", post(mark_spam))
        .route("/app/tickets/{ticket}/spam/delete", post(unmark_spam))
        .route("/app/tickets/{ticket}/split", post(split))
}

async fn mark_spam(request: BrowserRequest, path: Path) -> HttpResult<FormRedirect> {
    let marked =
        tickets::mark_spam(&request.context, &path.ticket()?, &request.form_data.checked("block_sender"))
            .await?;
    Ok(request.redirect_back().with_flash(format!("Moved #{} to Spam.", marked.ticket.number())))
}

async fn unmark_spam(request: BrowserRequest, path: Path) -> HttpResult<FormRedirect> {
    tickets::unmark_spam(&request.context, &path.ticket()?).await?;
    Ok(request.redirect_back().with_flash("No longer marked as spam."))
}

async fn split(request: BrowserRequest, path: Path) -> HttpResult<FormRedirect> {
    let fields = SplitFields { comment: request.form_data.required("comment"), ..SplitFields::default() };
    let new = tickets::split(&request.idempotent_context()?, &path.ticket()?, &fields).await?.ticket;
    let message =
        format!("Started #{} from the message. Its customer is mailed once you reply.", new.number());
    Ok(FormRedirect::to(format!("/app/tickets/{}", new.id)).with_flash(message))
}

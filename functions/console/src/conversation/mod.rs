//! A ticket's messages and attachments, and the composer for replies. The console and the portal share them.

mod composer;
mod forms;
mod forward;
pub mod held;
mod messages;

pub use composer::{Composer, FORM_ID as COMPOSER_ID};
use deskless_app::pages::{self, TicketPage};
use deskless_app::tickets::TicketLocator;
use deskless_http::{HttpResult, Path};
pub use forms::routes;
pub use forward::ForwardForm;
pub use messages::Conversation;

use crate::browser::{BrowserRequest, Site};

/// The query parameter with the cursor of a page of earlier messages.
const EARLIER: &str = "before";
const MESSAGES_PER_PAGE: usize = 100;

/// The ticket that the path names, and the path of its page.
pub fn locate(request: &BrowserRequest, path: &Path) -> HttpResult<(TicketLocator, String)> {
    let locator = match request.site {
        Site::Console => path.ticket()?,
        Site::Portal(_) => TicketLocator::Linked(path.get("ticket")?),
    };
    Ok((locator, request.site_url(&format!("/tickets/{}", path.get::<String>("ticket")?.trim()))))
}

pub async fn load(request: &BrowserRequest, locator: &TicketLocator) -> HttpResult<TicketPage> {
    let page_request = request.page_request_from(EARLIER, request.uri.path(), MESSAGES_PER_PAGE);
    Ok(pages::ticket_page(&request.context, locator, &page_request).await?)
}

/// Whether the page has earlier messages in place of the latest ones.
pub fn shows_earlier_messages(request: &BrowserRequest) -> bool {
    request.query.non_blank(EARLIER).is_some()
}

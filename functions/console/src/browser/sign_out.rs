//! The sign-out handler, which the console and the portal share.

use deskless_app::identity::sessions;
use deskless_http::HttpResult;

use super::{BrowserRequest, FormRedirect, SetCookie};

pub async fn sign_out(request: BrowserRequest) -> HttpResult<FormRedirect> {
    if !request.context.is_anonymous() {
        sessions::sign_out(&request.context).await?;
    }
    Ok(FormRedirect::to(request.site.root()).with_cookie(SetCookie::ClearSession))
}

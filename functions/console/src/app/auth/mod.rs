//! The pages without the console's layout: those for signing in, and those that change how an account signs in. A
//! restricted session is led here, to set up a second factor or to link its account.

mod email_verification;
mod invitation;
mod page;
mod password_reset;
mod sign_in;
mod sign_up;
pub mod sso;
pub mod two_factor;

use axum::routing::post;
use deskless_app::notifications::realtime;
use deskless_domain::identity::person::Person;
use deskless_http::HttpResult;

use crate::browser::{BrowserRequest, sign_out};
use crate::routes::Routes;
use crate::ui::Form;

pub fn routes() -> Routes {
    Routes::new()
        .route("/app/sign-out", post(sign_out))
        .route("/app/socket", post(socket_url))
        .merge(sign_in::routes())
        .merge(sign_up::routes())
        .merge(password_reset::routes())
        .merge(invitation::routes())
        .merge(email_verification::routes())
        .merge(two_factor::routes())
        .merge(sso::routes())
}

pub fn sign_out_button(request: &BrowserRequest, me: &Person) -> Form {
    request.button("/app/sign-out", "Sign out").button_class("link").with_hidden("forget", me.id.number())
}

/// Gives the console's script a single-use WebSocket URL for live updates.
async fn socket_url(request: BrowserRequest) -> HttpResult<String> {
    Ok(realtime::issue_url(&request.context).await?)
}

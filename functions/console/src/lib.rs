//! The server-rendered web pages. There are two sites, and each has its own session:
//!
//! - `app` is the console at `/app`, for people with an account.
//! - `portal` is a company's customer portal at `/help/{slug}`.
//!
//! Every page request goes through `middleware`, which explains how pages and forms are handled. `browser`
//! defines the request, cookies and CSRF check. `ui` has the components that pages are built from, and
//! `conversation` is the ticket thread that both sites show.

mod app;
mod assets;
mod brand_styles;
mod browser;
mod conversation;
mod error_page;
mod middleware;
mod portal;
mod routes;
mod script_texts;
mod ui;

use axum::Router;
use axum::extract::Request;
use axum::response::Redirect;
use axum::routing::get;
use deskless_app::App;
use deskless_http::{with_fallbacks, with_middleware};
use routes::Routes;

pub fn service(app: App) -> Router {
    let pages = with_fallbacks(pages().router);
    let serve_page = move |request: Request| middleware::serve(app.clone(), pages.clone(), request);
    with_middleware(with_fallbacks(static_routes().router).fallback(serve_page))
}

/// The pattern of every path that is served.
pub fn paths() -> Vec<String> {
    pages().merge(static_routes()).paths
}

fn pages() -> Routes {
    app::routes().merge(portal::routes())
}

/// Routes that are the same for everyone, and so skip the session middleware.
fn static_routes() -> Routes {
    Routes::new().route("/", get(async || Redirect::temporary("/app"))).merge(assets::routes())
}

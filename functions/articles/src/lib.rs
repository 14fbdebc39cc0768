//! The help centre's articles, with their categories and files.

mod articles;
mod categories;
mod files;

use deskless_app::RequestContext;
use deskless_domain::handle::Slug;
use deskless_domain::input::Field;
use deskless_http::Api;

pub fn api() -> Api {
    articles::api().merge(categories::api()).merge(files::api())
}

/// An anonymous reader has no company of their own, and must name one.
fn readers_company(context: &RequestContext, company: Field<Slug>) -> Field<Slug> {
    if context.is_anonymous() { company.required() } else { company }
}

//! Marks a form whose text the browser keeps when its page is reloaded.

use askama::Template;
use deskless_domain::id::PersonId;

use super::{Form, Html};

#[derive(Template)]
#[template(ext = "html", source = r#"<div data-kept="{{ writer }}">{{ form }}</div>"#)]
struct KeptForm {
    form: Form,
    writer: u64,
}

/// The text is kept for `writer` alone, until the form is sent or they sign out.
pub fn kept_on_reload(form: Form, writer: Option<PersonId>) -> Html {
    Html::of(&KeptForm { form, writer: writer.map_or(0, |writer| writer.number()) })
}

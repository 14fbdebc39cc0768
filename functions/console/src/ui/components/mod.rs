//! Small inline components: text, links, badges, icons and times.

mod sla;

use std::fmt::Display;

use askama::Template;
use deskless_domain::tickets::{Priority, Status};
use deskless_domain::time::Time;

use super::{Html, humanize};
pub use sla::{SlaTimer, sla};

/// Declares a function that renders `source` with its arguments.
macro_rules! component {
    ($(#[$doc:meta])* $name:ident($($argument:ident),*) = $source:literal) => {
        $(#[$doc])*
        pub fn $name($($argument: impl Display),*) -> Html {
            #[derive(Template)]
            #[template(ext = "html", source = $source)]
            struct Component { $($argument: String),* }
            Html::of(&Component { $($argument: $argument.to_string()),* })
        }
    };
}

component!(plain(text) = "{{ text }}");
component!(text(text) = "<bdi>{{ text }}</bdi>");
component!(muted(text) = r#"<small dir="auto">{{ text }}</small>"#);
component!(paragraph(text) = r#"<p dir="auto">{{ text }}</p>"#);
component!(alert(text) = r#"<p class="alert" role="alert">{{ text }}</p>"#);
component!(code(text) = "<code>{{ text }}</code>");
component!(link(href, text) = r#"<a href="{{ href }}" dir="auto">{{ text }}</a>"#);
component!(download(href, text) = r#"<a href="{{ href }}" dir="auto" data-native>{{ text }}</a>"#);
component!(badge(tone, text) = r#"<span class="badge {{ tone }}">{{ text }}</span>"#);
component!(avatar(name) = r#"<span class="avatar" aria-hidden="true">{{ humanize::initials(name) }}</span>"#);
component!(icon(name) = r##"<svg class="icon" aria-hidden="true"><use href="#i-{{ name }}"/></svg>"##);
component!(
    /// A relative time. The script adds the local date and time as a tooltip.
    relative_time(at, text) = r#"<time datetime="{{ at }}">{{ text }}</time>"#
);
component!(
    /// An absolute time. The script converts it to the reader's time zone.
    timestamp(at) = r#"<time datetime="{{ at }}" data-local>{{ self::utc_text(at) }}</time>"#
);

/// A time to the minute, for a reader whose time zone is not known.
pub fn utc_text(at: impl Display) -> String {
    format!("{:.16} UTC", at.to_string()).replacen('T', " ", 1)
}

pub fn time_ago(at: Time, now: Time) -> Html {
    let age = now.since(at);
    relative_time(
        at,
        if age.as_secs() < 60 { "just now".to_owned() } else { format!("{} ago", humanize::duration(age)) },
    )
}

pub fn status(status: Status) -> Html {
    badge(status, humanize::label(status))
}

pub fn priority(priority: Priority) -> Html {
    badge(format!("priority {priority}"), humanize::label(priority))
}

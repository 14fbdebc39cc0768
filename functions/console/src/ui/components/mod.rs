//! Small inline components: text, links, badges, icons and times.

mod sla;

use std::fmt::Display;

use askama::Template;
use deskless_domain::tickets::rating::Score;
use deskless_domain::tickets::{Priority, Status};
use deskless_domain::time::Time;
use deskless_i18n::Translator;

use super::{Html, humanize};
use crate::browser::BrowserRequest;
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
component!(button_link(href, text) = r#"<a class="button" href="{{ href }}">{{ text }}</a>"#);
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

/// For the console. A page that customers read uses [`BrowserRequest::time_ago`].
pub fn time_ago(at: Time, now: Time) -> Html {
    translated_time_ago(at, now, Translator::ENGLISH)
}

fn translated_time_ago(at: Time, now: Time, translator: Translator) -> Html {
    let text = match now.since(at).as_secs() / 60 {
        0 => translator.message("time-just-now"),
        minutes @ ..60 => translator.count(minutes).message("time-minutes-ago"),
        minutes @ ..2880 => translator.count(minutes / 60).message("time-hours-ago"),
        minutes => translator.count(minutes / 1440).message("time-days-ago"),
    };
    relative_time(at, text)
}

/// For the console. A page that customers read uses [`BrowserRequest::status_badge`].
pub fn status(status: Status) -> Html {
    badge(status, humanize::label(status))
}

impl BrowserRequest {
    pub fn time_ago(&self, at: Time) -> Html {
        translated_time_ago(at, self.now, self.translator)
    }

    pub fn status_badge(&self, status: Status) -> Html {
        let label = match status {
            Status::Open => self.message("status-open"),
            Status::InProgress => self.message("status-in-progress"),
            Status::Resolved => self.message("status-resolved"),
            Status::Closed => self.message("status-closed"),
        };
        badge(status, label)
    }
}

pub fn score(score: Score) -> Html {
    let tone = match score.get() {
        ..3 => "bad",
        3 => "warning",
        _ => "good",
    };
    badge(tone, format!("{score} of 5 · {}", Translator::ENGLISH.score(score)))
}

pub fn priority(priority: Priority) -> Html {
    badge(format!("priority {priority}"), humanize::label(priority))
}

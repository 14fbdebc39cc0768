//! Small inline components: text, links, badges, icons and times.

use std::fmt::Display;

use askama::Template;
use deskless_domain::tickets::sla::{Goal, Timer};
use deskless_domain::tickets::{Priority, Status, Ticket};
use deskless_domain::time::Time;

use super::{Html, humanize};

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

component!(text(text) = "<bdi>{{ text }}</bdi>");
component!(muted(text) = r#"<small dir="auto">{{ text }}</small>"#);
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
    timestamp(at) = r#"<time datetime="{{ at }}" data-local>{{ at[..16].replace("T", " ") }} UTC</time>"#
);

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

pub fn timer(goal: Goal, timer: &Timer, now: Time) -> Html {
    let details = if goal == Goal::FirstResponse { "Reply" } else { "Resolve" };
    match (timer.met_at, timer.was_met()) {
        (Some(_), Some(true)) => badge("good", "SLA met"),
        (Some(_), _) => badge("missed", "SLA missed"),
        _ if timer.due_at <= now => {
            badge("bad", format!("{details} {} late", humanize::duration(now.since(timer.due_at))))
        }
        _ => badge(
            if timer.warn_at <= now { "warning" } else { "plain" },
            format!("{details} in {}", humanize::duration(timer.due_at.since(now))),
        ),
    }
}

/// The badge of the running timer that is due first. If none is running, a missed timer is shown before a met
/// one.
pub fn sla(ticket: &Ticket, now: Time) -> Html {
    let Some(sla) = &ticket.sla else { return Html::default() };
    let is_running = |timer: &Timer| timer.met_at.is_none() && sla.stopped_at.is_none();
    let running =
        sla.timers.iter().filter(|(_, timer)| is_running(timer)).min_by_key(|(_, timer)| timer.due_at);
    let settled = sla
        .timers
        .iter()
        .filter(|(_, timer)| timer.met_at.is_some())
        .min_by_key(|(_, timer)| timer.was_met());
    running.or(settled).map(|(goal, shown)| timer(*goal, shown, now)).unwrap_or_default()
}

//! The state of a ticket's SLA timers, as badges and in words.

use askama::Template;
use deskless_domain::tickets::Ticket;
use deskless_domain::tickets::sla::{Goal, Timer};
use deskless_domain::time::Time;

use super::{badge, text, timestamp, utc_text};
use crate::ui::{Html, humanize};

/// One goal of one ticket, at one moment.
pub struct SlaTimer<'a> {
    pub goal: Goal,
    timer: &'a Timer,
    state: TimerState,
    now: Time,
}

/// In the order of what a row shows first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum TimerState {
    Running,
    Paused,
    Missed,
    Met,
    /// The ticket was finished before the goal was met or missed.
    Stopped,
}

/// The script rewrites the tooltip in the reader's time zone.
#[derive(Template)]
#[template(
    ext = "html",
    source = r#"<span class="badge {{ tone }}" data-due="{{ due_at }}" title="Due {{ self::utc_text(due_at) }}">{{ text }}</span>"#
)]
struct DeadlineBadge {
    tone: &'static str,
    text: String,
    due_at: Time,
}

impl<'a> SlaTimer<'a> {
    pub fn all(ticket: &'a Ticket, now: Time) -> impl Iterator<Item = Self> {
        ticket.sla.iter().flat_map(move |sla| {
            sla.timers.iter().map(move |(&goal, timer)| {
                let is_finished = ticket.status.is_finished();
                let state = match timer.was_met() {
                    None | Some(false) if timer.met_at.is_none() && !is_finished && !sla.is_paused(goal) => {
                        TimerState::Running
                    }
                    Some(true) => TimerState::Met,
                    Some(false) => TimerState::Missed,
                    None if is_finished => TimerState::Stopped,
                    None => TimerState::Paused,
                };
                Self { goal, timer, state, now }
            })
        })
    }

    pub fn badge(&self) -> Html {
        let Timer { warn_at, due_at, .. } = *self.timer;
        let action = if self.goal == Goal::FirstResponse { "Reply" } else { "Resolve" };
        let (tone, text) = match self.state {
            // A paused timer has no deadline until it runs again.
            TimerState::Paused => return badge("plain", "SLA paused"),
            TimerState::Stopped => return badge("plain", "SLA ended"),
            TimerState::Met => ("good", "SLA met".to_owned()),
            TimerState::Missed => ("missed", "SLA missed".to_owned()),
            TimerState::Running if due_at <= self.now => {
                ("bad", format!("{action} {} late", humanize::duration(self.now.since(due_at))))
            }
            TimerState::Running => (
                if warn_at <= self.now { "warning" } else { "plain" },
                format!("{action} in {}", humanize::duration(due_at.since(self.now))),
            ),
        };
        Html::of(&DeadlineBadge { tone, text, due_at })
    }

    /// The exact deadline, or why there is none.
    pub fn deadline(&self) -> Html {
        let lead = match self.state {
            TimerState::Paused => return text("The clock is paused while we wait on the customer."),
            TimerState::Stopped => return text("The ticket was finished first."),
            TimerState::Running if self.now < self.timer.due_at => "Due",
            TimerState::Running | TimerState::Met | TimerState::Missed => "Was due",
        };
        [text(lead), timestamp(self.timer.due_at)].into_iter().collect()
    }
}

/// The badge of the timer that matters most: the running one that is due first, or else a paused, missed or
/// met one.
pub fn sla(ticket: &Ticket, now: Time) -> Html {
    let timers = SlaTimer::all(ticket, now).filter(|timer| timer.state != TimerState::Stopped);
    timers
        .min_by_key(|timer| (timer.state, timer.timer.due_at))
        .map(|timer| timer.badge())
        .unwrap_or_default()
}

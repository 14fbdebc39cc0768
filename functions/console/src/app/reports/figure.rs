//! The figures of the reports page: how each is worked out, written, and compared with the period before.

use askama::Template;
use deskless_app::reports::ReportView;
use deskless_domain::reports::{Counts, DayRange, Measure};
use deskless_domain::tickets::sla::Goal;

use super::ticket_lists::{DateFilter, TicketLists};
use crate::ui::Html;

pub const NO_VALUE: &str = "–";

/// What a figure is worked out from.
pub struct Totals {
    pub counts: Counts,
    /// How many tickets were unfinished at the end.
    pub backlog: i64,
}

impl Totals {
    pub fn of(view: &ReportView, range: DayRange) -> Self {
        Self { counts: view.report.total(range), backlog: view.report.backlog(range.to) }
    }
}

#[derive(Clone, Copy, PartialEq)]
pub enum Figure {
    Created,
    Resolved,
    Reopened,
    Replies,
    Backlog,
    Median(Goal),
    P90(Goal),
    SlaMetShare(Goal),
    SlaMissed,
    SlaMet,
    AverageRating,
    Ratings,
}

impl Figure {
    pub fn name(self) -> &'static str {
        match self {
            Self::Created => "Created",
            Self::Resolved => "Resolved",
            Self::Reopened => "Reopened",
            Self::Replies => "Replies",
            Self::Backlog => "Backlog",
            Self::Median(Goal::FirstResponse) => "First response, median",
            Self::Median(Goal::Resolution) => "Resolution, median",
            Self::P90(Goal::FirstResponse) => "First response, 90% within",
            Self::P90(Goal::Resolution) => "Resolution, 90% within",
            Self::SlaMetShare(Goal::FirstResponse) => "First responses in time",
            Self::SlaMetShare(Goal::Resolution) => "Resolutions in time",
            Self::SlaMissed => "Targets missed",
            Self::SlaMet => "Targets met",
            Self::AverageRating => "Average rating",
            Self::Ratings => "Ratings",
        }
    }

    /// Its name in a chart's legend. The chart's title already names the goal.
    pub fn legend(self) -> &'static str {
        match self {
            Self::Median(_) => "Median",
            Self::P90(_) => "90% within",
            _ => self.name(),
        }
    }

    /// The class that gives it its colour in a chart.
    pub fn tone(self) -> &'static str {
        match self {
            Self::Resolved | Self::SlaMet | Self::SlaMetShare(Goal::Resolution) => "resolved",
            Self::Reopened => "high",
            Self::SlaMissed => "urgent",
            Self::P90(_) => "low",
            _ => "open",
        }
    }

    pub fn value(self, Totals { counts, backlog }: &Totals) -> Option<f64> {
        let count = |count: i64| Some(count as f64);
        match self {
            Self::Created => count(counts.created()),
            Self::Resolved => count(counts.resolved()),
            Self::Reopened => count(counts.reopened()),
            Self::Replies => count(counts.replies()),
            Self::Backlog => count(*backlog),
            Self::Median(goal) => counts.time_to(goal).map(|time| time.median),
            Self::P90(goal) => counts.time_to(goal).map(|time| time.p90),
            Self::SlaMetShare(goal) => {
                let met = counts.of(Measure::SlaMet(goal));
                let all = met + counts.of(Measure::SlaBreached(goal));
                (all > 0).then(|| met as f64 * 100.0 / all as f64)
            }
            Self::SlaMissed => count(counts.sla_breached()),
            Self::SlaMet => count(counts.sla_met()),
            Self::AverageRating => counts.satisfaction().average,
            Self::Ratings => count(counts.satisfaction().count),
        }
    }

    pub fn format(self, value: Option<f64>) -> String {
        let Some(value) = value else { return NO_VALUE.to_owned() };
        match self {
            Self::Median(_) | Self::P90(_) => format_minutes(value),
            // Rounded down, so that one miss in a thousand is not shown as 100%.
            Self::SlaMetShare(_) => format!("{}%", value.floor()),
            Self::AverageRating => format!("{value:.1}"),
            _ => format!("{value:.0}"),
        }
    }

    /// The top of a chart's scale, if the figure cannot be higher.
    pub fn maximum(self) -> Option<f64> {
        match self {
            Self::SlaMetShare(_) => Some(100.0),
            Self::AverageRating => Some(5.0),
            _ => None,
        }
    }

    /// `None` if a change is neither good nor bad.
    fn is_higher_better(self) -> Option<bool> {
        match self {
            Self::Created | Self::Replies | Self::Ratings => None,
            Self::Resolved | Self::SlaMet | Self::SlaMetShare(_) | Self::AverageRating => Some(true),
            Self::Reopened | Self::Backlog | Self::Median(_) | Self::P90(_) | Self::SlaMissed => Some(false),
        }
    }

    /// The filter that lists the tickets behind this figure, if there is one.
    pub fn date_filter(self) -> Option<DateFilter> {
        match self {
            Self::Created => Some(DateFilter::Created),
            Self::Resolved | Self::Median(Goal::Resolution) | Self::P90(Goal::Resolution) => {
                Some(DateFilter::Resolved)
            }
            Self::SlaMissed => Some(DateFilter::MissedSla),
            Self::AverageRating | Self::Ratings => Some(DateFilter::Rated),
            _ => None,
        }
    }

    pub fn tile(self, current: &Totals, previous: &Totals, lists: &TicketLists) -> Html {
        let (value, before) = (self.value(current), self.value(previous));
        let (text, text_before) = (self.format(value), self.format(before));
        let rose = value.zip(before).filter(|_| text != text_before).map(|(value, before)| value > before);
        let tone = match rose.zip(self.is_higher_better()) {
            Some((rose, is_higher_better)) if rose == is_higher_better => "better",
            Some(_) => "worse",
            None => "",
        };
        let comparison = match rose {
            Some(true) => format!("Up from {text_before}"),
            Some(false) => format!("Down from {text_before}"),
            None if before.is_none() => "None in the period before".to_owned(),
            None if value.is_none() => format!("{text_before} in the period before"),
            None => "No change".to_owned(),
        };
        let url = match self {
            Self::Backlog => lists.backlog(),
            _ => self.date_filter().and_then(|filter| lists.url(filter)),
        };
        Html::of(&Tile { name: self.name(), value: text, comparison, tone, url })
    }
}

#[derive(Template)]
#[template(path = "app/report_tile.html")]
pub struct Tile {
    pub name: &'static str,
    pub value: String,
    pub comparison: String,
    pub tone: &'static str,
    pub url: Option<String>,
}

/// Reports know a time only to within 5%, so it is written with about two significant digits.
fn format_minutes(minutes: f64) -> String {
    let (amount, unit) = match minutes {
        ..1.0 => return format!("{:.0} s", minutes * 60.0),
        ..90.0 => return format!("{minutes:.0} min"),
        ..2880.0 => (minutes / 60.0, "h"),
        _ => (minutes / 1440.0, "days"),
    };
    format!("{amount:.decimals$} {unit}", decimals = usize::from(amount < 9.95))
}

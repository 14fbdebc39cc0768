//! The sections of the reports page. Each answers one question.

use deskless_app::reports::ReportView;
use deskless_domain::reports::{Grouping, Measure};
use deskless_domain::tickets::rating::Score;
use deskless_domain::tickets::sla::Goal::{FirstResponse, Resolution};
use deskless_i18n::Translator;

use super::chart::Periods;
use super::figure::{Figure, Totals};
use super::ranking::{self, RankingEntry};
use super::ticket_lists::{DateFilter, TicketLists};
use super::{ARRIVALS_CSV_PATH, ROWS_CSV_PATH, arrivals, breakdown, download_url};
use crate::browser::Params;
use crate::ui::Html;

pub struct ReportSection {
    pub id: &'static str,
    pub title: &'static str,
    pub csv_url: String,
    pub tiles: Vec<Html>,
    pub charts: Vec<Html>,
}

pub fn all(view: &ReportView, page_params: &Params) -> [ReportSection; 6] {
    let builder = SectionBuilder {
        view,
        page_params,
        current: Totals::of(view, view.range),
        previous: Totals::of(view, view.range.previous()),
        periods: Periods::of(view),
        lists: TicketLists::of(view),
    };
    [
        builder.backlog(),
        builder.speed(),
        builder.solved(),
        builder.arrivals(),
        builder.sla(),
        builder.satisfaction(),
    ]
}

struct SectionBuilder<'a> {
    view: &'a ReportView,
    page_params: &'a Params,
    current: Totals,
    previous: Totals,
    periods: Periods,
    lists: TicketLists<'a>,
}

impl SectionBuilder<'_> {
    fn rows_url(&self, grouping: Grouping) -> String {
        download_url(ROWS_CSV_PATH, self.view, self.page_params, Some(grouping))
    }

    fn tiles(&self, figures: &[Figure]) -> Vec<Html> {
        figures.iter().map(|figure| figure.tile(&self.current, &self.previous, &self.lists)).collect()
    }

    fn backlog(&self) -> ReportSection {
        let flow = [Figure::Created, Figure::Resolved, Figure::Reopened];
        ReportSection {
            id: "backlog",
            title: "How is the backlog moving?",
            csv_url: self.rows_url(Grouping::Day),
            tiles: [self.tiles(&flow), self.tiles(&[Figure::Backlog])].concat(),
            charts: vec![
                self.periods.chart("Tickets", &flow),
                self.periods.chart("Open and in-progress tickets", &[Figure::Backlog]),
            ],
        }
    }

    fn speed(&self) -> ReportSection {
        let [response, resolution] =
            [FirstResponse, Resolution].map(|goal| [Figure::Median(goal), Figure::P90(goal)]);
        ReportSection {
            id: "speed",
            title: "How fast do we reply and resolve?",
            csv_url: self.rows_url(Grouping::Day),
            tiles: [self.tiles(&response), self.tiles(&resolution), self.tiles(&[Figure::Replies])].concat(),
            charts: vec![
                self.periods.chart("Time to the first response", &response),
                self.periods.chart("Time to the resolution", &resolution),
                self.periods.chart("Replies", &[Figure::Replies]),
            ],
        }
    }

    fn solved(&self) -> ReportSection {
        ReportSection {
            id: "solved",
            title: "Who solved what?",
            csv_url: self.rows_url(self.view.grouping),
            tiles: Vec::new(),
            charts: vec![breakdown::table(self.view, &self.lists, self.page_params)],
        }
    }

    fn arrivals(&self) -> ReportSection {
        ReportSection {
            id: "arrivals",
            title: "When do tickets arrive?",
            csv_url: download_url(ARRIVALS_CSV_PATH, self.view, self.page_params, None),
            tiles: arrivals::tiles(self.view),
            charts: vec![arrivals::heat_map(self.view)],
        }
    }

    fn sla(&self) -> ReportSection {
        let outcomes = [Figure::SlaMet, Figure::SlaMissed];
        let shares = [FirstResponse, Resolution].map(Figure::SlaMetShare);
        ReportSection {
            id: "sla",
            title: "Which SLAs were missed?",
            csv_url: self.rows_url(Grouping::Day),
            tiles: [self.tiles(&outcomes), self.tiles(&shares)].concat(),
            charts: vec![self.periods.chart("Targets", &outcomes), self.periods.chart("In time", &shares)],
        }
    }

    fn satisfaction(&self) -> ReportSection {
        let entry = |score: &Score| RankingEntry {
            label: format!("{score} · {}", Translator::ENGLISH.score(*score)),
            url: self.lists.with("satisfaction", score).url(DateFilter::Rated),
            tone: ["urgent", "urgent", "high", "resolved", "resolved"][usize::from(score.get()) - 1],
            count: self.current.counts.of(Measure::Rated(*score)),
            count_before: Some(self.previous.counts.of(Measure::Rated(*score))),
        };
        ReportSection {
            id: "ratings",
            title: "How satisfied are customers?",
            csv_url: self.rows_url(Grouping::Day),
            tiles: self.tiles(&[Figure::AverageRating, Figure::Ratings]),
            charts: vec![
                self.periods.chart("Average rating", &[Figure::AverageRating]),
                ranking::bars("Ratings by score", Score::ALL.iter().rev().map(entry).collect()),
            ],
        }
    }
}

//! A report's figures for each agent, department, channel, priority or issue type.

use askama::Template;
use deskless_app::reports::{ReportRow, ReportView};
use deskless_domain::reports::{Counts, Group, Grouping};
use deskless_domain::tickets::sla::Goal;

use super::PATH;
use super::figure::{Figure, Totals};
use super::ticket_lists::TicketLists;
use crate::browser::Params;
use crate::ui::{Html, humanize};

const COLUMNS: [Figure; 7] = [
    Figure::Resolved,
    Figure::Created,
    Figure::Replies,
    Figure::Median(Goal::FirstResponse),
    Figure::Median(Goal::Resolution),
    Figure::SlaMissed,
    Figure::AverageRating,
];

#[derive(Template)]
#[template(path = "app/report_breakdown.html")]
struct Breakdown {
    grouping: Grouping,
    /// Each grouping with its URL.
    tabs: Vec<(Grouping, String)>,
    rows: Vec<Row>,
}

struct Row {
    name: String,
    /// Its resolved tickets, as a percentage of those of the row that has the most.
    percent: i64,
    cells: Vec<Cell>,
}

struct Cell {
    text: String,
    /// Absent if nothing at all happened in the period before.
    text_before: Option<String>,
    url: Option<String>,
}

pub fn table(view: &ReportView, lists: &TicketLists, page_params: &Params) -> Html {
    let rows = view.rows();
    let most_resolved = rows.iter().map(|row| row.counts.resolved()).fold(1, i64::max);
    let previous = view.report.by_group(view.range.previous(), view.grouping);
    let is_compared = view.grouping != Grouping::Day && !previous.is_empty();
    let counts_before = |group| is_compared.then(|| previous.get(&group).cloned().unwrap_or_default());
    let row = |row: &ReportRow| Row {
        name: match row.group {
            Group::Channel(_) | Group::Priority(_) => humanize::label(&row.name),
            _ => row.name.clone(),
        },
        percent: row.counts.resolved().max(0) * 100 / most_resolved,
        cells: cells(&row.counts, counts_before(row.group), &lists.of_row(row)),
    };
    let tab = |grouping: &Grouping| (*grouping, page_params.with("group_by", grouping).to_url(PATH));
    Html::of(&Breakdown {
        grouping: view.grouping,
        tabs: Grouping::ALL.iter().filter(|grouping| **grouping != Grouping::Day).map(tab).collect(),
        rows: rows.iter().map(row).collect(),
    })
}

fn cells(counts: &Counts, previous: Option<Counts>, lists: &TicketLists) -> Vec<Cell> {
    let totals = |counts| Totals { counts, backlog: 0 };
    let (current, previous) = (totals(counts.clone()), previous.map(totals));
    let cell = |figure: Figure| {
        let value = figure.value(&current);
        let has_tickets = value.is_some_and(|value| value > 0.0);
        Cell {
            text: figure.format(value),
            text_before: previous.as_ref().map(|previous| figure.format(figure.value(previous))),
            url: figure.date_filter().filter(|_| has_tickets).and_then(|filter| lists.url(filter)),
        }
    };
    COLUMNS.map(cell).into()
}

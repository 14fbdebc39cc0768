//! A bar chart of some figures over time, as inline SVG, with the same numbers as a table.

use askama::Template;
use deskless_app::reports::ReportView;
use deskless_domain::reports::DayRange;

use super::figure::{Figure, Totals};
use crate::ui::Html;

/// A longer range is shown by weeks, or by four weeks.
const MAX_COLUMNS: i32 = 62;
/// How many dates label the x-axis.
const DATES: usize = 3;
/// In the SVG's units.
const HEIGHT: f64 = 100.0;
const COLUMN_WIDTH: f64 = 10.0;
const GAP: f64 = 2.5;

/// A report's range, cut into the periods that its charts have a column for.
pub struct Periods {
    /// Such as "day".
    unit: &'static str,
    totals: Vec<(DayRange, Totals)>,
}

impl Periods {
    pub fn of(view: &ReportView) -> Self {
        let fits = |(days, _): &(i32, _)| view.range.length() <= days * MAX_COLUMNS;
        let (days, unit) = [(1, "day"), (7, "week")].into_iter().find(fits).unwrap_or((28, "four weeks"));
        Self { unit, totals: view.range.chunks(days).map(|range| (range, Totals::of(view, range))).collect() }
    }

    /// `figures` must have the same unit.
    pub fn chart(&self, title: &'static str, figures: &[Figure]) -> Html {
        let values =
            self.totals.iter().flat_map(|(_, totals)| figures.iter().map(|figure| figure.value(totals)));
        let top = figures[0].maximum().unwrap_or_else(|| scale_top(values.flatten().fold(0.0, f64::max)));
        let column = |(position, (range, totals)): (usize, &(DayRange, Totals))| Column {
            label: describe(*range),
            bars: bars(figures, totals, position, top),
        };
        let last = self.totals.len() - 1;
        let mut labelled: Vec<_> = (0..DATES).map(|place| place * last / (DATES - 1)).collect();
        labelled.dedup();
        let date = |position: usize| self.totals[position].0.from.strftime("%-d %b").to_string();
        Html::of(&Chart {
            title,
            unit: self.unit,
            figures,
            scale: [top, top / 2.0].map(|value| figures[0].format(Some(value))),
            dates: labelled.into_iter().map(date).collect(),
            width: self.totals.len() as f64 * COLUMN_WIDTH,
            columns: self.totals.iter().enumerate().map(column).collect(),
        })
    }
}

#[derive(Template)]
#[template(path = "app/report_chart.html")]
struct Chart<'a> {
    title: &'static str,
    unit: &'static str,
    figures: &'a [Figure],
    /// The values at the top and in the middle.
    scale: [String; 2],
    dates: Vec<String>,
    width: f64,
    columns: Vec<Column>,
}

struct Column {
    label: String,
    bars: Vec<Bar>,
}

struct Bar {
    figure: Figure,
    text: String,
    x: f64,
    width: f64,
    height: f64,
}

fn bars(figures: &[Figure], totals: &Totals, column: usize, top: f64) -> Vec<Bar> {
    let width = (COLUMN_WIDTH - GAP) / figures.len() as f64;
    let left = column as f64 * COLUMN_WIDTH + GAP / 2.0;
    let bar = |(position, figure): (usize, &Figure)| {
        let value = figure.value(totals);
        let height = value.unwrap_or(0.0).max(0.0) * HEIGHT / top;
        Bar { figure: *figure, text: figure.format(value), x: left + position as f64 * width, width, height }
    };
    figures.iter().enumerate().map(bar).collect()
}

/// An even number, so that the middle gridline has a whole value.
fn scale_top(highest: f64) -> f64 {
    (highest / 2.0).ceil().max(1.0) * 2.0
}

/// Such as "3 Mar 2026" or "3 Mar 2026 to 9 Mar 2026".
pub fn describe(range: DayRange) -> String {
    let [from, to] = [range.from, range.to].map(|day| day.strftime("%-d %b %Y").to_string());
    if from == to { from } else { format!("{from} to {to}") }
}

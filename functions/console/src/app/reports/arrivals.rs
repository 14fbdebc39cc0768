//! When tickets are created, by weekday and hour.

use askama::Template;
use deskless_app::reports::ReportView;
use deskless_domain::reports::{DayRange, Weekday};

use super::figure::{NO_VALUE, Tile};
use crate::ui::Html;

/// How many shades the heat map has, apart from that of an hour without tickets.
const SHADES: i64 = 4;

type Week = [(Weekday, [i64; 24])];

#[derive(Template)]
#[template(path = "app/report_arrivals.html")]
struct HeatMap {
    week: Vec<(Weekday, [i64; 24])>,
    highest: i64,
}

impl HeatMap {
    fn shade(&self, created: &i64) -> i64 {
        (created.max(&0) * SHADES + self.highest - 1) / self.highest
    }
}

pub fn heat_map(view: &ReportView) -> Html {
    let week = view.report.arrivals(view.range);
    let highest = week.iter().flat_map(|(_, hours)| *hours).fold(1, i64::max);
    Html::of(&HeatMap { week, highest })
}

pub fn tiles(view: &ReportView) -> Vec<Html> {
    let tile = |name, busiest: fn(&Week) -> Option<String>| {
        let of = |range: DayRange| busiest(&view.report.arrivals(range));
        let before = of(view.range.previous()).unwrap_or_else(|| "None".to_owned());
        Html::of(&Tile {
            name,
            value: of(view.range).unwrap_or_else(|| NO_VALUE.to_owned()),
            comparison: format!("{before} in the period before"),
            tone: "",
            url: None,
        })
    };
    vec![tile("Busiest day", busiest_day), tile("Busiest hour of the day", busiest_hour)]
}

fn busiest_day(week: &Week) -> Option<String> {
    busiest(week.iter().map(|(weekday, hours)| (format!("{weekday:?}"), hours.iter().sum())))
}

fn busiest_hour(week: &Week) -> Option<String> {
    busiest((0..24).map(|hour| (format!("{hour:02}:00"), week.iter().map(|(_, hours)| hours[hour]).sum())))
}

/// The name with the most tickets. The first one wins a tie.
fn busiest(counts: impl Iterator<Item = (String, i64)>) -> Option<String> {
    counts.filter(|(_, count)| *count > 0).min_by_key(|(_, count)| -count).map(|(name, _)| name)
}

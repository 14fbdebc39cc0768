//! A plain recount of what a test did to its tickets, to hold the reports against.

use std::collections::BTreeSet;

use jiff::Timestamp;
use jiff::civil::Date;
use jiff::tz::TimeZone;
use serde_json::{Value, json};

use crate::harness::{Client, text};

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Kind {
    Created,
    Resolved,
    Reopened,
    Reply,
    FirstResponse,
    /// The resolution that the ticket has now.
    Resolution,
    SlaMet(&'static str),
    SlaBreached(&'static str),
    Rated(u64),
}

#[derive(Debug, Clone)]
pub struct Entry {
    pub kind: Kind,
    pub at: Timestamp,
    pub agent: Value,
}

/// A ticket as the API shows it, and the replies, resolutions and reopenings that the test saw.
pub struct TicketLog {
    pub ticket: Value,
    pub entries: Vec<Entry>,
}

pub fn time(value: &Value) -> Timestamp {
    text(value).parse().unwrap()
}

impl TicketLog {
    pub fn is_finished(&self) -> bool {
        ["resolved", "closed"].contains(&text(&self.ticket["status"]).as_str())
    }

    fn all_entries(&self) -> Vec<Entry> {
        let ticket = &self.ticket;
        let assignee = &ticket["current_assignee_id"];
        let entry = |kind, at, agent: &Value| Entry { kind, at: time(at), agent: agent.clone() };
        let of_kind = |kind| self.entries.iter().filter(move |entry| entry.kind == kind);
        let resolution = of_kind(Kind::Resolved).next_back().filter(|_| self.is_finished());

        let mut all = self.entries.clone();
        all.push(entry(Kind::Created, &ticket["created_at"], assignee));
        all.extend(
            of_kind(Kind::Reply).next().map(|reply| Entry { kind: Kind::FirstResponse, ..reply.clone() }),
        );
        all.extend(resolution.map(|resolved| Entry { kind: Kind::Resolution, ..resolved.clone() }));
        for goal in ["first_response", "resolution"] {
            let (timer, agent) =
                (&ticket["sla"][goal], resolution.map_or(assignee, |resolved| &resolved.agent));
            if timer["breached"] == true {
                all.push(entry(Kind::SlaBreached(goal), &timer["due_at"], agent));
            } else if timer["met_at"].is_string() {
                all.push(entry(Kind::SlaMet(goal), &timer["met_at"], agent));
            }
        }
        if let Some(score) = ticket["satisfaction"]["score"].as_u64() {
            let at = &ticket["satisfaction"]["rated_at"];
            let rated = of_kind(Kind::Resolved).rfind(|resolved| resolved.at <= time(at)).unwrap();
            all.push(entry(Kind::Rated(score), at, &rated.agent));
        }
        all
    }
}

#[derive(Clone)]
pub struct Recount<'a> {
    zone: &'a TimeZone,
    entries: Vec<(&'a Value, Entry)>,
}

impl<'a> Recount<'a> {
    pub fn new(logs: impl Iterator<Item = &'a TicketLog>, zone: &'a TimeZone) -> Self {
        let entries = logs.flat_map(|log| log.all_entries().into_iter().map(|entry| (&log.ticket, entry)));
        Self { zone, entries: entries.collect() }
    }

    /// Asserts that every figure of every grouping is what the recount gives. `query` names the department, if any.
    pub async fn assert_matches(&self, reader: &Client, from: Date, to: Date, query: &str) {
        let parameters = format!("from={from}&to={to}{query}");
        let in_range = self.between(from, to);
        for grouping in ["day", "agent", "department", "channel", "priority", "issue_type"] {
            let report =
                reader.get(&format!("/api/v1/reports?{parameters}&group_by={grouping}")).await.is(200);
            let mut keys: BTreeSet<_> = in_range
                .entries
                .iter()
                .map(|(ticket, entry)| self.key(grouping, ticket, entry).to_string())
                .collect();
            for row in report["data"].as_array().unwrap() {
                let expected = in_range.only(|ticket, entry| self.key(grouping, ticket, entry) == row["key"]);
                expected.assert_figures(row);
                assert!(keys.remove(&row["key"].to_string()) || grouping == "day", "{row}");
                if grouping == "day" {
                    assert_eq!(row["backlog"], self.backlog(text(&row["key"]).parse().unwrap()), "{row}");
                }
            }
            assert!(keys.is_empty(), "no rows for {keys:?}");
            let day_before = from.yesterday().unwrap();
            for (period, from, to) in
                [("total", from, to), ("previous", day_before - (to - from), day_before)]
            {
                self.between(from, to).assert_figures(&report[period]);
                assert_eq!(report[period]["backlog"], self.backlog(to));
            }
        }
        let arrivals = reader.get(&format!("/api/v1/reports/arrivals?{parameters}")).await.is(200);
        assert_eq!(arrivals["data"], in_range.arrivals());
    }

    pub fn only(&self, keep: impl Fn(&Value, &Entry) -> bool) -> Self {
        let kept = self.entries.iter().filter(|(ticket, entry)| keep(ticket, entry));
        Self { entries: kept.cloned().collect(), ..*self }
    }

    pub fn count(&self, kind: Kind) -> i64 {
        self.only(|_, entry| entry.kind == kind).entries.len() as i64
    }

    fn day(&self, entry: &Entry) -> Date {
        self.zone.to_datetime(entry.at).date()
    }

    fn between(&self, from: Date, to: Date) -> Self {
        self.only(|_, entry| (from..=to).contains(&self.day(entry)))
    }

    fn key(&self, grouping: &str, ticket: &Value, entry: &Entry) -> Value {
        match grouping {
            "day" => json!(self.day(entry).to_string()),
            "agent" => entry.agent.clone(),
            "department" => ticket["department_id"].clone(),
            field => ticket[field].clone(),
        }
    }

    fn backlog(&self, day: Date) -> i64 {
        let until = self.between(Date::MIN, day);
        until.count(Kind::Created) + until.count(Kind::Reopened) - until.count(Kind::Resolved)
    }

    fn arrivals(&self) -> Value {
        let created = self.only(|_, entry| entry.kind == Kind::Created).entries;
        let hours: Vec<_> = created.iter().map(|(_, entry)| self.zone.to_datetime(entry.at)).collect();
        let weekdays = "monday tuesday wednesday thursday friday saturday sunday".split(' ');
        let row = |weekday: &str, hour: i8| {
            let is_then = |at: &&jiff::civil::DateTime| {
                at.hour() == hour && at.strftime("%A").to_string().to_lowercase() == weekday
            };
            json!({"weekday": weekday, "hour": hour, "created": hours.iter().filter(is_then).count()})
        };
        weekdays.flat_map(|weekday| (0..24).map(move |hour| row(weekday, hour))).collect()
    }

    #[track_caller]
    fn assert_figures(&self, row: &Value) {
        let outcomes = |goal| [Kind::SlaMet(goal), Kind::SlaBreached(goal)].map(|kind| self.count(kind));
        let [response, resolution] = ["first_response", "resolution"].map(outcomes);
        let scores = [1, 2, 3, 4, 5].map(|score| self.count(Kind::Rated(score)));
        let ratings: i64 = scores.iter().sum();
        let points: i64 = (1..).zip(scores).map(|(score, count)| score * count).sum();
        let expected = json!({
            "created": self.count(Kind::Created),
            "resolved": self.count(Kind::Resolved),
            "reopened": self.count(Kind::Reopened),
            "replies": self.count(Kind::Reply),
            "sla_met": response[0] + resolution[0],
            "sla_breached": response[1] + resolution[1],
            "sla_by_goal": {
                "first_response": {"met": response[0], "breached": response[1]},
                "resolution": {"met": resolution[0], "breached": resolution[1]},
            },
            "satisfaction": {
                "count": ratings,
                "average": (ratings > 0).then(|| (points as f64 * 100.0 / ratings as f64).round() / 100.0),
                "by_score": {"1": scores[0], "2": scores[1], "3": scores[2], "4": scores[3], "5": scores[4]},
            },
        });
        crate::harness::assert_has(row, expected);
        self.assert_times(Kind::FirstResponse, &row["first_response_minutes"]);
        self.assert_times(Kind::Resolution, &row["resolution_minutes"]);
    }

    #[track_caller]
    fn assert_times(&self, kind: Kind, reported: &Value) {
        let minutes_until = |(ticket, entry): &(&Value, Entry)| {
            entry.at.duration_since(time(&ticket["created_at"])).as_secs_f64() / 60.0
        };
        let mut minutes: Vec<_> =
            self.only(|_, entry| entry.kind == kind).entries.iter().map(minutes_until).collect();
        minutes.sort_by(f64::total_cmp);
        let count = minutes.len();
        assert_eq!(reported["count"], count);
        if count == 0 {
            return assert!(reported["median"].is_null() && reported["p90"].is_null());
        }
        let median = f64::midpoint(minutes[(count - 1) / 2], minutes[count / 2]);
        for (name, exact) in [("median", median), ("p90", minutes[(count * 9).div_ceil(10) - 1])] {
            let error = reported[name].as_f64().unwrap() / exact - 1.0;
            assert!(error.abs() <= 0.05, "{kind:?}: {name} is {exact}, and the report has {reported}");
        }
    }
}

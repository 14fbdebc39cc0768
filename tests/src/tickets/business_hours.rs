//! Checks the SLA arithmetic against a naive reference that looks at the wall clock once a minute.

use std::time::Duration;

use deskless_domain::input::Input;
use deskless_domain::tickets::sla::BusinessHours;
use deskless_domain::time::Time;
use jiff::Timestamp;
use jiff::tz::TimeZone;
use serde_json::{Value, json};

const DAYS: [&str; 7] = ["monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday"];

fn intervals(minutes: &[(i64, i64)]) -> Value {
    let clock = |minute: &i64| format!("{:02}:{:02}", minute / 60, minute % 60);
    minutes.iter().map(|(start, end)| json!({"start": clock(start), "end": clock(end)})).collect()
}

#[test]
fn a_lunch_break_a_weekend_a_holiday_and_a_clock_change_are_all_skipped() {
    let day = intervals(&[(9 * 60, 12 * 60), (13 * 60, 17 * 60)]);
    let week: Value = DAYS[..5].iter().map(|name| (*name, day.clone())).collect();
    let hours =
        BusinessHours::read(&json!({"time_zone": "Europe/Berlin", "week": week, "holidays": ["2026-03-30"]}))
            .unwrap();
    for (start, minutes, due) in [
        ("2026-03-27T11:30:00+01:00", 60, "2026-03-27T13:30:00+01:00"),
        ("2026-03-27T16:00:00+01:00", 60, "2026-03-27T17:00:00+01:00"),
        ("2026-03-27T16:00:00+01:00", 120, "2026-03-31T10:00:00+02:00"),
    ] {
        assert_eq!(
            hours.after(Time::parse(start).unwrap(), Duration::from_mins(minutes)),
            Time::parse(due).unwrap()
        );
    }
}

#[test]
fn deadlines_agree_with_a_minute_by_minute_count_across_clock_changes() {
    // Among these are changes at midnight, by half an hour, in the south, and for Ramadan.
    let zones = [
        "Europe/Berlin",
        "America/New_York",
        "Australia/Lord_Howe",
        "America/Santiago",
        "America/Havana",
        "Africa/Casablanca",
    ];
    for seed in 0..300 {
        let mut random = fastrand::Rng::with_seed(seed);
        let name = zones[random.usize(..zones.len())];
        let zone = TimeZone::get(name).unwrap();
        let change = zone
            .following(Timestamp::from_second(random.i64(1_600_000_000..1_740_000_000)).unwrap())
            .next()
            .unwrap()
            .timestamp();
        let week = DAYS.map(|_| {
            let mut marks: Vec<_> = (0..random.usize(1..4) * 2)
                .map(|_| if random.bool() { random.i64(0..=16) } else { random.i64(0..=96) } * 15)
                .collect();
            marks.sort_unstable();
            marks
                .chunks(2)
                .map(|pair| (pair[0], pair[1]))
                .filter(|(start, end)| start < end)
                .collect::<Vec<_>>()
        });
        let local = |minute: i64| zone.to_datetime(Timestamp::from_second(minute * 60).unwrap());
        let start = change.as_second() / 60 - random.i64(0..1500);
        let holiday = local(start + random.i64(0..6000)).date();
        let spelled: Value =
            DAYS.iter().zip(&week).map(|(day, minutes)| (*day, intervals(minutes))).collect();
        let hours =
            BusinessHours::read(&json!({"time_zone": name, "week": spelled, "holidays": [holiday]})).unwrap();

        let is_open = |minute: &i64| {
            let now = local(*minute);
            let (today, clock) = (
                &week[now.weekday().to_monday_zero_offset() as usize],
                i64::from(now.hour()) * 60 + i64::from(now.minute()),
            );
            now.date() != holiday && today.iter().any(|(start, end)| (*start..*end).contains(&clock))
        };
        let length = random.u64(1..1500);
        let due = Time::from_seconds(((start..).filter(is_open).nth(length as usize - 1).unwrap() + 1) * 60);
        let (start, length) = (Time::from_seconds(start * 60), Duration::from_mins(length));
        assert_eq!((hours.after(start, length), hours.between(start, due)), (due, length), "seed {seed}");
    }
}

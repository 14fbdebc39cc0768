//! The queue: who waits for a reply, what is unread, waiting and snoozing, and the lists that follow.

mod lists;
mod state;
mod waiting;

use jiff::Timestamp;

/// The time so many hours from now, on a clock that has not been moved.
fn in_hours(hours: i64) -> String {
    format!("{:.6}", Timestamp::from_second(Timestamp::now().as_second() + hours * 3600).unwrap())
}

//! What reports and the dashboard count.
//!
//! - A *fact* ([`Fact`]) is one thing that happened to a ticket on one of the company's days, such as a reply. Its
//!   *measure* ([`Measure`]) says what.
//! - [`TicketFacts`] are all facts of one ticket. They are worked out from the ticket and its history, so working them
//!   out twice gives the same result. The *difference* between two of them is what a change adds to the reports.
//! - An *aggregate* ([`Aggregate`]) is the sum of all tickets' facts for one day and one *scope* ([`Scope`]): the
//!   company, or one department. It has [`Counts`] for each *group* ([`Group`]), such as an agent or a channel.
//! - A [`Report`] reads figures from the aggregates of a range of days.
//!
//! For example, a ticket that is created on Monday and answered on Tuesday has three facts: `Created` on Monday, and
//! `Reply` and `FirstResponseTime` on Tuesday. Moving it to another department takes all three out of one department's
//! aggregates, and adds them to the other's.
//!
//! These types are stored in postcard's format, which knows a variant and a field only by its position. So a new
//! variant goes last, also in `Channel`, `Priority` and `Goal`. A test in the store checks the format.

mod aggregate;
mod counter;
mod counts;
mod facts;
mod histogram;
mod history;
mod range;
mod report;

pub use aggregate::{Aggregate, AggregateKey, Aggregates, Group, Grouping, Period, Scope};
pub use counter::Counter;
pub use counts::{Counts, Satisfaction};
pub use facts::{Dimensions, Fact, Measure, TicketFacts};
pub use histogram::{Bucket, Percentiles};
pub use history::{History, Reply};
pub use jiff::civil::{Date, Weekday};
pub use range::{DayRange, MAX_DAYS};
pub use report::Report;

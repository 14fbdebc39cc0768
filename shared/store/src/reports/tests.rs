use std::time::Duration;

use deskless_domain::reports::{Bucket, Date, Dimensions, Fact, Group, Measure};
use deskless_domain::tickets::rating::Score;
use deskless_domain::tickets::sla::Goal;
use deskless_domain::tickets::{Channel, Priority};

use super::*;

fn bytes(value: impl Serialize) -> Vec<u8> {
    postcard::to_stdvec(&value).unwrap()
}

/// If this changes, stored aggregates are misread. A new variant goes last.
#[test]
fn the_stored_form_of_facts_and_groups_stays_as_it_is() {
    let hour = Bucket::of(Duration::from_hours(1));
    let measures = [
        Measure::Created { hour: 9 },
        Measure::Resolved,
        Measure::Reopened,
        Measure::Reply,
        Measure::FirstResponseTime(hour),
        Measure::ResolutionTime(hour),
        Measure::SlaMet(Goal::FirstResponse),
        Measure::SlaBreached(Goal::Resolution),
        Measure::Rated(Score::ALL[4]),
    ];
    assert_eq!(bytes(measures), [0, 9, 1, 2, 3, 4, 122, 5, 122, 6, 0, 7, 1, 8, 5]);
    let groups = [
        Group::All,
        Group::Agent(None),
        Group::Department(None),
        Group::Channel(Channel::Api),
        Group::Priority(Priority::Low),
        Group::IssueType(None),
    ];
    assert_eq!(bytes(groups), [0, 1, 0, 2, 0, 3, 0, 4, 0, 5, 0]);
    let channels =
        [Channel::Api, Channel::Widget, Channel::Portal, Channel::Console, Channel::Mail, Channel::Import];
    assert_eq!(bytes(channels), [0, 1, 2, 3, 4, 5]);
    assert_eq!(bytes([Priority::Low, Priority::Medium, Priority::High, Priority::Urgent]), [0, 1, 2, 3]);

    let dimensions =
        Dimensions { department: None, channel: Channel::Mail, priority: Priority::High, issue_type: None };
    let fact = Fact { day: Date::constant(2027, 1, 2), agent: None, measure: Measure::Reply };
    let facts = TicketFacts { dimensions, counts: [(fact, -1)].into() };
    assert_eq!(bytes(facts), b"\0\x04\x02\0\x01\x0a2027-01-02\0\x03\x01");
}

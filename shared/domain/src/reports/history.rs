//! Working out a ticket's facts from what has happened to it.

use std::collections::BTreeMap;

use super::counts::add_count;
use super::{Bucket, Dimensions, Fact, Measure, TicketFacts};
use crate::events::{Event, EventKind, FieldName, TicketPart};
use crate::id::{CommentId, PersonId};
use crate::tickets::conversation::{Comment, Sender};
use crate::tickets::sla::Goal;
use crate::tickets::{Channel, Ticket};
use crate::time::Time;
use crate::time_zone::TimeZoneName;

/// A ticket's facts are counted in one transaction, whose size is limited. The earliest are kept.
const MAX_FACTS: usize = 800;

/// When something happened, and to whom it is credited.
#[derive(Debug, Clone, Copy)]
struct CreditedTime {
    at: Time,
    agent: Option<PersonId>,
}

/// A public reply by staff.
#[derive(Debug, Clone, Copy)]
pub struct Reply(CommentId, CreditedTime);

impl Reply {
    /// For imported comments, which have no events of their own. `comment` must be public.
    pub fn of_comment(comment: &Comment, ticket: &Ticket) -> Option<Self> {
        let agent = Some(comment.author).filter(|author| *author != PersonId::SYSTEM);
        let is_reply = comment.sender(ticket) == Sender::Staff && !comment.was_resolution;
        is_reply.then_some(Self(comment.id, CreditedTime { at: comment.created_at, agent }))
    }

    fn of_event(event: &Event) -> Option<Self> {
        let details = &event.details;
        let (EventKind::TicketReplied, Some(TicketPart::Comment(id))) = (details.kind, details.part) else {
            return None;
        };
        let author = event.actor.person().filter(|author| !details.audience.has_customer(*author))?;
        Some(Self(id, CreditedTime { at: event.at, agent: Some(author) }))
    }
}

pub struct History<'a> {
    pub ticket: &'a Ticket,
    /// Its public events, oldest first.
    pub events: Vec<Event>,
    /// The replies that may have no event, such as imported ones.
    pub replies: Vec<Reply>,
}

/// Every resolution but the last has a reopening.
#[derive(Default)]
struct StatusChanges {
    resolutions: Vec<CreditedTime>,
    reopenings: Vec<CreditedTime>,
}

impl StatusChanges {
    /// The resolution that no reopening follows.
    fn current_resolution(&self) -> Option<CreditedTime> {
        self.resolutions.get(self.reopenings.len()).copied()
    }
}

impl Ticket {
    pub fn counts_in_reports(&self) -> bool {
        self.spam.is_none() && self.merged_into.is_none()
    }
}

impl History<'_> {
    pub fn facts(&self, zone: &TimeZoneName) -> TicketFacts {
        let Ticket { department, channel, priority, issue_type, created_at, .. } = *self.ticket;
        let mut counts = BTreeMap::new();
        for (CreditedTime { at, agent }, measure) in self.measures(zone) {
            // An imported time can be before the ticket's own.
            let day = zone.local(at.max(created_at)).date();
            add_count(&mut counts, Fact { day, agent, measure }, 1);
        }
        let counts = counts.into_iter().take(MAX_FACTS).collect();
        TicketFacts { dimensions: Dimensions { department, channel, priority, issue_type }, counts }
    }

    fn measures(&self, zone: &TimeZoneName) -> Vec<(CreditedTime, Measure)> {
        let ticket = self.ticket;
        let (replies, changes) = (self.all_replies(), self.status_changes());
        let hour = zone.local(ticket.created_at).hour();
        let mut measures = vec![(self.with_assignee(ticket.created_at), Measure::Created { hour })];
        measures.extend(replies.iter().map(|reply| (*reply, Measure::Reply)));
        measures.extend(changes.resolutions.iter().map(|moment| (*moment, Measure::Resolved)));
        measures.extend(changes.reopenings.iter().map(|moment| (*moment, Measure::Reopened)));
        measures.extend(self.duration_measure(self.first_response(&replies), Measure::FirstResponseTime));
        measures.extend(self.duration_measure(changes.current_resolution(), Measure::ResolutionTime));
        measures.extend(self.sla_outcomes(&changes));
        measures.extend(self.rating(&changes));
        measures
    }

    fn with_assignee(&self, at: Time) -> CreditedTime {
        CreditedTime { at, agent: self.ticket.assignee }
    }

    fn all_replies(&self) -> Vec<CreditedTime> {
        let replies = self.events.iter().filter_map(Reply::of_event).chain(self.replies.iter().copied());
        replies.map(|Reply(id, moment)| (id, moment)).collect::<BTreeMap<_, _>>().into_values().collect()
    }

    /// The first reply, or the resolution's text if that came first. Nobody waits for one when staff wrote first.
    fn first_response(&self, replies: &[CreditedTime]) -> Option<CreditedTime> {
        let event =
            self.events.iter().find(|event| event.details.change(FieldName::FirstResponseAt).is_some());
        let agent = event.and_then(|event| event.actor.person());
        let recorded = self.ticket.first_response_at.map(|at| CreditedTime { at, agent });
        let first = replies.iter().copied().chain(recorded).min_by_key(|moment| moment.at);
        first.filter(|_| self.ticket.outbound.is_none())
    }

    /// An import uses the time of creation for a time that its file lacks. That says nothing about speed.
    fn duration_measure(
        &self,
        moment: Option<CreditedTime>,
        measure: fn(Bucket) -> Measure,
    ) -> Option<(CreditedTime, Measure)> {
        let duration = moment?.at.since(self.ticket.created_at);
        let is_unknown = duration.is_zero() && self.ticket.channel == Channel::Import;
        moment.filter(|_| !is_unknown).map(|moment| (moment, measure(Bucket::of(duration))))
    }

    /// An import sets the status without an event of its own. So the events are completed from the ticket.
    fn status_changes(&self) -> StatusChanges {
        let ticket = self.ticket;
        let mut changes = StatusChanges::default();
        for event in self.events.iter().filter(|event| event.details.kind == EventKind::TicketStatusChanged) {
            let moment = CreditedTime { at: event.at, agent: event.details.audience.assignee };
            match event.details.status_change().map(|(from, to)| (from.is_finished(), to.is_finished())) {
                Some((false, true)) => {
                    changes.resolutions.truncate(changes.reopenings.len());
                    changes.resolutions.push(moment);
                }
                Some((true, false)) => {
                    if changes.current_resolution().is_none() {
                        let at = ticket.first_resolved_at.unwrap_or(ticket.created_at).min(event.at);
                        changes.resolutions.push(CreditedTime { at, ..moment });
                    }
                    changes.reopenings.push(moment);
                }
                _ => {}
            }
        }
        match (ticket.finished_at(), changes.current_resolution()) {
            (Some(at), None) => changes.resolutions.push(self.with_assignee(at)),
            (None, Some(_)) => _ = changes.resolutions.pop(),
            _ => {}
        }
        changes
    }

    /// A target counts on the day that it was met, or else on the day that it was due.
    fn sla_outcomes(&self, changes: &StatusChanges) -> impl Iterator<Item = (CreditedTime, Measure)> {
        let agent = changes.current_resolution().map_or(self.ticket.assignee, |resolution| resolution.agent);
        let timers = self.ticket.sla.iter().flat_map(|sla| &sla.timers);
        timers.filter_map(move |(goal, timer): (&Goal, _)| {
            Some(match timer.was_met()? {
                true => (CreditedTime { at: timer.met_at?, agent }, Measure::SlaMet(*goal)),
                false => (CreditedTime { at: timer.due_at, agent }, Measure::SlaBreached(*goal)),
            })
        })
    }

    /// A rating is credited to whoever had the ticket at the resolution that was rated.
    fn rating(&self, changes: &StatusChanges) -> Option<(CreditedTime, Measure)> {
        let rating = self.ticket.satisfaction.as_ref()?;
        let rated = changes.resolutions.iter().rfind(|resolution| resolution.at <= rating.at);
        let agent = rated.map_or(self.ticket.assignee, |resolution| resolution.agent);
        Some((CreditedTime { at: rating.at, agent }, Measure::Rated(rating.score)))
    }
}

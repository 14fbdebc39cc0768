//! Satisfaction ratings: what a requester thought of the help that they got.

use std::time::Duration;

use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use super::Ticket;
use crate::conflict::Conflict;
use crate::id::PersonId;
use crate::input::{FieldError, Input};
use crate::is_default;
use crate::text::TextRule;
use crate::time::Time;

/// How long after its resolution a ticket can be rated.
const RATING_PERIOD: Duration = Duration::from_hours(14 * 24);

/// The start of a rating link's token. By this, a token is recognized in mail that quotes it.
pub const RATING_TOKEN_PREFIX: &str = "csat_";

/// From 1, the worst, to 5.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(transparent)]
pub struct Score(u8);

impl Score {
    pub const ALL: [Self; 5] = [Self(1), Self(2), Self(3), Self(4), Self(5)];

    pub fn get(self) -> u8 {
        self.0
    }

    /// Such as "★★★☆☆".
    pub fn stars(self) -> String {
        Self::ALL.iter().map(|star| if *star <= self { '★' } else { '☆' }).collect()
    }
}

impl std::fmt::Display for Score {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        self.0.fmt(f)
    }
}

impl Input for Score {
    fn read(value: &Value) -> Result<Self, FieldError> {
        let number = u64::read(value).ok();
        let score = Self::ALL.into_iter().find(|score| Some(score.0.into()) == number);
        score.ok_or(FieldError::other("Enter a whole number from 1 to 5."))
    }

    fn schema() -> Value {
        json!({"type": "integer", "minimum": 1, "maximum": 5})
    }
}

text!(
    #[derive(Default)]
    RatingComment,
    TextRule::chars(2000).or_blank()
);

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Rating {
    pub score: Score,
    #[serde(default, skip_serializing_if = "is_default")]
    pub comment: RatingComment,
    /// Who was the requester then.
    pub by: PersonId,
    pub at: Time,
}

impl Ticket {
    /// Until when the current resolution can be rated. `None` for a ticket that is unfinished, or was merged.
    pub fn rating_deadline(&self) -> Option<Time> {
        self.finished_at()
            .filter(|_| self.merged_into.is_none())
            .map(|resolved_at| resolved_at + RATING_PERIOD)
    }

    pub fn require_ratable(&self, now: Time) -> Result<(), Conflict> {
        self.rating_deadline().filter(|deadline| now < *deadline).map(drop).ok_or(Conflict::NotRatable)
    }

    pub fn score(&self) -> Option<Score> {
        self.satisfaction.as_ref().map(|rating| rating.score)
    }

    /// Replaces any earlier rating. Sending the same one again changes nothing, unless the ticket has been resolved
    /// again since.
    pub fn rate(&mut self, rating: Rating) {
        let is_repeat = self.satisfaction.as_ref().is_some_and(|earlier| {
            self.finished_at() <= Some(earlier.at) && Rating { at: rating.at, ..earlier.clone() } == rating
        });
        if !is_repeat {
            self.satisfaction = Some(rating);
        }
    }
}

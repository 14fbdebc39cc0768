//! What is known about each system's exports. A module holds one [`Profile`], which has only what differs from
//! the usual column names and words.
//!
//! Lists of names are space-separated and [normalized](crate::cells::normalize). Earlier names take precedence.

mod deskless;
mod freshdesk;
mod github;
mod help_scout;
mod jira;
mod osticket;
mod servicenow;
mod zendesk;

use deskless_domain::integrations::import::options::{ColumnField, MappedStatus, Source};
use deskless_domain::tickets::Priority;
use deskless_domain::tickets::conversation::BodyFormat;

use crate::cells::Cells;

/// In the order in which they are tried.
pub const PROFILES: [&Profile; 10] = [
    &deskless::EXPORT,
    &deskless::MBOX,
    &jira::PROFILE,
    &servicenow::PROFILE,
    &osticket::PROFILE,
    &help_scout::PROFILE,
    &github::PROFILE,
    &freshdesk::PROFILE,
    &zendesk::PROFILE,
    &OTHER,
];

pub struct Profile {
    pub source: Source,
    /// Whether a row is surely this system's.
    pub recognises: fn(&Cells) -> bool,
    pub columns: &'static [(ColumnField, &'static str)],
    /// Usual names that mean something else here.
    pub ignored_columns: &'static str,
    pub statuses: &'static [(MappedStatus, &'static str)],
    pub priorities: &'static [(Priority, &'static str)],
    /// The columns of an id, a name and an address, wherever a ticket describes someone other than its requester.
    pub people: &'static [[&'static str; 3]],
    /// Rewrites values that only this system writes into the usual shapes.
    pub prepare: fn(&mut Cells),
    /// Why a row is no ticket to import.
    pub skip_reason: fn(&Cells) -> Option<&'static str>,
    /// What the row is known to lack.
    pub warning: fn(&Cells) -> Option<&'static str>,
    pub separates_tags_by_spaces: bool,
    /// Whether text that is wholly within tags is HTML.
    pub may_hold_html: bool,
    pub comment_format: BodyFormat,
    pub has_private_comments: bool,
    pub first_comment: FirstComment,
}

#[derive(Clone, Copy, PartialEq)]
pub enum FirstComment {
    /// It may repeat the description.
    MayRepeatDescription,
    /// There is no description but this.
    IsDescription,
    IsOrdinary,
}

pub const OTHER: Profile = Profile {
    source: Source::Other,
    recognises: |_| false,
    columns: &[],
    ignored_columns: "",
    statuses: &[],
    priorities: &[],
    people: &[],
    prepare: |_| {},
    skip_reason: |_| None,
    warning: |_| None,
    separates_tags_by_spaces: false,
    may_hold_html: true,
    comment_format: BodyFormat::Text,
    has_private_comments: true,
    first_comment: FirstComment::MayRepeatDescription,
};

const DELETED: &str = "It is deleted in its system.";
const SPAM: &str = "It is spam in its system.";

impl Profile {
    pub fn of(source: Source) -> &'static Self {
        PROFILES.into_iter().find(|profile| profile.source == source).unwrap_or(&OTHER)
    }

    /// The first profile that recognises any of `rows`.
    pub fn recognise(rows: &[Cells]) -> &'static Self {
        PROFILES.into_iter().find(|profile| rows.iter().any(profile.recognises)).unwrap_or(&OTHER)
    }
}

/// Whether `row` has all the columns of any one of `signatures`.
fn has_signature(row: &Cells, signatures: &[&str]) -> bool {
    signatures.iter().any(|keys| keys.split(' ').all(|key| row.has(key)))
}

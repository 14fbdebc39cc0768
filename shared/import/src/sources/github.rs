//! GitHub issues: the REST and GraphQL APIs, and the output of `gh issue list --json`.

use deskless_domain::integrations::import::options::ColumnField::*;
use deskless_domain::integrations::import::options::Source;
use deskless_domain::tickets::conversation::BodyFormat;

use super::{FirstComment, OTHER, Profile, has_signature};
use crate::cells::Cells;

const COMMENTS: &str = "comments commentsnodes commentsedges";

pub const PROFILE: Profile = Profile {
    source: Source::GitHub,
    recognises,
    columns: &[
        // A number is unique only within its repository.
        (ExternalId, "id number"),
        (Description, "body"),
        (Status, "state"),
        (Tags, "labels labelsnodes labelsedges"),
        (IssueType, "typename issuetypename"),
        (RequesterName, "userlogin authorlogin user author"),
        (Assignee, "assigneelogin assignee assignees assigneesnodes"),
        (Comments, COMMENTS),
    ],
    skip_reason: |row| {
        row.has("pullrequesturl pullrequesthtmlurl headrefname").then_some("It is a pull request.")
    },
    may_hold_html: false,
    comment_format: BodyFormat::Markdown,
    has_private_comments: false,
    first_comment: FirstComment::IsOrdinary,
    ..OTHER
};

/// All comments become public, so a row that has any needs a sign that only GitHub has.
fn recognises(row: &Cells) -> bool {
    let first_comment =
        row.get(COMMENTS).and_then(|comments| comments.get(0)?.as_object()).map(Cells::of_item);
    let has_login = |cells: &Cells| cells.has("userlogin authorlogin authorassociation");
    let is_usual = has_signature(row, &["number title state labels", "title labelsnodes"]) || has_login(row);
    row.has("title") && first_comment.as_ref().map_or(is_usual, has_login)
}

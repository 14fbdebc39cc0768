//! Finding out what a rule would do.

use deskless_app::automation::{self, TestedRule};
use deskless_domain::automation::rules::{ConditionResult, Operator};
use deskless_domain::id::TicketRef;
use deskless_domain::tickets::conversation::Visibility;
use deskless_http::wire::event::{Change, to_wire_change};
use deskless_http::wire::v1::InCompany;
use deskless_http::{Api, Body, HttpResult, Json, Path, Query, RequireAuth, fields, routes};
use serde::Serialize;
use serde_json::Value;
use utoipa::ToSchema;

pub fn api() -> Api {
    Api::new().routes(routes!(test_rule)).routes(routes!(count_due_tickets))
}

/// What a rule would do to a ticket, and why.
#[derive(Serialize, ToSchema)]
struct RuleTest {
    /// Whether its conditions are true. `changed_to` counts as `is`.
    matches: bool,
    all: Vec<TestedCondition>,
    any: Vec<TestedCondition>,
    /// What keeps the rule from running or from replying, although it may match.
    obstacles: Vec<String>,
    changes: Vec<Change>,
    reply: Option<String>,
    note: Option<String>,
    notify: Vec<String>,
}

#[derive(Serialize, ToSchema)]
struct TestedCondition {
    field: String,
    op: Operator,
    value: Value,
    /// The ticket's value. Long text is cut.
    actual: Value,
    matches: bool,
}

impl From<TestedRule> for RuleTest {
    fn from(TestedRule { test, changes, config }: TestedRule) -> Self {
        let message = |visibility| {
            let message = test.outcome.messages.iter().find(|message| message.visibility == visibility);
            message.map(|message| message.body.to_string())
        };
        Self {
            reply: message(Visibility::Public),
            note: message(Visibility::Internal),
            notify: test.outcome.notify.iter().map(ToString::to_string).collect(),
            matches: test.matches,
            all: test.all.into_iter().map(Into::into).collect(),
            any: test.any.into_iter().map(Into::into).collect(),
            obstacles: test.obstacles,
            changes: changes.into_iter().map(|change| to_wire_change(change, &config)).collect(),
        }
    }
}

impl From<ConditionResult> for TestedCondition {
    fn from(ConditionResult { condition, actual, is_true }: ConditionResult) -> Self {
        Self {
            field: condition.field.into(),
            op: condition.op,
            value: condition.value,
            actual,
            matches: is_true,
        }
    }
}

fields! {
    struct RuleTestBody {
        /// A ticket's id or number.
        ticket: TicketRef [required],
    }
}

/// Try a rule on a ticket
///
/// Nothing is changed or sent. The rule need not be enabled.
#[utoipa::path(post, path = "/api/v1/rules/{id}/test", params(InCompany), request_body = RuleTestBody, responses((status = 200, body = RuleTest)))]
async fn test_rule(
    RequireAuth(context): RequireAuth,
    path: Path,
    Query(query): Query<InCompany>,
    Body(body): Body<RuleTestBody>,
) -> HttpResult<Json<RuleTest>> {
    Ok(Json(automation::test_rule(&context, &query.company, path.get("id")?, &body.ticket).await?.into()))
}

/// The existing tickets that a rule would run on at once.
#[derive(Serialize, ToSchema)]
struct DueTickets {
    count: usize,
    /// False if the company has more than 3,000 unfinished or 3,000 resolved tickets, and the count may be too low.
    count_is_exact: bool,
    /// Whether the rule's actions can send mail.
    sends_mail: bool,
}

/// Count the existing tickets that a timed rule is due for
///
/// The rule need not be enabled. Any other rule runs only on later changes, so its count is 0.
#[utoipa::path(get, path = "/api/v1/rules/{id}/due-tickets", params(InCompany), responses((status = 200, body = DueTickets)))]
async fn count_due_tickets(
    RequireAuth(context): RequireAuth,
    path: Path,
    Query(query): Query<InCompany>,
) -> HttpResult<Json<DueTickets>> {
    let due = automation::count_due_tickets(&context, &query.company, path.get("id")?).await?;
    Ok(Json(DueTickets { count: due.count, count_is_exact: due.is_exact, sends_mail: due.sends_mail }))
}

//! Rules.

use axum::http::StatusCode;
use deskless_app::automation::rules::{self, RuleFields, RuleView};
use deskless_domain::automation::macros::AutomationName;
use deskless_domain::automation::rules::{
    Condition, ConditionsInput, RuleActions, RuleActionsInput, RuleTrigger,
};
use deskless_domain::input::{Field, FieldError};
use deskless_domain::time::Time;
use deskless_http::request_fields::Fields;
use deskless_http::wire::automation::{conditions_schema, rule_actions_schema};
use deskless_http::wire::v1::InCompany;
use deskless_http::{
    Api, Body, Created, CursorPagination, HttpResult, Json, Page, Path, Query, RequireAuth, created, fields,
    routes,
};
use serde::Serialize;
use serde_json::{Map, Value};
use utoipa::ToSchema;
use uuid::Uuid;

pub fn api() -> Api {
    Api::new().routes(routes!(list_rules, create_rule)).routes(routes!(read_rule, update_rule, delete_rule))
}

/// Actions that the help desk takes by itself, when their conditions are true.
#[derive(Serialize, ToSchema)]
struct Rule {
    id: Uuid,
    company_id: Uuid,
    name: String,
    on: RuleTrigger,
    #[schema(schema_with = conditions_schema)]
    all: Vec<Condition>,
    #[schema(schema_with = conditions_schema)]
    any: Vec<Condition>,
    #[schema(schema_with = rule_actions_schema)]
    actions: RuleActions,
    /// Its place in the order in which rules run, from 1.
    position: usize,
    enabled: bool,
    /// Whether it names something that has been deleted. It is then skipped.
    broken: bool,
    /// Why it is broken. Each starts with the path of the part that is at fault.
    problems: Vec<String>,
    created_at: Time,
    updated_at: Time,
}

impl From<RuleView> for Rule {
    fn from(RuleView { company, rule, position, problems }: RuleView) -> Self {
        Self {
            id: rule.id.uuid(),
            company_id: company.uuid(),
            name: rule.name.into(),
            on: rule.on,
            all: rule.all,
            any: rule.any,
            actions: rule.actions,
            position,
            enabled: rule.enabled,
            broken: !problems.is_empty(),
            problems: problems.sentences(),
            created_at: rule.created_at,
            updated_at: rule.updated_at,
        }
    }
}

fields! {
    struct RuleBody {
        name: AutomationName [required],
        on: RuleTrigger [required],
        /// Every one of these must be true. With `any`, a rule has at most 20 conditions.
        all: ConditionsInput,
        /// If there are any, one of these must be true.
        any: ConditionsInput,
        /// An edit replaces them all.
        actions: RuleActionsInput [required],
        /// From 1. The other rules move to make room. A new rule comes last by default.
        position: u64,
        /// True by default.
        enabled: bool,
        /// Refuses to save a timed rule that would at once send mail about more existing tickets than this. The error says how many.
        max_mailed_tickets: u64,
    }
}

/// A `RuleBody` that refuses the key `conditions`. Other help desks use that key for a rule's conditions, and ignoring
/// it would make a rule that matches every ticket.
struct RuleRequest(RuleFields);

impl Fields for RuleRequest {
    fn read(values: &Map<String, Value>, partial: bool) -> Self {
        let RuleBody { name, on, mut all, any, actions, position, enabled, max_mailed_tickets } =
            RuleBody::read(values, partial);
        if values.contains_key("conditions") {
            all = Field::invalid("conditions", FieldError::other("Send the conditions as `all` and `any`."));
        }
        Self(RuleFields { name, on, all, any, actions, position, enabled, max_mailed_tickets })
    }

    fn is_repeatable(name: &str) -> bool {
        RuleBody::is_repeatable(name)
    }
}

/// List rules, in the order in which they run
#[utoipa::path(get, path = "/api/v1/rules", params(InCompany, CursorPagination), responses((status = 200, body = Page<Rule>)))]
async fn list_rules(
    RequireAuth(context): RequireAuth,
    Query(query): Query<InCompany>,
    CursorPagination(page_request): CursorPagination,
) -> HttpResult<Json<Page<Rule>>> {
    Ok(Json(rules::list(&context, &query.company, &page_request).await?.into()))
}

/// Add a rule
///
/// A timed rule also applies to the tickets that exist already.
#[utoipa::path(post, path = "/api/v1/rules", params(InCompany), request_body = RuleBody, responses((status = 201, body = Rule)))]
async fn create_rule(
    RequireAuth(context): RequireAuth,
    Query(query): Query<InCompany>,
    Body(RuleRequest(fields)): Body<RuleRequest>,
) -> HttpResult<Created<Rule>> {
    Ok(created(rules::save(&context, &query.company, None, &fields).await?.into()))
}

/// Read a rule
#[utoipa::path(get, path = "/api/v1/rules/{id}", params(InCompany), responses((status = 200, body = Rule)))]
async fn read_rule(
    RequireAuth(context): RequireAuth,
    path: Path,
    Query(query): Query<InCompany>,
) -> HttpResult<Json<Rule>> {
    Ok(Json(rules::read(&context, &query.company, path.get("id")?).await?.into()))
}

/// Edit or move a rule, or turn it on or off
#[utoipa::path(patch, path = "/api/v1/rules/{id}", params(InCompany), request_body = RuleBody, responses((status = 200, body = Rule)))]
async fn update_rule(
    RequireAuth(context): RequireAuth,
    path: Path,
    Query(query): Query<InCompany>,
    Body(RuleRequest(fields)): Body<RuleRequest>,
) -> HttpResult<Json<Rule>> {
    Ok(Json(rules::save(&context, &query.company, Some(path.get("id")?), &fields).await?.into()))
}

/// Delete a rule
#[utoipa::path(delete, path = "/api/v1/rules/{id}", params(InCompany), responses((status = 204)))]
async fn delete_rule(
    RequireAuth(context): RequireAuth,
    path: Path,
    Query(query): Query<InCompany>,
) -> HttpResult<StatusCode> {
    rules::delete(&context, &query.company, path.get("id")?).await?;
    Ok(StatusCode::NO_CONTENT)
}

//! The schemas of actions and conditions. A response has them in the same form as a request.

use deskless_domain::automation::actions::ActionsInput;
use deskless_domain::automation::rules::{ConditionsInput, RuleActionsInput};
use deskless_domain::input::Input;
use utoipa::openapi::{RefOr, Schema};

use crate::request_fields::from_json;

pub fn actions_schema() -> RefOr<Schema> {
    from_json(ActionsInput::schema())
}

pub fn rule_actions_schema() -> RefOr<Schema> {
    from_json(RuleActionsInput::schema())
}

pub fn conditions_schema() -> RefOr<Schema> {
    from_json(ConditionsInput::schema())
}

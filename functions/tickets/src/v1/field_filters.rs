//! The `field.<key>=<value>` parameters of a ticket list.

use axum::extract::FromRequestParts;
use axum::http::request::Parts;
use deskless_app::tickets::FIELD_PREFIX;
use deskless_http::request_fields::FieldSchema;
use deskless_http::{HttpError, query_pairs};
use serde_json::json;
use utoipa::IntoParams;
use utoipa::openapi::path::{Parameter, ParameterIn};

/// Keys of custom fields, with the text of the value wanted. An empty value counts as left out.
pub struct FieldFilters(pub Vec<(String, String)>);

impl<S: Sync> FromRequestParts<S> for FieldFilters {
    type Rejection = HttpError;

    async fn from_request_parts(parts: &mut Parts, _: &S) -> Result<Self, HttpError> {
        let given = query_pairs(parts).filter(|(_, value)| !value.is_empty());
        let fields =
            given.filter_map(|(name, value)| Some((name.strip_prefix(FIELD_PREFIX)?.to_owned(), value)));
        Ok(Self(fields.collect()))
    }
}

impl IntoParams for FieldFilters {
    fn into_params(_: impl Fn() -> Option<ParameterIn>) -> Vec<Parameter> {
        let schema = json!({
            "type": "object",
            "propertyNames": {"type": "string", "pattern": "^field\\."},
            "additionalProperties": {"type": ["string", "number", "boolean"]},
            "examples": [{}, {"field.order": "A-17"}],
        });
        let description = "Values of indexed custom fields. Each property is sent as a parameter of its own, \
                     named `field.<key>`: `field.order=A-17`.";
        vec![FieldSchema { name: "fields", description, required: false, schema }.query_parameter()]
    }
}

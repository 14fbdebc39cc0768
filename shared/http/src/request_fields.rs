//! The [`fields!`](crate::fields) macro. It declares the fields of a request body or query string once, for
//! both parsing and OpenAPI.

pub use deskless_domain::input::{Field, Input};
use serde_json::json;
pub use serde_json::{Map, Value};
pub use utoipa;
use utoipa::openapi::path::Parameter;
use utoipa::openapi::{RefOr, Schema};

/// A set of fields read from a JSON object or a query string.
///
/// Reading never fails. Each field keeps its own validation error, and the use case reports them together.
pub trait Fields: Sized {
    /// With `partial`, as in a PATCH, no field is required.
    fn read(values: &Map<String, Value>, partial: bool) -> Self;

    /// Whether the field called `name` takes every value of a repeated query parameter.
    fn is_repeatable(name: &str) -> bool;
}

/// For a request that has no fields.
impl Fields for () {
    fn read(_: &Map<String, Value>, _: bool) -> Self {}

    fn is_repeatable(_: &str) -> bool {
        false
    }
}

/// Declares a struct of [`Field`]s that [`crate::Body`] and [`crate::Query`] can read and OpenAPI can
/// describe.
///
/// `as "name"` sets the field's name in the request. `[required]` makes a missing field a validation error.
#[macro_export]
macro_rules! fields {
    ($(#[doc = $about:literal])* $vis:vis struct $name:ident {
        $($(#[doc = $doc:literal])* $field:ident $(as $wire:literal)?: $type:ty $([$required:ident])?),* $(,)?
    }) => {
        $(#[doc = $about])*
        $vis struct $name {
            $($vis $field: $crate::request_fields::Field<$type>),*
        }

        const _: () = {
            use $crate::request_fields::{FieldSchema, Field, Fields, Input, Map, Value, utoipa};

            impl Fields for $name {
                fn read(values: &Map<String, Value>, _partial: bool) -> Self {
                    Self {$($field: {
                        let name = [$($wire,)? stringify!($field)][0];
                        let field = Field::read(name, values.get(name));
                        $(let field = if _partial { field } else { field.$required() };)?
                        field
                    }),*}
                }

                fn is_repeatable(name: &str) -> bool {
                    let fields = [$(([$($wire,)? stringify!($field)][0], <$type as Input>::IS_REPEATABLE)),*];
                    fields.contains(&(name, true))
                }
            }

            fn described() -> Vec<FieldSchema> {
                vec![$(FieldSchema {
                    name: [$($wire,)? stringify!($field)][0],
                    description: concat!($($doc),*),
                    required: !concat!($(stringify!($required))?).is_empty(),
                    schema: <$type as Input>::schema(),
                }),*]
            }

            impl utoipa::PartialSchema for $name {
                fn schema() -> utoipa::openapi::RefOr<utoipa::openapi::Schema> {
                    FieldSchema::object(described())
                }
            }

            impl utoipa::ToSchema for $name {}

            impl utoipa::IntoParams for $name {
                fn into_params(_: impl Fn() -> Option<utoipa::openapi::path::ParameterIn>) -> Vec<utoipa::openapi::path::Parameter> {
                    described().into_iter().map(FieldSchema::query_parameter).collect()
                }
            }
        };
    };
}

/// One field, for the OpenAPI document.
pub struct FieldSchema {
    pub name: &'static str,
    pub description: &'static str,
    pub required: bool,
    pub schema: Value,
}

impl FieldSchema {
    pub fn object(fields: Vec<Self>) -> RefOr<Schema> {
        let required: Vec<_> = fields.iter().filter(|field| field.required).map(|field| field.name).collect();
        let properties: Map<_, _> =
            fields.into_iter().map(|field| (field.name.to_owned(), field.into_schema())).collect();
        from_json(json!({"type": "object", "required": required, "properties": properties}))
    }

    /// An array is one parameter whose items are separated by commas. An object is one parameter for
    /// each of its properties.
    pub fn query_parameter(self) -> Parameter {
        let Self { name, description, required, schema } = self;
        let mut parameter = json!({"name": name, "in": "query", "required": required, "schema": schema});
        if !description.is_empty() {
            parameter["description"] = description.trim().into();
        }
        if let Some(kind @ ("array" | "object")) = schema["type"].as_str() {
            parameter["style"] = "form".into();
            parameter["explode"] = (kind == "object").into();
        }
        from_json(parameter)
    }

    fn into_schema(mut self) -> Value {
        if !self.description.is_empty() {
            self.schema["description"] = self.description.trim().into();
        }
        self.schema
    }
}

pub(crate) fn from_json<T: serde::de::DeserializeOwned>(description: Value) -> T {
    serde_json::from_value(description).expect("every Input describes itself in valid JSON Schema")
}

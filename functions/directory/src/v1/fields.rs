use axum::http::StatusCode;
use deskless_app::companies::config::ConfigView;
use deskless_domain::companies::config::custom_field::{
    Choices, Datatype, FieldInput, FieldVisibility, UiHints, Validation,
};
use deskless_domain::companies::config::{ConfigKey, Label, custom_field};
use deskless_domain::time::Time;
use deskless_http::fields;
use serde::Serialize;
use serde_json::{Map, Value};
use utoipa::ToSchema;
use uuid::Uuid;

/// The definition of a custom field.
#[derive(Serialize, ToSchema)]
struct FieldDefinition {
    id: Uuid,
    company_id: Uuid,
    key: String,
    label: String,
    datatype: Datatype,
    required: bool,
    visibility: FieldVisibility,
    enum_options: Vec<String>,
    validation: Option<Validation>,
    #[schema(value_type = Option<HashMap<String, Value>>)]
    ui_hints: Option<Map<String, Value>>,
    is_indexed: bool,
    created_at: Time,
}

impl From<ConfigView<custom_field::FieldDefinition>> for FieldDefinition {
    fn from(ConfigView { company, resource }: ConfigView<custom_field::FieldDefinition>) -> Self {
        Self {
            id: resource.id.uuid(),
            company_id: company.uuid(),
            key: resource.key.into(),
            label: resource.label.into(),
            datatype: resource.datatype,
            required: resource.required,
            visibility: resource.visibility,
            enum_options: resource.choices.0,
            validation: resource.validation,
            ui_hints: resource.ui_hints.as_ref().map(UiHints::object),
            is_indexed: resource.indexed,
            created_at: resource.created_at,
        }
    }
}

fields! {
    struct FieldBody {
        /// It cannot be changed later, and neither can `datatype`.
        key: ConfigKey [required],
        label: Label [required],
        datatype: Datatype [required],
        /// Enforced when a ticket is created through v1, and when a ticket's value of this field is edited.
        required: bool,
        /// A `staff` field, its values and its changes reach no customer. `public` by default.
        visibility: FieldVisibility,
        choices as "enum_options": Choices,
        validation: Option<Validation>,
        ui_hints: Option<UiHints>,
        /// Makes `field.<key>` a filter of the ticket list.
        indexed as "is_indexed": bool,
    }
}

impl From<FieldBody> for FieldInput {
    fn from(
        FieldBody { key, label, datatype, required, visibility, choices, validation, ui_hints, indexed }: FieldBody,
    ) -> Self {
        Self { key, label, datatype, required, visibility, choices, validation, ui_hints, indexed }
    }
}

resource_routes! {
    custom_field::FieldDefinition, FieldInput, FieldBody => FieldDefinition, "/api/v1/field-definitions", "/api/v1/field-definitions/{id}",
    /// List field definitions
    ///
    /// Anyone may read the public ones of a company that they name, to create a ticket with it.
    list_fields [security((), ("bearer" = []))],
    /// Define a custom field
    create_field,
    /// Read a field definition
    read_field,
    /// Edit a field definition
    update_field,
    delete_field
}

/// Delete a field definition, and with it the values on tickets
#[utoipa::path(delete, path = "/api/v1/field-definitions/{id}", params(InCompany), responses((status = 204)))]
async fn delete_field(
    RequireAuth(context): RequireAuth,
    path: Path,
    Query(query): Query<InCompany>,
) -> HttpResult<StatusCode> {
    config::delete::<custom_field::FieldDefinition>(&context, &query.company, path.get("id")?).await?;
    Ok(StatusCode::NO_CONTENT)
}

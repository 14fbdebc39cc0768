use deskless_app::companies::config;
use deskless_app::companies::config::ConfigView;
use deskless_domain::companies::config::custom_field::{
    Choices, Datatype, FieldDefinition, FieldInput, UiHints, Validation,
};
use deskless_domain::companies::config::issue_type::{IssueType, IssueTypeInput};
use deskless_domain::companies::config::{ConfigKey, Label};
use deskless_http::wire::admin::{SUCCESS, Success};
use deskless_http::wire::v1::InCompany;
use deskless_http::{
    Api, Body, Created, HttpResult, Json, LinkPage, LinkPagination, Path, Query, RequireAuth, created,
    fields, routes,
};
use serde::Serialize;
use serde_json::{Map, Value};
use utoipa::ToSchema;
use uuid::Uuid;

use crate::IssueTypeBody;

pub fn api() -> Api {
    Api::new()
        .routes(routes!(list_issue_types, create_issue_type))
        .routes(routes!(update_issue_type, retire_issue_type))
        .routes(routes!(list_fields, create_field))
        .routes(routes!(update_field, delete_field))
}

/// An issue type.
#[derive(Serialize, ToSchema)]
#[serde(rename_all = "camelCase")]
struct AdminIssueType {
    id: Uuid,
    tenant_id: Uuid,
    key: String,
    label: String,
    active: bool,
}

impl From<ConfigView<IssueType>> for AdminIssueType {
    fn from(ConfigView { company, resource }: ConfigView<IssueType>) -> Self {
        Self {
            id: resource.id.uuid(),
            tenant_id: company.uuid(),
            key: resource.key.into(),
            label: resource.label.into(),
            active: resource.active,
        }
    }
}

/// List issue types, retired ones included
#[utoipa::path(get, path = "/directory/issue-types", params(InCompany, LinkPagination), responses((status = 200, body = Vec<AdminIssueType>)))]
async fn list_issue_types(
    RequireAuth(context): RequireAuth,
    Query(query): Query<InCompany>,
    pagination: LinkPagination,
) -> HttpResult<LinkPage<AdminIssueType>> {
    let page = config::list::<IssueType>(&context, &query.company, &pagination.page_request).await?;
    Ok(pagination.respond(page))
}

/// Add an issue type
#[utoipa::path(post, path = "/directory/issue-types", params(InCompany), request_body = IssueTypeBody, responses((status = 201, body = AdminIssueType)))]
async fn create_issue_type(
    RequireAuth(context): RequireAuth,
    Query(query): Query<InCompany>,
    Body(body): Body<IssueTypeBody>,
) -> HttpResult<Created<AdminIssueType>> {
    Ok(created(config::create(&context, &query.company, &IssueTypeInput::from(body)).await?.into()))
}

/// Edit an issue type
#[utoipa::path(patch, path = "/directory/issue-types/{id}", params(InCompany), request_body = IssueTypeBody, responses((status = 200, body = AdminIssueType)))]
async fn update_issue_type(
    RequireAuth(context): RequireAuth,
    path: Path,
    Query(query): Query<InCompany>,
    Body(body): Body<IssueTypeBody>,
) -> HttpResult<Json<AdminIssueType>> {
    let input = IssueTypeInput::from(body);
    Ok(Json(config::edit(&context, &query.company, path.get("id")?, &input).await?.into()))
}

/// Retire an issue type
#[utoipa::path(delete, path = "/directory/issue-types/{id}", params(InCompany), responses((status = 200, body = AdminIssueType)))]
async fn retire_issue_type(
    RequireAuth(context): RequireAuth,
    path: Path,
    Query(query): Query<InCompany>,
) -> HttpResult<Json<AdminIssueType>> {
    let input = IssueTypeInput::retirement();
    Ok(Json(config::edit(&context, &query.company, path.get("id")?, &input).await?.into()))
}

/// The definition of a custom field.
#[derive(Serialize, ToSchema)]
#[serde(rename_all = "camelCase")]
struct AdminField {
    id: Uuid,
    tenant_id: Uuid,
    key: String,
    label: String,
    datatype: Datatype,
    required: bool,
    enum_options: Vec<String>,
    validation: Option<Validation>,
    #[schema(value_type = Option<HashMap<String, Value>>)]
    ui_hints: Option<Map<String, Value>>,
    is_indexed: bool,
}

impl From<ConfigView<FieldDefinition>> for AdminField {
    fn from(ConfigView { company, resource: field }: ConfigView<FieldDefinition>) -> Self {
        Self {
            id: field.id.uuid(),
            tenant_id: company.uuid(),
            key: field.key.into(),
            label: field.label.into(),
            datatype: field.datatype,
            required: field.required,
            enum_options: field.choices.0,
            validation: field.validation,
            ui_hints: field.ui_hints.as_ref().map(UiHints::object),
            is_indexed: field.indexed,
        }
    }
}

fields! {
    struct AdminFieldBody {
        key: ConfigKey [required],
        label: Label [required],
        datatype: Datatype [required],
        required: bool,
        choices as "enumOptions": Choices,
        validation: Option<Validation>,
        ui_hints as "uiHints": Option<UiHints>,
        indexed as "isIndexed": bool,
    }
}

impl From<AdminFieldBody> for FieldInput {
    fn from(
        AdminFieldBody { key, label, datatype, required, choices, validation, ui_hints, indexed }: AdminFieldBody,
    ) -> Self {
        Self { key, label, datatype, required, choices, validation, ui_hints, indexed, ..Self::default() }
    }
}

/// List field definitions
#[utoipa::path(get, path = "/directory/field-definitions", params(InCompany, LinkPagination), responses((status = 200, body = Vec<AdminField>)))]
async fn list_fields(
    RequireAuth(context): RequireAuth,
    Query(query): Query<InCompany>,
    pagination: LinkPagination,
) -> HttpResult<LinkPage<AdminField>> {
    let page = config::list::<FieldDefinition>(&context, &query.company, &pagination.page_request).await?;
    Ok(pagination.respond(page))
}

/// Define a custom field
#[utoipa::path(post, path = "/directory/field-definitions", params(InCompany), request_body = AdminFieldBody, responses((status = 201, body = AdminField)))]
async fn create_field(
    RequireAuth(context): RequireAuth,
    Query(query): Query<InCompany>,
    Body(body): Body<AdminFieldBody>,
) -> HttpResult<Created<AdminField>> {
    Ok(created(config::create(&context, &query.company, &FieldInput::from(body)).await?.into()))
}

/// Edit a field definition
#[utoipa::path(patch, path = "/directory/field-definitions/{id}", params(InCompany), request_body = AdminFieldBody, responses((status = 200, body = AdminField)))]
async fn update_field(
    RequireAuth(context): RequireAuth,
    path: Path,
    Query(query): Query<InCompany>,
    Body(body): Body<AdminFieldBody>,
) -> HttpResult<Json<AdminField>> {
    Ok(Json(config::edit(&context, &query.company, path.get("id")?, &FieldInput::from(body)).await?.into()))
}

/// Delete a field definition
#[utoipa::path(delete, path = "/directory/field-definitions/{id}", params(InCompany), responses((status = 200, body = Success)))]
async fn delete_field(
    RequireAuth(context): RequireAuth,
    path: Path,
    Query(query): Query<InCompany>,
) -> HttpResult<Json<Success>> {
    config::delete::<FieldDefinition>(&context, &query.company, path.get("id")?).await?;
    Ok(Json(SUCCESS))
}

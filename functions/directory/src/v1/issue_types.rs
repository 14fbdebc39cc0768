use axum::http::StatusCode;
use deskless_app::companies::config::ConfigView;
use deskless_domain::companies::config::issue_type;
use deskless_domain::companies::config::issue_type::IssueTypeInput;
use deskless_domain::time::Time;
use serde::Serialize;
use utoipa::ToSchema;
use uuid::Uuid;

use crate::IssueTypeBody;

/// An issue type.
#[derive(Serialize, ToSchema)]
struct IssueType {
    id: Uuid,
    company_id: Uuid,
    key: String,
    label: String,
    active: bool,
    created_at: Time,
}

impl From<ConfigView<issue_type::IssueType>> for IssueType {
    fn from(ConfigView { company, resource }: ConfigView<issue_type::IssueType>) -> Self {
        let issue_type::IssueType { id, key, label, active, created_at } = resource;
        Self {
            id: id.uuid(),
            company_id: company.uuid(),
            key: key.into(),
            label: label.into(),
            active,
            created_at,
        }
    }
}

resource_routes! {
    issue_type::IssueType, IssueTypeInput, IssueTypeBody => IssueType, "/api/v1/issue-types", "/api/v1/issue-types/{id}",
    /// List issue types, retired ones included
    ///
    /// Anyone may read those of a company that they name, to create a ticket with it.
    list_issue_types [security((), ("bearer" = []))],
    /// Add an issue type
    create_issue_type,
    /// Read an issue type
    read_issue_type,
    /// Edit an issue type
    update_issue_type,
    retire_issue_type
}

/// Retire an issue type
///
/// It stays on the tickets that have it.
#[utoipa::path(delete, path = "/api/v1/issue-types/{id}", params(InCompany), responses((status = 204)))]
async fn retire_issue_type(
    RequireAuth(context): RequireAuth,
    path: Path,
    Query(query): Query<InCompany>,
) -> HttpResult<StatusCode> {
    config::edit(&context, &query.company, path.get("id")?, &IssueTypeInput::retirement()).await?;
    Ok(StatusCode::NO_CONTENT)
}

use axum::http::StatusCode;
use deskless_app::companies::config::ConfigView;
use deskless_domain::companies::config::Label;
use deskless_domain::id::DepartmentId;
use deskless_domain::tickets::sla;
use deskless_domain::tickets::sla::{BusinessHours, SlaPolicyInput, Targets};
use deskless_domain::time::Time;
use deskless_http::fields;
use serde::Serialize;
use utoipa::ToSchema;
use uuid::Uuid;

/// An SLA policy and its targets.
#[derive(Serialize, ToSchema)]
struct SlaPolicy {
    id: Uuid,
    company_id: Uuid,
    name: String,
    department_id: Option<Uuid>,
    targets: Targets,
    business_hours: Option<BusinessHours>,
    created_at: Time,
}

impl From<ConfigView<sla::SlaPolicy>> for SlaPolicy {
    fn from(ConfigView { company, resource }: ConfigView<sla::SlaPolicy>) -> Self {
        Self {
            id: resource.id.uuid(),
            company_id: company.uuid(),
            name: resource.name.into(),
            department_id: resource.department.map(DepartmentId::uuid),
            targets: resource.targets,
            business_hours: resource.hours,
            created_at: resource.created_at,
        }
    }
}

fields! {
    struct SlaPolicyBody {
        name: Label [required],
        /// Null for the company's default policy. There is at most one default, and one policy for each department.
        department as "department_id": Option<DepartmentId>,
        targets: Targets [required],
        /// Null for around the clock.
        hours as "business_hours": Option<BusinessHours>,
    }
}

impl From<SlaPolicyBody> for SlaPolicyInput {
    fn from(SlaPolicyBody { name, department, targets, hours }: SlaPolicyBody) -> Self {
        Self { name, department, targets, hours }
    }
}

resource_routes! {
    sla::SlaPolicy, SlaPolicyInput, SlaPolicyBody => SlaPolicy, "/api/v1/sla-policies", "/api/v1/sla-policies/{id}",
    /// List SLA policies
    list_sla_policies,
    /// Add an SLA policy
    create_sla_policy,
    /// Read an SLA policy
    read_sla_policy,
    /// Edit an SLA policy
    ///
    /// Deadlines that tickets already have stay as they are.
    update_sla_policy,
    delete_sla_policy
}

/// Delete an SLA policy
#[utoipa::path(delete, path = "/api/v1/sla-policies/{id}", params(InCompany), responses((status = 204)))]
async fn delete_sla_policy(
    RequireAuth(context): RequireAuth,
    path: Path,
    Query(query): Query<InCompany>,
) -> HttpResult<StatusCode> {
    config::delete::<sla::SlaPolicy>(&context, &query.company, path.get("id")?).await?;
    Ok(StatusCode::NO_CONTENT)
}

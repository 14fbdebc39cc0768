use axum::http::StatusCode;
use deskless_app::companies::config::ConfigView;
use deskless_domain::companies::config::Label;
use deskless_domain::identity::organization::{Domains, Notes, Organization, OrganizationInput};
use deskless_domain::time::Time;
use deskless_http::fields;
use serde::Serialize;
use utoipa::ToSchema;
use uuid::Uuid;

/// A business that customers work for. Only staff see it.
#[derive(Serialize, ToSchema)]
struct CustomerOrganization {
    id: Uuid,
    company_id: Uuid,
    name: String,
    domains: Vec<String>,
    notes: String,
    created_at: Time,
}

impl From<ConfigView<Organization>> for CustomerOrganization {
    fn from(ConfigView { company, resource }: ConfigView<Organization>) -> Self {
        Self {
            id: resource.id.uuid(),
            company_id: company.uuid(),
            name: resource.name.into(),
            domains: resource.domains.0.into_iter().map(String::from).collect(),
            notes: resource.notes.into(),
            created_at: resource.created_at,
        }
    }
}

fields! {
    struct OrganizationBody {
        name: Label [required],
        /// Contacts with an address at one of these join. A domain belongs to one organization, and never to a
        /// free mail provider.
        domains: Domains,
        notes: Notes,
    }
}

impl From<OrganizationBody> for OrganizationInput {
    fn from(OrganizationBody { name, domains, notes }: OrganizationBody) -> Self {
        Self { name, domains, notes }
    }
}

resource_routes! {
    Organization, OrganizationInput, OrganizationBody => CustomerOrganization, "/api/v1/organizations", "/api/v1/organizations/{id}",
    /// List organizations
    list_organizations,
    /// Add an organization
    ///
    /// Existing contacts at its domains join it in the background.
    create_organization,
    /// Read an organization
    read_organization,
    /// Edit an organization
    ///
    /// An agent can change only `notes`. Removing a domain removes no member.
    update_organization,
    delete_organization
}

/// Delete an organization
///
/// Its members and their tickets are kept.
#[utoipa::path(delete, path = "/api/v1/organizations/{id}", params(InCompany), responses((status = 204)))]
async fn delete_organization(
    RequireAuth(context): RequireAuth,
    path: Path,
    Query(query): Query<InCompany>,
) -> HttpResult<StatusCode> {
    config::delete::<Organization>(&context, &query.company, path.get("id")?).await?;
    Ok(StatusCode::NO_CONTENT)
}

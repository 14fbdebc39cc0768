use axum::http::StatusCode;
use deskless_app::companies;
use deskless_app::companies::CompanyFields;
use deskless_auth::policy::Action;
use deskless_domain::companies::{Company, CompanyName};
use deskless_domain::handle::{Email, Slug};
use deskless_domain::text::{LongText, Phone};
use deskless_domain::time::Time;
use deskless_http::{
    Api, Body, Created, HttpResult, Json, LinkPage, LinkPagination, Path, RequireAuth, created, fields,
    routes,
};
use serde::Serialize;
use utoipa::ToSchema;

pub fn api() -> Api {
    Api::new().routes(routes!(list_companies, create_company)).routes(routes!(
        read_company,
        update_company,
        delete_company
    ))
}

/// A company.
#[derive(Serialize, ToSchema)]
struct TicketingCompany {
    id: u64,
    name: String,
    slug: String,
    email: String,
    phone: String,
    address: String,
    description: String,
    created_at: Time,
    updated_at: Time,
}

impl From<Company> for TicketingCompany {
    fn from(company: Company) -> Self {
        Self {
            id: company.id.number(),
            name: company.name.into(),
            slug: company.slug.into(),
            email: company.email.into(),
            phone: company.phone.into(),
            address: company.address.into(),
            description: company.description.into(),
            created_at: company.created_at,
            updated_at: company.updated_at,
        }
    }
}

fields! {
    struct TicketingCompanyBody {
        name: CompanyName [required],
        /// Derived from the name if a new company leaves it out.
        slug: Slug,
        email: Email [required],
        phone: Phone,
        address: LongText,
        description: LongText,
    }
}

impl From<TicketingCompanyBody> for CompanyFields {
    fn from(
        TicketingCompanyBody { name, slug, email, phone, address, description }: TicketingCompanyBody,
    ) -> Self {
        Self { name, slug, email, phone, address, description, ..Self::default() }
    }
}

/// List companies
///
/// A superuser gets all of them, an owner their own, and anyone else none.
#[utoipa::path(get, path = "/companies/", params(LinkPagination), responses((status = 200, body = Vec<TicketingCompany>)))]
async fn list_companies(
    RequireAuth(context): RequireAuth,
    pagination: LinkPagination,
) -> HttpResult<LinkPage<TicketingCompany>> {
    Ok(pagination.respond(companies::list(&context, Action::ManageCompany, &pagination.page_request).await?))
}

/// Create a company and become its owner
#[utoipa::path(post, path = "/companies/", request_body = TicketingCompanyBody, responses((status = 201, body = TicketingCompany)))]
async fn create_company(
    RequireAuth(context): RequireAuth,
    Body(body): Body<TicketingCompanyBody>,
) -> HttpResult<Created<TicketingCompany>> {
    let body = TicketingCompanyBody { slug: body.slug.required_without(&body.name), ..body };
    Ok(created(companies::create(&context, &body.into()).await?.into()))
}

/// Read a company
#[utoipa::path(get, path = "/companies/{slug}/", responses((status = 200, body = TicketingCompany)))]
async fn read_company(RequireAuth(context): RequireAuth, path: Path) -> HttpResult<Json<TicketingCompany>> {
    Ok(Json(companies::read(&context, &path.get("slug")?).await?.into()))
}

/// Edit a company
#[utoipa::path(method(put, patch), path = "/companies/{slug}/", request_body = TicketingCompanyBody, responses((status = 200, body = TicketingCompany)))]
async fn update_company(
    RequireAuth(context): RequireAuth,
    path: Path,
    Body(body): Body<TicketingCompanyBody>,
) -> HttpResult<Json<TicketingCompany>> {
    Ok(Json(companies::edit(&context, &path.get("slug")?, &body.into()).await?.into()))
}

/// Delete a company
///
/// Its accounts are left with no company, and everything else that it owns is erased.
#[utoipa::path(delete, path = "/companies/{slug}/", responses((status = 204)))]
async fn delete_company(RequireAuth(context): RequireAuth, path: Path) -> HttpResult<StatusCode> {
    companies::delete(&context, &path.get("slug")?).await?;
    Ok(StatusCode::NO_CONTENT)
}

//! The routes of a company's sending domains.

use axum::http::StatusCode;
use deskless_app::companies::config::{self, ConfigView};
use deskless_domain::identity::mail_domain;
use deskless_domain::mail::sending_domain::{DnsRecordType, DomainStatus, SendingDomain, SendingDomainInput};
use deskless_domain::time::Time;
use deskless_http::wire::v1::InCompany;
use deskless_http::{
    Api, Body, Created, CursorPagination, HttpResult, Json, Page, Path, Query, RequireAuth, created, fields,
    routes,
};
use serde::Serialize;
use utoipa::ToSchema;
use uuid::Uuid;

pub fn api() -> Api {
    Api::new()
        .routes(routes!(list_mail_domains, create_mail_domain))
        .routes(routes!(read_mail_domain, delete_mail_domain))
        .routes(routes!(verify_mail_domain))
}

/// A domain from which the company's mail leaves, once it is verified.
#[derive(Serialize, ToSchema)]
struct MailDomain {
    id: Uuid,
    company_id: Uuid,
    domain: String,
    status: DomainStatus,
    /// What the last check found missing.
    problem: Option<String>,
    /// The records to publish, and to keep. With SES, three CNAME records follow once the TXT record is found.
    records: Vec<DnsRecord>,
    created_at: Time,
}

#[derive(Serialize, ToSchema)]
struct DnsRecord {
    #[serde(rename = "type")]
    kind: DnsRecordType,
    name: String,
    value: String,
}

impl From<ConfigView<SendingDomain>> for MailDomain {
    fn from(ConfigView { company, resource }: ConfigView<SendingDomain>) -> Self {
        let records = resource.records().into_iter();
        Self {
            id: resource.id,
            company_id: company.uuid(),
            domain: resource.domain.into(),
            status: resource.status,
            problem: resource.problem,
            records: records
                .map(|record| DnsRecord { kind: record.kind, name: record.name, value: record.value })
                .collect(),
            created_at: resource.created_at,
        }
    }
}

fields! {
    struct MailDomainBody {
        domain: mail_domain::MailDomain [required],
    }
}

/// List the company's sending domains
#[utoipa::path(get, path = "/api/v1/mail-domains", params(InCompany, CursorPagination), responses((status = 200, body = Page<MailDomain>)))]
async fn list_mail_domains(
    RequireAuth(context): RequireAuth,
    Query(query): Query<InCompany>,
    CursorPagination(page_request): CursorPagination,
) -> HttpResult<Json<Page<MailDomain>>> {
    Ok(Json(config::list::<SendingDomain>(&context, &query.company, &page_request).await?.into()))
}

/// Add a sending domain
///
/// Publish its `records`. They are checked in the background for three days.
#[utoipa::path(post, path = "/api/v1/mail-domains", params(InCompany), request_body = MailDomainBody, responses((status = 201, body = MailDomain)))]
async fn create_mail_domain(
    RequireAuth(context): RequireAuth,
    Query(query): Query<InCompany>,
    Body(body): Body<MailDomainBody>,
) -> HttpResult<Created<MailDomain>> {
    Ok(created(config::create(&context, &query.company, &SendingDomainInput::New(body.domain)).await?.into()))
}

/// Read a sending domain
#[utoipa::path(get, path = "/api/v1/mail-domains/{id}", params(InCompany), responses((status = 200, body = MailDomain)))]
async fn read_mail_domain(
    RequireAuth(context): RequireAuth,
    path: Path,
    Query(query): Query<InCompany>,
) -> HttpResult<Json<MailDomain>> {
    Ok(Json(config::read::<SendingDomain>(&context, &query.company, path.get("id")?).await?.into()))
}

/// Check a sending domain's records now
///
/// The check runs in the background. Read the domain again for its result.
#[utoipa::path(post, path = "/api/v1/mail-domains/{id}/verify", params(InCompany), responses((status = 200, body = MailDomain)))]
async fn verify_mail_domain(
    RequireAuth(context): RequireAuth,
    path: Path,
    Query(query): Query<InCompany>,
) -> HttpResult<Json<MailDomain>> {
    let input = SendingDomainInput::CheckAgain;
    Ok(Json(config::edit(&context, &query.company, path.get("id")?, &input).await?.into()))
}

/// Delete a sending domain
///
/// Mail leaves from the help desk's domain again.
#[utoipa::path(delete, path = "/api/v1/mail-domains/{id}", params(InCompany), responses((status = 204)))]
async fn delete_mail_domain(
    RequireAuth(context): RequireAuth,
    path: Path,
    Query(query): Query<InCompany>,
) -> HttpResult<StatusCode> {
    config::delete::<SendingDomain>(&context, &query.company, path.get("id")?).await?;
    Ok(StatusCode::NO_CONTENT)
}

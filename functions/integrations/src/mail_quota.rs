use deskless_app::mail::quota;
use deskless_domain::time::Time;
use deskless_http::wire::v1::InCompany;
use deskless_http::{Api, HttpResult, Json, Query, RequireAuth, routes};
use serde::Serialize;
use utoipa::ToSchema;

pub fn api() -> Api {
    Api::new().routes(routes!(read_mail_quota))
}

/// The company's daily mail limit, and how much of it is used.
#[derive(Serialize, ToSchema)]
struct MailQuota {
    /// Null for no limit. Emails are not counted then.
    daily_limit: Option<u32>,
    /// Today's emails of all companies that the same account founded.
    sent: u32,
    /// The part of `sent` that was automatic. It may reach half of the limit.
    automatic: u32,
    resets_at: Time,
}

/// Read the daily mail limit
#[utoipa::path(get, path = "/api/v1/mail-quota", params(InCompany), responses((status = 200, body = MailQuota)))]
async fn read_mail_quota(
    RequireAuth(context): RequireAuth,
    Query(query): Query<InCompany>,
) -> HttpResult<Json<MailQuota>> {
    let quota = quota::read(&context, &query.company).await?;
    Ok(Json(MailQuota {
        daily_limit: quota.limit.map(|limit| limit.0),
        sent: quota.usage.sent,
        automatic: quota.usage.automatic,
        resets_at: quota.resets_at,
    }))
}

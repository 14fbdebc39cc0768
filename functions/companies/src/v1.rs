use axum::http::StatusCode;
use deskless_app::companies::CompanyFields;
use deskless_app::{RequestContext, companies};
use deskless_auth::policy::Action;

use deskless_domain::automation::AutoCloseDays;
use deskless_domain::companies::branding::{BrandingFields, LogoImage, WelcomeText};
use deskless_domain::companies::color::Color;
use deskless_domain::companies::{AgentScope, CompanyName, CompanyStatus, Plan};
use deskless_domain::handle::{Email, Slug};
use deskless_domain::id::{DepartmentId, IdRef};
use deskless_domain::locale::Locale;
use deskless_domain::mail::MailName;
use deskless_domain::mail::quota::DailyMailLimit;
use deskless_domain::search::Language;
use deskless_domain::text::{LongText, Phone};
use deskless_domain::time::Time;
use deskless_domain::time_zone::TimeZoneName;
use deskless_http::{
    Api, Body, Created, CursorPagination, HttpResult, Json, Page, Path, RequireAuth, created, fields, routes,
};
use serde::Serialize;
use utoipa::ToSchema;
use uuid::Uuid;

pub fn api() -> Api {
    Api::new()
        .routes(routes!(list_companies, create_company))
        .routes(routes!(read_company, update_company, delete_company))
        .routes(routes!(transfer_company))
}

/// A company and its settings.
#[derive(Serialize, ToSchema)]
struct Company {
    id: Uuid,
    /// The same company's integer id.
    number: u64,
    name: String,
    slug: String,
    email: String,
    phone: String,
    address: String,
    description: String,
    owner_id: Uuid,
    default_department_id: Option<Uuid>,
    /// The part before the `@` in `mail_address`.
    mail_name: Option<String>,
    /// Where its customers write. Null without a mail domain.
    mail_address: Option<String>,
    agent_scope: AgentScope,
    agents_assign: bool,
    /// How many days after it was resolved a ticket closes. Null for never.
    auto_close_days: Option<u16>,
    satisfaction_enabled: bool,
    require_two_factor: bool,
    time_zone: String,
    search_language: Language,
    language: Locale,
    /// The logo's path on this server. Anyone may read it.
    logo_url: Option<String>,
    brand_color: Option<String>,
    welcome_text: String,
    /// How many emails it may send in a day. Null for no limit.
    daily_mail_limit: Option<u32>,
    plan: String,
    status: CompanyStatus,
    created_at: Time,
    updated_at: Time,
}

impl Company {
    fn of(context: &RequestContext, company: deskless_domain::companies::Company) -> Self {
        Self {
            mail_address: context.settings().mail.address_of(&company),
            logo_url: company.branding.logo_url(&company.slug.portal_path()),
            brand_color: company.branding.brand_color.map(String::from),
            welcome_text: company.branding.welcome_text.into(),
            mail_name: company.mailbox.map(|mailbox| mailbox.name.into()),
            id: company.id.uuid(),
            number: company.id.number(),
            name: company.name.into(),
            slug: company.slug.into(),
            email: company.email.into(),
            phone: company.phone.into(),
            address: company.address.into(),
            description: company.description.into(),
            owner_id: company.owner.uuid(),
            default_department_id: company.default_department.map(DepartmentId::uuid),
            agent_scope: company.agent_scope,
            agents_assign: company.agents_assign,
            auto_close_days: company.auto_close_days.map(|days| days.0),
            satisfaction_enabled: company.satisfaction_enabled,
            require_two_factor: company.two_factor_required_since.is_some(),
            time_zone: company.time_zone.to_string(),
            search_language: company.search_language,
            language: company.language,
            daily_mail_limit: company.daily_mail_limit.map(|limit| limit.0),
            plan: company.plan.into(),
            status: company.status,
            created_at: company.created_at,
            updated_at: company.updated_at,
        }
    }
}

fields! {
    struct CompanyBody {
        name: CompanyName [required],
        /// Derived from the name if a new company leaves it out.
        slug: Slug,
        /// The owner's, if a new company leaves it out.
        email: Email,
        phone: Phone,
        address: LongText,
        description: LongText,
        /// For an edit: where a new ticket goes that names no department.
        default_department as "default_department_id": Option<DepartmentId>,
        /// For an edit. A former name still leads to the company, and is given to no other.
        mail_name: Option<MailName>,
        /// Whether agents see and work on every ticket. `own` by default.
        agent_scope: AgentScope,
        /// Whether agents assign the tickets that they see, and change their requester. If so, a reply assigns an unassigned ticket to its author.
        agents_assign: bool,
        /// Resolved tickets close after so many days, and nobody is notified. Null, the default, for never.
        auto_close_days: Option<AutoCloseDays>,
        /// Whether requesters are asked for a rating, and can give one. False by default.
        satisfaction_enabled: bool,
        /// Whether staff must set up two-factor sign-in before they can do anything else. False by default.
        require_two_factor: bool,
        /// Where days begin in filters and reports. `UTC` by default. A change counts every ticket again.
        time_zone: TimeZoneName,
        /// The language whose word forms `search` finds. `english` by default. A change indexes every ticket again.
        search_language: Language,
        /// What customers read if neither their browser nor their profile has a language of ours. `en` by default.
        language: Locale,
        /// A PNG, JPEG, GIF or WebP image of at most 200,000 bytes, in Base64. Null removes the logo.
        logo: Option<LogoImage>,
        /// For the buttons and links of the portal and of customers' mail. They use a shade of it that stays readable.
        brand_color: Option<Color>,
        /// Plain text for the portal's front page and for the acknowledgement of a new ticket.
        welcome_text: WelcomeText,
        /// For a superuser's edit. Null removes the limit.
        daily_mail_limit: Option<DailyMailLimit>,
        /// For a superuser's edit.
        plan: Plan,
        /// For a superuser's edit.
        status: CompanyStatus,
    }
}

impl From<CompanyBody> for CompanyFields {
    fn from(body: CompanyBody) -> Self {
        Self {
            name: body.name,
            slug: body.slug,
            email: body.email,
            phone: body.phone,
            address: body.address,
            description: body.description,
            default_department: body.default_department,
            mail_name: body.mail_name.unless_null(),
            agent_scope: body.agent_scope,
            agents_assign: body.agents_assign,
            auto_close_days: body.auto_close_days,
            satisfaction_enabled: body.satisfaction_enabled,
            require_two_factor: body.require_two_factor,
            time_zone: body.time_zone,
            search_language: body.search_language,
            language: body.language,
            branding: BrandingFields {
                logo: body.logo,
                brand_color: body.brand_color,
                welcome_text: body.welcome_text,
            },
            daily_mail_limit: body.daily_mail_limit,
            plan: body.plan,
            status: body.status,
        }
    }
}

/// List the caller's company, or all of them for a superuser
#[utoipa::path(get, path = "/api/v1/companies", params(CursorPagination), responses((status = 200, body = Page<Company>)))]
async fn list_companies(
    RequireAuth(context): RequireAuth,
    CursorPagination(page_request): CursorPagination,
) -> HttpResult<Json<Page<Company>>> {
    let page = companies::list(&context, Action::ReadCompany, &page_request).await?;
    Ok(Json(page.map(|company| Company::of(&context, company)).into()))
}

/// Create a company and become its owner
#[utoipa::path(post, path = "/api/v1/companies", request_body = CompanyBody, responses((status = 201, body = Company)))]
async fn create_company(
    RequireAuth(context): RequireAuth,
    Body(body): Body<CompanyBody>,
) -> HttpResult<Created<Company>> {
    Ok(created(Company::of(&context, companies::create(&context, &body.into()).await?)))
}

/// Read a company
#[utoipa::path(get, path = "/api/v1/companies/{slug}", responses((status = 200, body = Company)))]
async fn read_company(RequireAuth(context): RequireAuth, path: Path) -> HttpResult<Json<Company>> {
    Ok(Json(Company::of(&context, companies::read(&context, &path.get("slug")?).await?)))
}

/// Edit or suspend a company
#[utoipa::path(patch, path = "/api/v1/companies/{slug}", request_body = CompanyBody, responses((status = 200, body = Company)))]
async fn update_company(
    RequireAuth(context): RequireAuth,
    path: Path,
    Body(body): Body<CompanyBody>,
) -> HttpResult<Json<Company>> {
    Ok(Json(Company::of(&context, companies::edit(&context, &path.get("slug")?, &body.into()).await?)))
}

/// Delete a company
///
/// Its accounts are left with no company, and everything else that it owns is erased.
#[utoipa::path(delete, path = "/api/v1/companies/{slug}", responses((status = 204)))]
async fn delete_company(RequireAuth(context): RequireAuth, path: Path) -> HttpResult<StatusCode> {
    companies::delete(&context, &path.get("slug")?).await?;
    Ok(StatusCode::NO_CONTENT)
}

fields! {
    struct Transfer {
        user_id: IdRef [required],
    }
}

/// Make another member the owner
///
/// The former owner becomes an admin.
#[utoipa::path(post, path = "/api/v1/companies/{slug}/transfer", request_body = Transfer, responses((status = 200, body = Company)))]
async fn transfer_company(
    RequireAuth(context): RequireAuth,
    path: Path,
    Body(body): Body<Transfer>,
) -> HttpResult<Json<Company>> {
    Ok(Json(Company::of(&context, companies::transfer(&context, &path.get("slug")?, &body.user_id).await?)))
}

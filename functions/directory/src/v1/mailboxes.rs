use axum::http::StatusCode;
use deskless_app::companies::config::ConfigView;
use deskless_domain::handle::Email;
use deskless_domain::id::DepartmentId;
use deskless_domain::mail::mailbox::{self, MailboxInput, MailboxName};
use deskless_domain::time::Time;
use deskless_http::fields;
use serde::Serialize;
use utoipa::ToSchema;
use uuid::Uuid;

/// One of the company's own addresses, which forwards to the help desk.
#[derive(Serialize, ToSchema)]
struct Mailbox {
    id: Uuid,
    company_id: Uuid,
    address: String,
    name: String,
    department_id: Option<Uuid>,
    created_at: Time,
}

impl From<ConfigView<mailbox::Mailbox>> for Mailbox {
    fn from(ConfigView { company, resource }: ConfigView<mailbox::Mailbox>) -> Self {
        Self {
            id: resource.id.uuid(),
            company_id: company.uuid(),
            address: resource.address.into(),
            name: resource.name.into(),
            department_id: resource.department.map(DepartmentId::uuid),
            created_at: resource.created_at,
        }
    }
}

fields! {
    struct MailboxBody {
        address: Email [required],
        /// The sender's name in answers from this address. The company's name if it is blank.
        name: MailboxName,
        /// Where new mail to this address goes. The company's default department if it is null.
        department_id: Option<DepartmentId>,
    }
}

impl From<MailboxBody> for MailboxInput {
    fn from(MailboxBody { address, name, department_id }: MailboxBody) -> Self {
        Self { address, name, department: department_id }
    }
}

resource_routes! {
    mailbox::Mailbox, MailboxInput, MailboxBody => Mailbox, "/api/v1/mailboxes", "/api/v1/mailboxes/{id}",
    /// List the company's own addresses
    list_mailboxes,
    /// Add one of the company's own addresses
    ///
    /// Forward it to the company's `mail_address`. Answers come from it once its domain is verified.
    create_mailbox,
    /// Read a mailbox
    read_mailbox,
    /// Edit a mailbox
    update_mailbox,
    delete_mailbox
}

/// Delete a mailbox
///
/// Its tickets are kept.
#[utoipa::path(delete, path = "/api/v1/mailboxes/{id}", params(InCompany), responses((status = 204)))]
async fn delete_mailbox(
    RequireAuth(context): RequireAuth,
    path: Path,
    Query(query): Query<InCompany>,
) -> HttpResult<StatusCode> {
    config::delete::<mailbox::Mailbox>(&context, &query.company, path.get("id")?).await?;
    Ok(StatusCode::NO_CONTENT)
}

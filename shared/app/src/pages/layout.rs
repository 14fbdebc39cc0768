use std::time::Duration;

use deskless_auth::Caller;
use deskless_auth::policy::{Action, CompanyAccess};
use deskless_auth::token::Claims;
use deskless_domain::companies::Company;
use deskless_domain::companies::config::CompanyConfig;
use deskless_domain::identity::person::Person;
use deskless_store::{Pagination, keys, lists};
use futures::try_join;
use uuid::Uuid;

use crate::companies::config::load_config;
use crate::{Error, RequestContext, Result};

/// Unread notifications are counted this far.
pub const UNREAD_COUNTED: usize = 10;
/// As many as one round trip reads.
const STAFF_LISTED: usize = 300;

/// What surrounds every page of someone who is signed in.
pub struct LayoutData {
    pub caller: Caller,
    /// `None` for someone with no company, or a suspended one.
    pub own_company: Option<CompanyAccess>,
    pub config: CompanyConfig,
    /// The company's staff by name, for those who are among them.
    pub staff: Vec<Person>,
    pub unread: usize,
    /// A token and its life, to replace one that names a former company, which would cost every page a round trip.
    pub renewed: Option<(String, Duration)>,
}

pub async fn layout(context: &RequestContext) -> Result<LayoutData> {
    let mut work = context.begin();
    context
        .company_hint()
        .into_iter()
        .for_each(|company| work.loader.prefetch(keys::company_config(company)));
    let caller = work.caller().await?;
    let (me, own_company, table) = (caller.person(), caller.own_company().ok(), work.table);
    let config = async {
        match &own_company {
            Some(own_company) => load_config(&mut work, own_company).await,
            None => Ok(CompanyConfig::empty(Uuid::nil().into())),
        }
    };
    let staff = async {
        let Some(own_company) = own_company.as_ref().filter(|own_company| own_company.is_staff()) else {
            return Ok(Vec::new());
        };
        let (list, pagination) =
            (lists::staff(own_company.company_id()), Pagination::new(None, STAFF_LISTED).single_pass(true));
        Ok(table
            .page(&list, pagination, |person| own_company.member(Some(person)))
            .await?
            .into_items()
            .collect())
    };
    let unread = async {
        let (list, pagination) =
            (lists::notifications(me.id, true), Pagination::new(None, UNREAD_COUNTED).single_pass(true));
        Ok(table.page(&list, pagination, Some).await?.rows.len())
    };
    let (config, mut staff, unread): (_, Vec<Person>, _) = try_join!(config, staff, unread)?;
    staff.sort_by_cached_key(|person| person.display_name().to_lowercase());
    let stale = Some(context.claims()?).filter(|claims| claims.company_hint != me.company);
    let renew = |claims: &Claims| {
        Ok::<_, Error>((
            context.app.sign(&claims.with_company_hint(me.company))?,
            claims.expires_at().since(context.app.clock.now()),
        ))
    };
    let renewed = stale.map(renew).transpose()?;
    Ok(LayoutData { caller, own_company, config, staff, unread, renewed })
}

impl LayoutData {
    pub fn me(&self) -> &Person {
        self.caller.person()
    }

    /// Whether the caller may do this in their own company.
    pub fn may(&self, action: Action) -> bool {
        self.own_company.as_ref().is_some_and(|own_company| own_company.may(action))
    }

    pub fn company(&self) -> Option<&Company> {
        self.own_company.as_ref()?.company().ok()
    }
}

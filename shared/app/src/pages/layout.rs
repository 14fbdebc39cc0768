//! The data that every page of the console needs: the caller, their company, its staff, the saved views and
//! the unread count.

use std::time::Duration;

use deskless_auth::Caller;
use deskless_auth::policy::{Action, CompanyAccess};
use deskless_domain::companies::Company;
use deskless_domain::companies::config::CompanyConfig;
use deskless_domain::id::PersonId;
use deskless_domain::identity::person::Person;
use deskless_domain::notifications::Notification;
use deskless_domain::tickets::view::View;
use deskless_store::{Pagination, Table, lists};
use futures::try_join;
use uuid::Uuid;

use crate::companies::config::{load_config, prefetch_own_config};
use crate::mail::quarantine;
use crate::tickets::views::visible_views;
use crate::{RequestContext, Result};

/// Counting unread notifications stops at this number.
pub const MAX_UNREAD_COUNT: usize = 10;
/// The most staff that one round trip reads.
pub const STAFF_LISTED: usize = 300;

/// The data for the layout around every page of a signed-in user.
pub struct LayoutData {
    pub caller: Caller,
    /// `None` if the caller has no company, or if it is suspended.
    pub own_company: Option<CompanyAccess>,
    pub config: CompanyConfig,
    /// The company's first [`STAFF_LISTED`] staff, sorted by name. It is empty unless the caller is staff.
    pub staff: Vec<Person>,
    /// Whether the company may have staff beyond those.
    pub has_more_staff: bool,
    /// The shared views and the caller's own. It is empty unless the caller is staff.
    pub views: Vec<View>,
    pub unread: usize,
    /// For admins: how many messages are in the quarantine, up to [`quarantine::MAX_COUNTED`].
    pub quarantined: usize,
    /// A new token and its lifetime, if the caller's token has an outdated company hint. An outdated hint
    /// would cost every page an extra round trip.
    pub renewed: Option<(String, Duration)>,
}

pub async fn layout(context: &RequestContext) -> Result<LayoutData> {
    let mut work = context.begin();
    prefetch_own_config(&mut work);
    let caller = work.caller().await?;
    let me = caller.person();
    let own_company = caller.own_company().ok();
    let staff_access = own_company.as_ref().filter(|own_company| own_company.is_staff());
    let table = work.table;
    let config = async {
        match &own_company {
            Some(own_company) => load_config(&mut work, own_company).await,
            None => Ok(CompanyConfig::empty(Uuid::nil().into())),
        }
    };
    let views = async {
        match staff_access {
            Some(access) => visible_views(table, access, me.id).await,
            None => Ok(Vec::new()),
        }
    };
    let quarantined = async {
        match own_company.as_ref().filter(|own_company| own_company.may(Action::HandleMail)) {
            Some(own_company) => quarantine::count(table, own_company, context.app.clock.now()).await,
            None => Ok(0),
        }
    };
    let (config, staff, views, unread, quarantined) = try_join!(
        config,
        first_staff(table, staff_access),
        views,
        count_unread(table, &caller),
        quarantined
    )?;
    let has_more_staff = staff.len() >= STAFF_LISTED;
    let renewed = renewed_token(context, me)?;
    Ok(LayoutData { caller, own_company, config, staff, has_more_staff, views, unread, quarantined, renewed })
}

async fn first_staff(table: &Table, staff_access: Option<&CompanyAccess>) -> Result<Vec<Person>> {
    let Some(access) = staff_access else { return Ok(Vec::new()) };
    let list = lists::staff(access.company_id());
    let pagination = Pagination::new(None, STAFF_LISTED).single_pass(true);
    let page = table.page(&list, pagination, |person| access.member(Some(person))).await?;
    let mut staff: Vec<Person> = page.into_items().collect();
    staff.sort_by_cached_key(|person| person.display_name().to_lowercase());
    Ok(staff)
}

async fn count_unread(table: &Table, caller: &Caller) -> Result<usize> {
    let list = lists::notifications(caller.person().id, true);
    let pagination = Pagination::new(None, MAX_UNREAD_COUNT).single_pass(true);
    let visible = |notification: Notification| caller.reaches(notification.company).then_some(());
    Ok(table.page(&list, pagination, visible).await?.rows.len())
}

fn renewed_token(context: &RequestContext, me: &Person) -> Result<Option<(String, Duration)>> {
    let claims = context.claims()?;
    if claims.company_hint == me.company {
        return Ok(None);
    }
    let token = context.app.sign(&claims.with_company_hint(me.company))?;
    Ok(Some((token, claims.expires_at().since(context.app.clock.now()))))
}

impl LayoutData {
    pub fn me(&self) -> &Person {
        self.caller.person()
    }

    pub fn colleague(&self, id: PersonId) -> Option<&Person> {
        self.staff.iter().find(|person| person.id == id)
    }

    /// Adds those of `staff` who are not listed yet.
    pub fn add_staff(&mut self, staff: Vec<Person>) {
        for person in staff {
            if self.colleague(person.id).is_none() {
                self.staff.push(person);
            }
        }
    }

    /// Whether the caller may do this in their own company.
    pub fn may(&self, action: Action) -> bool {
        self.own_company.as_ref().is_some_and(|own_company| own_company.may(action))
    }

    pub fn company(&self) -> Option<&Company> {
        self.own_company.as_ref()?.company().ok()
    }
}

//! A company's customers as its staff see them: with their organization and the notes about them.

use deskless_auth::policy::{AccessDenied, Action, CompanyAccess};
use deskless_domain::id::IdRef;
use deskless_domain::identity::organization::{Organization, OrganizationId};
use deskless_domain::identity::person::Person;
use deskless_domain::identity::search::PersonQuery;
use deskless_domain::input::{Field, ValidationErrors};
use deskless_domain::search::Query;
use deskless_store::lists::{StatusPartitions, TicketList};
use deskless_store::{Pagination, PeopleGroup, keys, lists};

use super::organizations;
use super::people::{self, CustomerFields, PersonEdit, save_person};
use crate::context::{UnitOfWork, retry_on_conflict};
use crate::{Error, PageRequest, Paginated, RequestContext, Result};

/// An agent who does not see all customers must see one of a customer's latest tickets, of this many.
const TICKETS_CHECKED: usize = 100;

pub struct CustomerView {
    pub person: Person,
    pub organization: Option<Organization>,
}

pub enum CustomerFilter {
    /// The customers who match. A blank query lists all, newest first.
    Search(Field<Query>),
    InOrganization(OrganizationId),
}

/// Lists customers, for a caller who sees them all.
pub async fn list(
    context: &RequestContext,
    filter: &CustomerFilter,
    page_request: &PageRequest,
) -> Result<Paginated<CustomerView>> {
    let mut work = context.begin();
    let access = work.require_company_access(&Field::default(), Action::WorkTickets).await?;
    if !access.sees_all_customers() {
        return Err(AccessDenied::Forbidden.into());
    }
    let company = access.company_id();
    let mut errors = ValidationErrors::default();
    let (list, query) = match filter {
        CustomerFilter::Search(text) => {
            (lists::members(company), errors.optional(text).as_ref().and_then(PersonQuery::new))
        }
        CustomerFilter::InOrganization(id) => (lists::organization_members(company, *id), None),
    };
    let pagination = context.finish_with_pagination(page_request, errors)?;
    let authorize = |person| access.customer(Some(person), []);
    let page = match query {
        Some(query) => {
            work.table
                .search_people(company, &[PeopleGroup::Customers], &query, pagination, authorize)
                .await?
        }
        None => work.table.page(&list.newest_first(), pagination, authorize).await?,
    };

    let Paginated { items: people, next } = context.paginated(page_request, page);
    for person in &people {
        organizations::prefetch(&mut work.loader, company, person.organization_id);
    }
    let mut items = Vec::new();
    for person in people {
        items.push(CustomerView::load(&mut work, &access, person).await?);
    }
    Ok(Paginated { items, next })
}

pub async fn read(context: &RequestContext, id: IdRef) -> Result<CustomerView> {
    let mut work = context.begin();
    let (access, person) = authorize_customer(&mut work, id).await?;
    CustomerView::load(&mut work, &access, person).await
}

pub async fn edit(context: &RequestContext, id: IdRef, fields: &CustomerFields) -> Result<Person> {
    retry_on_conflict(|| async {
        let mut work = context.begin();
        let (access, before) = authorize_customer(&mut work, id).await?;
        let transaction = work.transaction(access.allow(Action::WorkTickets)?);
        let mut errors = ValidationErrors::default();
        let mut after = before.clone();
        fields.apply(&mut work.loader, &mut after, &mut errors).await?;
        errors.finish()?;
        save_person(&work, transaction, &before, after).await
    })
    .await
}

/// Like [`people::read`], where an agent also reads the customers whom they see.
pub async fn read_person(context: &RequestContext, id: IdRef) -> Result<Person> {
    match people::read(context, id).await {
        Err(Error::Denied(AccessDenied::OtherCompany)) => {
            Ok(authorize_customer(&mut context.begin(), id).await?.1)
        }
        outcome => outcome,
    }
}

/// Like [`people::edit`], where an agent also edits the organization and notes of the customers whom they see.
pub async fn edit_person(context: &RequestContext, id: IdRef, changes: &PersonEdit) -> Result<Person> {
    match people::edit(context, id, changes).await {
        Err(Error::Denied(AccessDenied::OtherCompany)) if changes.has_only_customer_fields() => {
            edit(context, id, &changes.membership.customer).await
        }
        Err(Error::Denied(AccessDenied::OtherCompany)) => {
            authorize_customer(&mut context.begin(), id).await?;
            Err(AccessDenied::Forbidden.into())
        }
        outcome => outcome,
    }
}

async fn authorize_customer(work: &mut UnitOfWork<'_>, id: IdRef) -> Result<(CompanyAccess, Person)> {
    work.loader.prefetch(keys::person(id));
    let access = work.caller().await?.own_company()?;
    let mut tickets = Vec::new();
    if access.is_staff() && !access.sees_all_customers() {
        let list = lists::tickets(access.company_id(), &[TicketList::RequestedBy(id)], StatusPartitions::All);
        let latest = Pagination::new(None, TICKETS_CHECKED).single_pass(true);
        tickets.extend(
            work.table.page(&list, latest, |ticket| access.ticket(Some(ticket)).ok()).await?.into_items(),
        );
    }
    let person = access.customer(work.person(id).await?, &tickets).ok_or(AccessDenied::NotFound)?;
    Ok((access, person))
}

impl CustomerView {
    pub(crate) async fn load(
        work: &mut UnitOfWork<'_>,
        access: &CompanyAccess,
        person: Person,
    ) -> Result<Self> {
        let organization = organizations::load(&mut work.loader, access, person.organization_id).await?;
        Ok(Self { person, organization })
    }
}

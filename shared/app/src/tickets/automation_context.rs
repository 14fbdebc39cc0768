//! Loading a company's rules, and the records that rules and macros name.
//!
//! These are read with a writer's grant, whoever the writer is. So none of them may be shown to a caller who is not
//! staff.

#![expect(clippy::disallowed_methods, reason = "this loads the records for automation")]

use deskless_auth::policy::{AccessDenied, Grant};
use deskless_domain::automation::rules::RuleSet;
use deskless_domain::automation::{AutomationContext, Reference};
use deskless_domain::companies::Company;
use deskless_domain::companies::config::CompanyConfig;
use deskless_domain::id::CompanyId;
use deskless_domain::identity::organization::Organization;
use deskless_domain::mail::mailbox::Mailbox;
use deskless_domain::tickets::Ticket;
use deskless_store::{BatchLoader, keys};

use crate::Result;

pub(crate) async fn load_rules(loader: &mut BatchLoader<'_>, grant: Grant) -> Result<RuleSet> {
    let company = company_of(grant)?;
    Ok(grant.open_for_automation(loader.get(keys::rules(company)).await?).unwrap_or(RuleSet::empty(company)))
}

/// `None` if the company has been deleted.
pub(super) async fn load_company(loader: &mut BatchLoader<'_>, grant: Grant) -> Result<Option<Company>> {
    Ok(grant.open_for_automation(loader.get(keys::company(company_of(grant)?)).await?))
}

/// The records that a ticket's conditions and placeholders read.
pub(crate) fn references_of(ticket: &Ticket) -> impl Iterator<Item = Reference> {
    let people = ticket.requester.into_iter().chain(ticket.assignee);
    people.map(|person| Reference::Person(person.into())).chain(ticket.mailbox.map(Reference::Mailbox))
}

/// Takes at most one round trip.
pub(crate) async fn load_context(
    loader: &mut BatchLoader<'_>,
    grant: Grant,
    references: Vec<Reference>,
) -> Result<AutomationContext> {
    let id = company_of(grant)?;
    let mut distinct = Vec::new();
    for reference in references {
        if !distinct.contains(&reference) {
            prefetch_reference(loader, id, &reference);
            distinct.push(reference);
        }
    }
    loader.prefetch(keys::company_config(id));
    let company = load_company(loader, grant).await?.ok_or(AccessDenied::NotFound)?;
    let config = grant.open_for_automation(loader.get(keys::company_config(id)).await?);
    let mut context = AutomationContext::new(&company, config.unwrap_or(CompanyConfig::empty(id)));
    for reference in distinct {
        add_record(&mut context, loader, grant, reference).await?;
    }
    Ok(context)
}

fn prefetch_reference(loader: &mut BatchLoader, company: CompanyId, reference: &Reference) {
    match reference {
        Reference::Person(person) => loader.prefetch(keys::person(*person)),
        Reference::Organization(id) => loader.prefetch(keys::config_item::<Organization>(company, id.uuid())),
        Reference::Mailbox(id) => loader.prefetch(keys::config_item::<Mailbox>(company, id.uuid())),
        Reference::MailboxAddress(address) => {
            loader.prefetch(keys::config_item_by_name::<Mailbox>(company, address.as_str()));
        }
    }
}

async fn add_record(
    context: &mut AutomationContext,
    loader: &mut BatchLoader<'_>,
    grant: Grant,
    reference: Reference,
) -> Result<()> {
    let company = context.config.company;
    match reference {
        Reference::Person(person) => {
            context.people.extend(grant.open_for_automation(loader.get(keys::person(person)).await?));
        }
        Reference::Organization(id) => {
            let exists = loader.exists(keys::config_item::<Organization>(company, id.uuid())).await?;
            context.organizations.extend(exists.then_some(id));
        }
        Reference::Mailbox(id) => {
            let item = loader.get(keys::config_item::<Mailbox>(company, id.uuid())).await?;
            context.mailboxes.extend(grant.open_for_automation(item).map(|item| item.resource));
        }
        Reference::MailboxAddress(address) => {
            let exists =
                loader.exists(keys::config_item_by_name::<Mailbox>(company, address.as_str())).await?;
            context.mailbox_addresses.extend(exists.then_some(address));
        }
    }
    Ok(())
}

fn company_of(grant: Grant) -> Result<CompanyId> {
    Ok(grant.company().ok_or(AccessDenied::NotFound)?)
}

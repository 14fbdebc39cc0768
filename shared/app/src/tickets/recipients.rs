//! Turning the addresses in a message's To, Cc and Bcc into contacts.

use deskless_auth::policy::{Action, AuthorizedTicket, CompanyAccess};
use deskless_domain::handle::{Email, Handle};
use deskless_domain::id::PersonId;
use deskless_domain::input::{Field, FieldError, ValidationErrors};
use deskless_domain::mail::mailbox::{Mailbox, Mailboxes};
use deskless_domain::mail::recipients::{Addresses, Recipients};
use deskless_domain::tickets::conversation::Visibility;
use deskless_domain::tickets::{Participants, Ticket};
use deskless_store::{keys, lists};

use crate::Result;
use crate::context::UnitOfWork;
use crate::identity::contacts::{self, ContactAddress};
use crate::identity::summaries::customer_addresses;

#[derive(Default)]
pub struct RecipientFields {
    /// The third parties to whom a note is mailed, in a side conversation.
    pub to: Field<Addresses>,
    pub cc: Field<Addresses>,
    pub bcc: Field<Addresses>,
    /// True by default.
    pub include_conversation: Field<bool>,
}

/// The addresses of a request that has passed validation.
pub(super) struct ValidAddresses {
    to: Addresses,
    cc: Addresses,
    bcc: Addresses,
    includes_conversation: bool,
}

impl RecipientFields {
    /// Reads nothing from the table unless an address is given.
    pub(super) async fn validate(
        &self,
        work: &mut UnitOfWork<'_>,
        access: &CompanyAccess,
        ticket: &AuthorizedTicket,
        visibility: Visibility,
        errors: &mut ValidationErrors,
    ) -> Result<ValidAddresses> {
        let [to, cc, bcc] =
            [&self.to, &self.cc, &self.bcc].map(|field| errors.optional(field).unwrap_or_default());
        let includes_conversation =
            errors.optional(&self.include_conversation).unwrap_or(true) && !to.0.is_empty();
        let mut valid = ValidAddresses { to, cc, bcc, includes_conversation };
        if self.to.get().is_some_and(|to| to.0.is_empty()) {
            errors.add("to", FieldError::other("Give at least one address."));
        }
        if valid.by_field().next().is_none() {
            return Ok(valid);
        }
        ticket.allow(Action::WorkTickets)?;

        let is_note = visibility == Visibility::Internal;
        let customers = Addresses(customer_addresses(&mut work.loader, access, ticket).await?);
        let own = own_addresses(work, access, valid.by_field().map(|(_, address)| address).collect()).await?;
        for (field, address) in valid.by_field() {
            let problem = match address {
                // Only the request to forward has the field `to`.
                _ if is_note && !self.to.is_supported() => "cannot get a note. Forward the ticket instead",
                _ if own.contains(address) => "is the help desk's own address",
                _ if is_note && customers.contains(address) => {
                    "is a customer of this ticket. Send a reply instead"
                }
                _ if valid.is_repeated(field, address) => "is listed twice",
                _ => continue,
            };
            errors.add(field, FieldError::other(format!("{address} {problem}.")));
        }
        // Customers get every reply anyway.
        valid.cc.0.retain(|address| !customers.contains(address));
        valid.bcc.0.retain(|address| !customers.contains(address));
        if !is_note && ticket.participants.len() + valid.cc.0.len() > Participants::MAX {
            let limit = format!("A ticket can have at most {} people in Cc.", Participants::MAX);
            errors.add("cc", FieldError::other(limit));
        }
        Ok(valid)
    }
}

impl ValidAddresses {
    /// Finds or creates the contacts. For a reply, those in Cc become participants of `ticket`.
    pub(super) async fn into_recipients(
        self,
        work: &UnitOfWork<'_>,
        access: &CompanyAccess,
        ticket: &mut Ticket,
    ) -> Result<Recipients> {
        let recipients = Recipients {
            to: contacts_at(work, access, "to", self.to).await?,
            cc: contacts_at(work, access, "cc", self.cc).await?,
            bcc: contacts_at(work, access, "bcc", self.bcc).await?,
            includes_conversation: self.includes_conversation,
        };
        if recipients.to.is_empty() {
            let joining: Vec<_> =
                recipients.cc.iter().filter(|person| !ticket.has_customer(**person)).collect();
            ticket.participants.extend(joining);
        }
        Ok(recipients)
    }

    fn by_field(&self) -> impl Iterator<Item = (&'static str, &Email)> {
        let lists = [("to", &self.to), ("cc", &self.cc), ("bcc", &self.bcc)];
        lists
            .into_iter()
            .flat_map(|(field, addresses)| addresses.0.iter().map(move |address| (field, address)))
    }

    fn is_repeated(&self, field: &str, address: &Email) -> bool {
        (field != "to" && self.to.contains(address)) || (field == "bcc" && self.cc.contains(address))
    }
}

/// Each contact is created in a transaction of its own, since sixty would not fit in the comment's.
async fn contacts_at(
    work: &UnitOfWork<'_>,
    access: &CompanyAccess,
    field: &str,
    addresses: Addresses,
) -> Result<Vec<PersonId>> {
    let mut ids = Vec::new();
    for email in addresses.0 {
        let grant = access.allow(Action::WorkTickets)?;
        let address = ContactAddress::new(email, None);
        let authorize = |contact| access.member(Some(contact));
        let contact =
            contacts::find_or_create(work.table, &work.context.app.clock, grant, &address, authorize).await?;
        if !contact.is_active() {
            let error = FieldError::other(format!("{} is deactivated.", address.email));
            return Err(ValidationErrors::one(field, error).into());
        }
        ids.push(contact.id);
    }
    Ok(ids)
}

/// Those of `addresses` whose mail would come back to the help desk. The company's `email` is taken for one of
/// them unless it is a person's, such as the owner's.
pub(super) async fn own_addresses(
    work: &mut UnitOfWork<'_>,
    access: &CompanyAccess,
    addresses: Vec<&Email>,
) -> Result<Addresses> {
    let items = work.table.all(&lists::config_items::<Mailbox>(access.company_id())).await?;
    let mailboxes = items.into_iter().filter_map(|item| access.config_item(Some(item)).ok());
    let mailboxes = Mailboxes(mailboxes.map(|item| item.resource).collect());
    let mut own = Vec::new();
    for address in addresses {
        let is_listed = work.context.settings().mail.is_own(address.as_str()) || mailboxes.contains(address);
        let is_company_email = address.matches(&access.company()?.email);
        if is_listed || (is_company_email && !work.loader.exists(keys::account_by_email(address)).await?) {
            own.push(address.clone());
        }
    }
    Ok(Addresses(own))
}

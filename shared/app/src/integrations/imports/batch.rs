//! The steps of importing one batch.

use deskless_auth::policy::{Action, AuthorizedTicket, CompanyAccess};
use deskless_domain::companies::config::CompanyConfig;
use deskless_domain::id::{PersonId, TicketId};
use deskless_domain::identity::person::Person;
use deskless_domain::input::{FieldError, ValidationErrors};
use deskless_domain::integrations::import::{Comparison, ImportedTicket, ImportedTickets, Outcome};
use deskless_domain::mail::mailbox::Mailboxes;
use deskless_domain::tickets::conversation::Attachment;
use deskless_domain::tickets::{Channel, ExternalId, Ticket};
use deskless_domain::time::Clock;
use deskless_store::{Table, Transaction, keys, lists};
use futures::{StreamExt, TryStreamExt, stream};

use super::contacts::ContactCache;
use super::ticket_match::TicketMatch;
use crate::context::TICKETS_AT_ONCE;
use crate::{Error, Result};

#[derive(Clone, Copy)]
pub(super) struct Mode {
    /// Validates and compares, and stores nothing.
    pub is_dry_run: bool,
    pub updates: bool,
    /// Leaves out a value that the company's config refuses, with a warning. Otherwise its ticket is invalid.
    pub skips_invalid_values: bool,
}

/// Who imports, and how.
pub(super) struct Importer<'a> {
    pub table: &'a Table,
    pub clock: &'a Clock,
    pub access: CompanyAccess,
    pub person: PersonId,
    pub mode: Mode,
}

/// What all the tickets of one batch share.
pub(super) struct ImportBatch<'a> {
    pub importer: &'a Importer<'a>,
    pub config: CompanyConfig,
    pub mailboxes: Mailboxes,
    pub staff: Vec<Person>,
    pub contacts: ContactCache,
}

pub struct TicketResult {
    pub external_id: Option<ExternalId>,
    pub outcome: Outcome,
    /// For a ticket that was imported before.
    pub comparison: Option<Comparison>,
    /// The fields in which it differs from the stored ticket, or did before the update.
    pub differences: Vec<&'static str>,
    /// `None` if it is invalid, or new in a dry run.
    pub ticket: Option<TicketId>,
    pub problems: ValidationErrors,
    pub warnings: Vec<String>,
    /// The files that still need an upload, each with its index among those that were sent.
    pub missing_files: Vec<(usize, Attachment)>,
}

impl TicketResult {
    fn new(external_id: Option<ExternalId>, outcome: Outcome) -> Self {
        Self {
            external_id,
            outcome,
            comparison: None,
            differences: Vec::new(),
            ticket: None,
            problems: ValidationErrors::default(),
            warnings: Vec::new(),
            missing_files: Vec::new(),
        }
    }

    fn invalid(external_id: Option<ExternalId>, problems: ValidationErrors) -> Self {
        Self { problems, ..Self::new(external_id, Outcome::Invalid) }
    }
}

/// What is to be done with one ticket of the batch.
enum Plan<'t> {
    Nothing,
    Create(&'t ImportedTicket, Box<Ticket>),
    /// A ticket that has errors cannot be compared, so it only gets the comments and files that it lacks.
    Existing {
        imported: &'t ImportedTicket,
        stored: &'t Ticket,
        has_errors: bool,
    },
}

impl Importer<'_> {
    /// Returns a result for each ticket, in their order.
    pub async fn import(&self, ImportedTickets(tickets): &ImportedTickets) -> Result<Vec<TicketResult>> {
        let valid: Vec<_> = tickets.iter().flatten().collect();
        let existing = self.find_existing(&valid).await?;
        let batch = self.prepare(&valid, &existing).await?;

        let mut plans = Vec::new();
        let mut position = 0;
        for parsed in tickets {
            plans.push(match parsed {
                Err((id, errors)) => (TicketResult::invalid(id.clone(), errors.clone()), Plan::Nothing),
                Ok(imported) => {
                    position += 1;
                    batch.plan(imported, existing[position - 1].as_ref(), &valid[..position - 1])
                }
            });
        }
        self.assign_numbers(&mut plans).await?;
        let executions: Vec<_> =
            plans.into_iter().map(|(result, plan)| batch.execute(result, plan)).collect();
        stream::iter(executions).buffered(TICKETS_AT_ONCE).try_collect().await
    }

    /// Numbers the new tickets in the order of the batch.
    async fn assign_numbers(&self, plans: &mut [(TicketResult, Plan<'_>)]) -> Result<()> {
        let drafts = plans.iter_mut().filter_map(|(_, plan)| match plan {
            Plan::Create(_, draft) => Some(draft),
            Plan::Nothing | Plan::Existing { .. } => None,
        });
        let drafts: Vec<_> = drafts.collect();
        if drafts.is_empty() {
            return Ok(());
        }
        let ids =
            self.table.next_ticket_ids(self.access.allow(Action::ManageIntegrations)?, drafts.len()).await?;
        drafts.into_iter().zip(ids).for_each(|(draft, id)| draft.id = id);
        Ok(())
    }

    pub fn transaction(&self) -> Result<Transaction> {
        Ok(Transaction::new(self.access.allow(Action::ManageIntegrations)?, self.clock.now()))
    }

    pub async fn ticket(&self, id: TicketId) -> Result<AuthorizedTicket> {
        Ok(self.access.ticket(self.table.loader().get(keys::ticket(id)).await?)?)
    }

    /// Reads what the tickets refer to, and creates what is missing for those that will be written.
    async fn prepare(
        &self,
        tickets: &[&ImportedTicket],
        existing: &[Option<Ticket>],
    ) -> Result<ImportBatch<'_>> {
        let is_written =
            |stored: &Option<Ticket>| !self.mode.is_dry_run && (stored.is_none() || self.mode.updates);
        let written = tickets.iter().zip(existing).filter(|(_, stored)| is_written(stored));
        let written: Vec<_> = written.map(|(imported, _)| *imported).collect();
        Ok(ImportBatch {
            importer: self,
            config: self.extend_config(tickets, &written).await?,
            mailboxes: self.extend_mailboxes(tickets, &written).await?,
            staff: self.load_staff(tickets).await?,
            contacts: ContactCache::default(),
        })
    }

    /// The company's staff. They are read only if a ticket may name one.
    async fn load_staff(&self, tickets: &[&ImportedTicket]) -> Result<Vec<Person>> {
        let names_staff = |imported: &&ImportedTicket| {
            let has_authors = imported.comments.iter().any(|comment| comment.author_email.is_some());
            imported.assignee.is_some() || imported.outbound_author.is_some() || has_authors
        };
        if !tickets.iter().any(names_staff) {
            return Ok(Vec::new());
        }
        let staff = self.table.all(&lists::staff(self.access.company_id())).await?;
        Ok(staff.into_iter().filter_map(|person| self.access.member(Some(person))).collect())
    }
}

impl ImportBatch<'_> {
    /// Validates a ticket, and decides what to do with it.
    fn plan<'t>(
        &self,
        imported: &'t ImportedTicket,
        stored: Option<&'t Ticket>,
        earlier: &[&ImportedTicket],
    ) -> (TicketResult, Plan<'t>) {
        let Importer { clock, mode, .. } = self.importer;
        let id = Some(imported.external_id.clone());
        let invalid = |errors| (TicketResult::invalid(id.clone(), errors), Plan::Nothing);
        let error = |field, message| ValidationErrors::one(field, FieldError::other(message));
        if earlier.iter().any(|other| other.external_id == imported.external_id) {
            return invalid(error("external_id", "It occurs twice in this batch."));
        }
        let draft = self.draft(imported, clock.now());
        if let Some(stored) = stored {
            let plan = match stored.channel {
                Channel::Import => Plan::Existing { imported, stored, has_errors: !draft.errors.is_empty() },
                _ => Plan::Nothing,
            };
            let result = TicketResult::new(id, Outcome::Exists);
            return (TicketResult { ticket: Some(stored.id), warnings: draft.warnings, ..result }, plan);
        }
        if !draft.errors.is_empty() {
            return invalid(draft.errors);
        }
        let result =
            TicketResult { warnings: draft.warnings, ..TicketResult::new(id.clone(), Outcome::Created) };
        if mode.is_dry_run {
            return (result, Plan::Nothing);
        }
        if imported.comment_offset > 0 {
            return invalid(error("comment_offset", "The earlier comments were not imported."));
        }
        (result, Plan::Create(imported, Box::new(draft.ticket)))
    }

    async fn execute(&self, mut result: TicketResult, plan: Plan<'_>) -> Result<TicketResult> {
        let (imported, id) = match plan {
            Plan::Nothing => return Ok(result),
            Plan::Create(imported, draft) => {
                let id = self.create(imported, &draft).await?;
                result.ticket = Some(id);
                result.outcome = if id == draft.id { Outcome::Created } else { Outcome::Exists };
                (imported, id)
            }
            Plan::Existing { imported, stored, has_errors } => {
                if !self.handle_existing(imported, stored, has_errors, &mut result).await? {
                    return Ok(result);
                }
                (imported, stored.id)
            }
        };
        if self.importer.mode.is_dry_run {
            return Ok(result);
        }
        match self.add_conversation(imported, id).await {
            Ok(missing_files) => Ok(TicketResult { missing_files, ..result }),
            Err(Error::Invalid(problems)) => {
                Ok(TicketResult { outcome: Outcome::Invalid, problems, ..result })
            }
            Err(error) => Err(error),
        }
    }

    /// Compares or updates a ticket that was imported before. Returns whether it may get further comments.
    async fn handle_existing(
        &self,
        imported: &ImportedTicket,
        stored: &Ticket,
        has_errors: bool,
        result: &mut TicketResult,
    ) -> Result<bool> {
        let ticket_match = self.ticket_match(imported, stored).await?;
        if ticket_match == TicketMatch::OtherTicket {
            result.comparison = Some(Comparison::OtherTicket);
            return Ok(false);
        } else if has_errors {
            return Ok(ticket_match == TicketMatch::SameTicket);
        }
        let compared = self.compare_and_update(imported, stored.id).await?;
        result.comparison = Some(compared.comparison);
        result.differences = compared.differences;
        if compared.shows_a_note {
            result.warnings.push("The file has text as private that the customer can read here.".to_owned());
        }
        let has_its_requester =
            ticket_match == TicketMatch::SameTicket || compared.comparison == Comparison::Updated;
        Ok(compared.conversation_matches && has_its_requester)
    }
}

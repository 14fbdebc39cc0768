//! The write path: the one place where a ticket is created, changed or deleted.
//!
//! The API, the console, inbound mail, imports and jobs each authorize their caller and describe what they
//! want as a [`TicketChange`]. [`stage`] then does all that must happen on every write, whoever asked for it.
//!
//! - To *stage* a change is to add its writes to a [`Transaction`]. Nothing is stored until that commits.
//! - A *reply* is a public comment. A *note* is an internal one.
//! - *Bookkeeping* is a change that is no activity on the ticket, such as marking an SLA alarm as raised.
//!
//! ```text
//! let mut after = before.clone();
//! after.set_status(Status::Resolved, now)?;
//! write::commit(&mut work.loader, work.transaction(grant), TicketChange::edit(&before, after)).await?;
//! ```

mod automation;
mod events;
mod queue_state;
mod rule_events;

use deskless_auth::policy::{AccessDenied, Grant, looks_the_same_to_customers};
use deskless_domain::companies::config::custom_field::PublicFields;
use deskless_domain::conflict::Conflict;
use deskless_domain::events::{EventKind, NewEvent};
use deskless_domain::id::IdRef;
use deskless_domain::identity::person::Person;
use deskless_domain::tickets::conversation::{Comment, Sender, Visibility};
use deskless_domain::tickets::queue::QueueState;
use deskless_domain::tickets::{Status, Ticket};
use deskless_domain::time::Time;
use deskless_store::{BatchLoader, Transaction, keys};

use crate::Result;
use automation::RuleEffects;

pub(crate) use queue_state::commit_queue_state;

/// What a use case wants done to one ticket.
pub(crate) struct TicketChange {
    /// The ticket as it was read. `None` for a new one.
    before: Option<Ticket>,
    after: Ticket,
    /// A new comment, and the kind of its event.
    comment: Option<(Comment, EventKind)>,
    imported_comments: Vec<Comment>,
    deleted_comments: Vec<Comment>,
    /// Whether an import corrects what an earlier one stored.
    is_correction: bool,
    /// For bookkeeping, the events to record in place of the usual ones.
    bookkeeping: Option<Vec<NewEvent>>,
    cause: Cause,
    /// Whether the change's own events notify nobody.
    is_quiet: bool,
    /// The requester, if the same transaction creates or changes them.
    new_requester: Option<Person>,
    /// The queue state of a ticket that is merged into this one.
    merged_queue_state: Option<QueueState>,
    /// Set by [`stage`], if any rule did something.
    rule_effects: Option<RuleEffects>,
}

/// Why a ticket changes, which decides the rules that run.
#[derive(Clone, Copy, PartialEq)]
enum Cause {
    /// A person, a program or a job asks for it.
    Request,
    /// The ticket is due for a timed rule or for auto-close.
    Time,
    /// No rule runs. Otherwise a rule and auto-assignment could undo each other for ever.
    AutoAssignment,
    /// Staff merge the ticket or mark it as spam. No rule runs.
    Triage,
}

pub(crate) struct StagedTicket {
    /// The ticket as it will be stored.
    pub ticket: Ticket,
    /// To be committed with the transaction. It is empty if the change changes nothing.
    pub events: Vec<NewEvent>,
}

/// Queues the records that [`stage`] reads for every change. Call it before reading the ticket, and they take no
/// round trip of their own.
pub(crate) fn prefetch(loader: &mut BatchLoader, company: impl Into<IdRef>) {
    let company = company.into();
    loader.prefetch(keys::company(company));
    loader.prefetch(keys::rules(company));
}

/// Stages `change` and commits `transaction`, unless the change changes nothing. Returns the stored ticket.
pub(crate) async fn commit(
    loader: &mut BatchLoader<'_>,
    mut transaction: Transaction,
    change: TicketChange,
) -> Result<Ticket> {
    let StagedTicket { ticket, events } = stage(loader, &mut transaction, change).await?;
    if !events.is_empty() {
        loader.table().commit(transaction, events).await?;
    }
    Ok(ticket)
}

/// Runs the timed rules and the auto-close that are due for `ticket`, and stores when it is due next.
#[expect(clippy::disallowed_methods, reason = "this is the write path")]
pub(crate) async fn commit_due(
    loader: &mut BatchLoader<'_>,
    mut transaction: Transaction,
    ticket: &Ticket,
) -> Result<()> {
    let change = TicketChange { cause: Cause::Time, ..TicketChange::edit(ticket, ticket.clone()) };
    let staged = stage(loader, &mut transaction, change).await?;
    if !staged.events.is_empty() {
        loader.table().commit(transaction, staged.events).await?;
    } else if staged.ticket != *ticket {
        loader.table().commit_queue_state(transaction).await?;
    }
    Ok(())
}

/// Adds `change` to `transaction`. Use this in place of [`commit`] to add more to the transaction afterwards.
///
/// It reads the company's config only for rules, SLA deadlines and changed custom fields. Prefetch the config with
/// the ticket, and that takes no round trip. Rules take one, for the people and mailboxes that they name.
pub(crate) async fn stage(
    loader: &mut BatchLoader<'_>,
    transaction: &mut Transaction,
    mut change: TicketChange,
) -> Result<StagedTicket> {
    let now = transaction.now();
    let grant = transaction.grant();
    change.validate()?;
    change.apply_comment(now)?;
    change.apply_resolution(now);
    let automation = change.load_automation(loader, grant).await?;
    if let Some(automation) = &automation {
        change.run_rules(automation, grant.actor().person(), now)?;
    }
    change.update_sla(loader, grant, now).await?;
    change.update_queue_state(loader.table(), grant).await?;
    match &automation {
        Some(automation) => change.update_automation_state(automation, grant.actor().person(), now),
        None => change.schedule_imported(loader, grant, now).await?,
    }
    let public_fields = change.public_fields(loader, grant).await?;
    change.set_updated_at(now, &public_fields);
    let events = change.events(&public_fields);
    change.stage_records(transaction)?;
    Ok(StagedTicket { events, ticket: change.after })
}

/// Deletes the ticket itself. A job then deletes its comments and files.
#[expect(clippy::disallowed_methods, reason = "this is the write path")]
pub(crate) async fn delete(
    loader: &BatchLoader<'_>,
    mut transaction: Transaction,
    ticket: &Ticket,
) -> Result<()> {
    transaction.write_ticket(Some(ticket), None)?;
    Ok(loader.table().commit(transaction, [NewEvent::ticket_deleted(ticket)]).await?)
}

// Describing a change.
impl TicketChange {
    /// `ticket` must already have its id, from `Table::next_ticket_id`.
    pub fn create(ticket: Ticket) -> Self {
        Self {
            before: None,
            after: ticket,
            comment: None,
            imported_comments: Vec::new(),
            deleted_comments: Vec::new(),
            is_correction: false,
            bookkeeping: None,
            cause: Cause::Request,
            is_quiet: false,
            new_requester: None,
            merged_queue_state: None,
            rule_effects: None,
        }
    }

    pub fn edit(before: &Ticket, after: Ticket) -> Self {
        Self { before: Some(before.clone()), ..Self::create(after) }
    }

    /// An edit that leaves `updated_at` alone, and records `events` and no others.
    pub fn bookkeeping(before: &Ticket, after: Ticket, events: Vec<NewEvent>) -> Self {
        Self { bookkeeping: Some(events), ..Self::edit(before, after) }
    }

    /// Bookkeeping that replaces what an import stored, as if `after` had been imported in the first place. So
    /// it may move a ticket out of `closed`, and a resolution that it removes does not become a comment.
    pub fn import_correction(before: &Ticket, after: Ticket, events: Vec<NewEvent>) -> Self {
        Self { is_correction: true, ..Self::bookkeeping(before, after, events) }
    }

    pub fn auto_assignment(before: &Ticket, after: Ticket) -> Self {
        Self { cause: Cause::AutoAssignment, ..Self::edit(before, after) }
    }

    /// An edit that merges a ticket or marks it as spam. It runs no rule and notifies nobody.
    pub fn triage(before: &Ticket, after: Ticket) -> Self {
        Self { cause: Cause::Triage, is_quiet: true, ..Self::edit(before, after) }
    }

    /// Makes the ticket need the reply that `merged` needed.
    pub fn with_merged_ticket(self, merged: &Ticket) -> Self {
        Self { merged_queue_state: Some(merged.queue_state()), ..self }
    }

    /// Shows rules the requester as this transaction leaves them.
    pub fn with_new_requester(self, new_requester: Option<Person>) -> Self {
        Self { new_requester, ..self }
    }

    /// Adds a reply or a note.
    pub fn with_comment(self, comment: Comment) -> Self {
        let kind = match comment.visibility {
            Visibility::Public => EventKind::TicketReplied,
            Visibility::Internal => EventKind::TicketNoteAdded,
        };
        self.with_comment_as(kind, comment)
    }

    /// Adds a comment whose event has a kind of its own, such as the note about a bounce.
    pub fn with_comment_as(self, kind: EventKind, comment: Comment) -> Self {
        Self { comment: Some((comment, kind)), ..self }
    }

    /// Adds comments from the past. They count for the queue state, and cause nothing else.
    pub fn with_imported_comments(self, imported_comments: Vec<Comment>) -> Self {
        Self { imported_comments, ..self }
    }

    /// Deletes comments. The caller adds the events.
    pub fn without_comments(self, deleted_comments: Vec<Comment>) -> Self {
        Self { deleted_comments, ..self }
    }
}

// The steps of `stage`, in order.
impl TicketChange {
    /// Checks what must hold for every write. Field values are checked earlier, where their errors can be
    /// named.
    fn validate(&self) -> Result<()> {
        // A retry keeps its ticket number, and meanwhile the slug may have passed to another company.
        if self.after.id.company_number() != self.after.company.number() {
            return Err(AccessDenied::NotFound.into());
        }
        let leaves_closed = self.before.as_ref().is_some_and(Ticket::is_closed) && !self.after.is_closed();
        if leaves_closed && !self.is_correction {
            return Err(Conflict::TicketClosed.into());
        }
        // Spam sends no mail, and staff must not believe that it has.
        let is_mailed = |comment: &Comment| {
            comment.visibility == Visibility::Public || comment.recipients.all().count() > 0
        };
        if self
            .comment
            .as_ref()
            .is_some_and(|(comment, _)| comment.sender(&self.after) == Sender::Staff && is_mailed(comment))
        {
            self.after.require_not_spam()?;
        }
        Ok(())
    }

    /// A staff reply can be the first response. A customer's reply reopens a resolved ticket. A person's message
    /// from outside ends a wait and a snooze. Any other note leaves the ticket as it is, so that a customer
    /// cannot tell that one was written.
    fn apply_comment(&mut self, now: Time) -> Result<()> {
        let Some((comment, _)) = &self.comment else { return Ok(()) };
        let before = self.before.as_ref().unwrap_or(&self.after);
        let keeps_status = before.status == self.after.status;
        let is_reply = comment.visibility == Visibility::Public;
        if is_reply {
            before.require_not_closed()?;
            self.after.touch(now);
        }
        match comment.sender(&self.after) {
            Sender::Customer if keeps_status && self.after.status.can_be_reopened() => {
                self.after.set_status(Status::Open, now)?;
            }
            Sender::Customer | Sender::ThirdParty => self.after.end_waiting_and_snooze(),
            Sender::Staff if is_reply => _ = self.after.first_response_at.get_or_insert(now),
            Sender::Staff | Sender::Automatic => {}
        }
        Ok(())
    }

    /// A resolution is mailed to the customer, so it can be the first response too.
    fn apply_resolution(&mut self, now: Time) {
        let author = self.after.resolution.as_ref().map(|resolution| resolution.by);
        if self.has_new_resolution() && author.is_some_and(|author| !self.after.has_customer(author)) {
            self.after.first_response_at.get_or_insert(now);
        }
    }

    async fn update_sla(&mut self, loader: &mut BatchLoader<'_>, grant: Grant, now: Time) -> Result<()> {
        if self.after.needs_sla_deadlines(self.before.as_ref()) {
            let config = loader.get(keys::company_config(self.after.company)).await?;
            self.after.set_sla_deadlines(&grant.sla_policies(config), now);
        }
        self.after.update_sla_timers(now);
        Ok(())
    }

    /// Which custom fields customers read. That matters only if a value changes, so otherwise it is not read.
    async fn public_fields(&self, loader: &mut BatchLoader<'_>, grant: Grant) -> Result<PublicFields> {
        let values = &self.after.custom_fields;
        if self.before.iter().chain([self.requested()]).all(|ticket| ticket.custom_fields == *values) {
            return Ok(PublicFields::default());
        }
        Ok(grant.public_fields(loader.get(keys::company_config(self.after.company)).await?))
    }

    fn set_updated_at(&mut self, now: Time, public_fields: &PublicFields) {
        let Some(before) = self.before.as_ref().filter(|_| self.is_edit()) else { return };
        let is_for_staff_only = looks_the_same_to_customers(before, &self.after, public_fields);
        match (is_for_staff_only, self.bookkeeping.is_some()) {
            (true, true) => self.after.staff_edits += 1,
            (true, false) => self.after.touch_for_staff(now),
            (false, true) => {}
            (false, false) => self.after.touch(now),
        }
    }

    /// The transaction fails if the ticket has changed since it was read, even where the change leaves it alone.
    #[expect(clippy::disallowed_methods, reason = "this is the write path")]
    fn stage_records(&mut self, transaction: &mut Transaction) -> Result<()> {
        let own = self.comment.iter().map(|(comment, _)| comment);
        let by_rules =
            self.rule_effects.iter().flat_map(|effects| &effects.comments).map(|(comment, _)| comment);
        for comment in own.chain(by_rules).chain(&self.imported_comments).chain(&self.former_resolution()) {
            transaction.create(comment)?;
        }
        for comment in &self.deleted_comments {
            transaction.delete(comment)?;
        }
        match &self.before {
            Some(before) if *before == self.after => transaction.require_unchanged(before),
            before => {
                self.after.queue_writes += u64::from(before.is_some() && !self.is_edit());
                transaction.write_ticket(before.as_ref(), Some(&mut self.after))?;
            }
        }
        Ok(())
    }
}

// What the steps ask about a change.
impl TicketChange {
    /// The ticket as it was before rules changed it.
    fn requested(&self) -> &Ticket {
        self.rule_effects.as_ref().map_or(&self.after, |effects| &effects.requested)
    }

    /// Whether an existing ticket changes in more than its queue state and its automation state.
    fn is_edit(&self) -> bool {
        self.before.as_ref().is_some_and(|before| {
            let (queue, automation) = (self.after.queue.clone(), self.after.automation.clone());
            Ticket { queue, automation, resolved_at: self.after.resolved_at, ..before.clone() } != self.after
        })
    }

    fn has_new_resolution(&self) -> bool {
        let resolution = &self.after.resolution;
        let has_changed = self.before.as_ref().is_some_and(|before| before.resolution != *resolution);
        resolution.is_some() && has_changed && !self.is_correction
    }

    /// Reopening removes the resolution. The customer has read it, so it stays in the conversation as a reply.
    /// The same holds for a resolution that this change adds, if a rule then reopens the ticket.
    fn former_resolution(&self) -> Option<Comment> {
        let before = self.before.as_ref().filter(|_| !self.is_correction)?;
        let resolution = self.requested().resolution.as_ref().or(before.resolution.as_ref())?;
        (!self.after.status.is_finished()).then(|| Comment::from_resolution(&self.after, resolution))
    }
}

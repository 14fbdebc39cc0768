//! Finding out what a rule would do, without changing anything.

use deskless_auth::policy::{AccessDenied, AuthorizedTicket};
use deskless_domain::automation::rules::{Rule, RuleId, RuleRun, RuleTest};
use deskless_domain::companies::config::CompanyConfig;
use deskless_domain::events::{FieldChange, NewEvent};
use deskless_domain::handle::Slug;
use deskless_domain::id::TicketRef;
use deskless_domain::input::{Field, FieldError, ValidationErrors};
use deskless_domain::tickets::conversation::{Comment, Sender};
use deskless_domain::tickets::{Status, Ticket};
use deskless_store::lists::{StatusPartitions, TicketList};
use deskless_store::{Pagination, lists};

use super::rules::AuthorizedRules;
use crate::context::UnitOfWork;
use crate::tickets::automation_context::{load_context, references_of};
use crate::tickets::load_ticket_in;
use crate::{Error, RequestContext, Result};

/// A count looks at this many pages of the unfinished tickets, and as many of the resolved ones.
const MAX_COUNTED_PAGES: usize = 10;
const COUNTED_PAGE_SIZE: usize = 300;
/// How many of the latest replies are searched for the customer's.
const REPLIES_READ: usize = 30;

pub struct TestedRule {
    pub test: RuleTest,
    /// The fields that the rule would change.
    pub changes: Vec<FieldChange>,
    pub config: CompanyConfig,
}

/// How many existing tickets a timed rule is due for.
#[derive(Debug, Clone, Copy)]
pub struct DueTickets {
    pub count: usize,
    /// False if there were too many tickets to look at, so that the count may be too low.
    pub is_exact: bool,
    pub sends_mail: bool,
}

/// Tries a rule on one ticket, whether or not the rule is enabled.
pub async fn test_rule(
    context: &RequestContext,
    company: &Field<Slug>,
    id: RuleId,
    named: &Field<TicketRef>,
) -> Result<TestedRule> {
    let mut work = context.begin();
    let rules = AuthorizedRules::load(&mut work, company).await?;
    let rule = rules.find(id)?;
    let ticket = match load_ticket_in(&mut work, &rules.access, ValidationErrors::only(named)?).await {
        Err(Error::Denied(AccessDenied::NotFound)) => {
            Err(ValidationErrors::one(named.name(), FieldError::other("There is no such ticket.")))?
        }
        ticket => ticket?,
    };
    let reply = latest_customer_reply(&work, &ticket).await?;
    let references = rule.references().chain(references_of(&ticket)).collect();
    let records = load_context(&mut work.loader, rules.grant, references).await?;
    let test = RuleRun { rules: &[], context: &records, now: work.now }.test(rule, &ticket, reply.as_ref());
    let changes = NewEvent::ticket_edit(&ticket, &test.after).into_iter().flat_map(|event| event.changes);
    Ok(TestedRule { changes: changes.collect(), test, config: records.config })
}

/// For how many existing tickets the rule would run at once, if it were enabled. Only a timed rule has any.
pub async fn count_due_tickets(
    context: &RequestContext,
    company: &Field<Slug>,
    id: RuleId,
) -> Result<DueTickets> {
    let mut work = context.begin();
    let rules = AuthorizedRules::load(&mut work, company).await?;
    due_tickets(&mut work, &rules, &Rule { enabled: true, ..rules.find(id)?.clone() }).await
}

pub(super) async fn due_tickets(
    work: &mut UnitOfWork<'_>,
    rules: &AuthorizedRules,
    rule: &Rule,
) -> Result<DueTickets> {
    let mut due = DueTickets { count: 0, is_exact: true, sends_mail: rule.actions.may_send_mail() };
    if !rule.is_timed() {
        return Ok(due);
    }
    for statuses in [StatusPartitions::Unfinished, StatusPartitions::Of(&[Status::Resolved])] {
        let list = lists::tickets(rules.set.company, &[TicketList::All], statuses).read_only();
        let mut pages = work.table.paginate(&list, Pagination::new(None, COUNTED_PAGE_SIZE));
        for _ in 0..MAX_COUNTED_PAGES {
            let open = |ticket| rules.access.ticket(Some(ticket)).ok().map(AuthorizedTicket::into_view);
            let Some(tickets) = pages.next_page(open).await? else { break };
            due.count += count_due(work, rules, rule, tickets).await?;
        }
        due.is_exact &= !pages.has_more();
    }
    Ok(due)
}

async fn count_due(
    work: &UnitOfWork<'_>,
    rules: &AuthorizedRules,
    rule: &Rule,
    tickets: Vec<Ticket>,
) -> Result<usize> {
    let references = rule.references().chain(tickets.iter().flat_map(references_of)).collect();
    let records = load_context(&mut work.loader.clone(), rules.grant, references).await?;
    let run = RuleRun { rules: &[], context: &records, now: work.now };
    Ok(tickets.iter().filter(|ticket| run.is_due(rule, ticket)).count())
}

async fn latest_customer_reply(work: &UnitOfWork<'_>, ticket: &AuthorizedTicket) -> Result<Option<Comment>> {
    let list = lists::comments(ticket.id, false).newest_first();
    let open = |comment| ticket.open::<Comment>(Some(comment)).ok();
    let page = work.table.page(&list, Pagination::new(None, REPLIES_READ), open).await?;
    Ok(page.into_items().find(|comment| comment.sender(ticket) == Sender::Customer))
}

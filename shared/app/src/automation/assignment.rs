//! Auto-assignment: giving a department's tickets to its members.
//!
//! It runs in the stream, before anyone is notified of the event. A ticket is assigned with a version check, so a
//! person who assigns it first keeps their choice.

use deskless_domain::automation::assignment::{Agent, Agents, AssignmentTurns};
use deskless_domain::companies::config::CompanyConfig;
use deskless_domain::companies::config::department::Department;
use deskless_domain::events::{EventKind, FieldName, NewEvent};
use deskless_domain::id::{CompanyId, TicketId};
use deskless_domain::identity::person::Person;
use deskless_domain::tickets::queue::{QueueRow, Sort};
use deskless_store::{keys, lists};

use crate::context::{EventContext, retry_on_conflict};
use crate::tickets::write::{self, TicketChange};
use crate::{Result, Worker};

/// One event frees an agent for at most one ticket. The limit is higher, to catch up with events that the stream has
/// not delivered yet.
const MAX_ASSIGNED_FOR_AN_EVENT: usize = 5;

pub(crate) fn prefetch(context: &mut EventContext) {
    let details = &context.event.details;
    if may_need_assignee(details) || may_lower_load(details) {
        context.loader.prefetch(keys::company_config(context.company));
    }
}

pub(crate) async fn on_event(context: &mut EventContext<'_>) -> Result<()> {
    let EventContext { worker, event, company, ticket, .. } = *context;
    let details = &event.details;
    if !may_need_assignee(details) && !may_lower_load(details) {
        return Ok(());
    }
    let Some(config) = context.loader.get(keys::company_config(company)).await? else { return Ok(()) };
    let config = worker.system.open(config);
    let has_limit =
        |department: &Department| department.assigns_tickets() && department.max_open_tickets.is_some();
    if may_lower_load(details) && config.departments.iter().any(has_limit) {
        assign_from_queue(worker, &config, MAX_ASSIGNED_FOR_AN_EVENT).await?;
    }
    if let Some((row, department)) = row_to_assign(context, &config).await? {
        retry_on_conflict(|| async {
            let (mut agents, _) = load_agents(worker, &config, department.assigns_by_load()).await?;
            assign(worker, &config, &mut agents, &row).await
        })
        .await?;
        context.loader.evict(keys::ticket(ticket));
    }
    Ok(())
}

/// Gives out up to `limit` of the tickets that nobody could take, urgent and old ones first. Returns how many.
pub(crate) async fn assign_from_queue(
    worker: &Worker,
    config: &CompanyConfig,
    limit: usize,
) -> Result<usize> {
    if !config.departments.iter().any(Department::assigns_tickets) {
        return Ok(0);
    }
    retry_on_conflict(|| async {
        let (mut agents, mut rows) = load_agents(worker, config, true).await?;
        rows.retain(QueueRow::may_need_assignee);
        rows.sort_by_cached_key(|row| row.position(Some(Sort::Priority)));
        let mut assigned = 0;
        for row in &rows {
            assigned += usize::from(assign(worker, config, &mut agents, row).await?);
            if assigned == limit {
                break;
            }
        }
        Ok(assigned)
    })
    .await
}

fn may_need_assignee(details: &NewEvent) -> bool {
    let by_kind = matches!(
        details.kind,
        EventKind::TicketCreated
            | EventKind::TicketReplied
            | EventKind::TicketNoteAdded
            | EventKind::TicketUnmarkedSpam
    );
    let fields = [FieldName::Status, FieldName::Assignee, FieldName::Department];
    let by_field = fields.into_iter().any(|field| details.change(field).is_some());
    (by_kind || by_field) && details.audience.department.is_some()
}

/// Whether an agent may have fewer unfinished tickets after the event.
fn may_lower_load(details: &NewEvent) -> bool {
    let is_removed = matches!(details.kind, EventKind::TicketDeleted | EventKind::TicketMarkedSpam);
    let had_assignee = details.change(FieldName::Assignee).is_some_and(|change| !change.from.is_null());
    had_assignee || ((details.finishes_ticket() || is_removed) && details.audience.assignee.is_some())
}

/// The event's ticket and its department, or `None` if the ticket needs no new assignee. So most events do not read
/// the list of staff.
async fn row_to_assign<'c>(
    context: &mut EventContext<'_>,
    config: &'c CompanyConfig,
) -> Result<Option<(QueueRow, &'c Department)>> {
    let system = context.worker.system;
    let ticket = context.loader.get(keys::ticket(context.ticket)).await?.map(|ticket| system.open(ticket));
    let Some(row) = ticket.as_ref().map(QueueRow::of).filter(QueueRow::may_need_assignee) else {
        return Ok(None);
    };
    let Some(department) = assigning_department(config, &row) else { return Ok(None) };
    if let Some(assignee) = row.assignee {
        let assignee = context.loader.get(keys::person(assignee)).await?.map(|person| system.open(person));
        if assignee.is_none_or(|person| person.away_since.is_none()) {
            return Ok(None);
        }
    }
    Ok(Some((row, department)))
}

fn assigning_department<'c>(config: &'c CompanyConfig, row: &QueueRow) -> Option<&'c Department> {
    config.find::<Department>(row.department?.uuid()).filter(|department| department.assigns_tickets())
}

/// Without `with_loads`, the queue is not read and every load is zero.
///
/// The turns are read before the queue. So if a ticket was assigned in between, the turns are outdated and the next
/// assignment to that agent conflicts. So no ticket is assigned by a load that is too low.
async fn load_agents(
    worker: &Worker,
    config: &CompanyConfig,
    with_loads: bool,
) -> Result<(Agents, Vec<QueueRow>)> {
    let company = config.company;
    let open = |person| {
        Some(worker.system.open::<Person>(person)).filter(|person| person.is_active_staff_of(company))
    };
    let staff = worker.table.all_mapped(&lists::staff(company), open).await?;
    let members = staff.iter().filter(|person| !person.departments.is_empty());
    let turns =
        worker.read_all(members.map(|person| keys::assignment_turns(company, person.id)).collect()).await?;
    let rows = if with_loads { queue_rows(worker, company).await? } else { Vec::new() };
    let agent = |person: Person| Agent {
        turns: (turns.iter().find(|turns| turns.person == person.id).cloned())
            .unwrap_or_else(|| AssignmentTurns::empty(company, person.id)),
        load: rows.iter().filter(|row| row.assignee == Some(person.id)).count(),
        person,
    };
    Ok((Agents(staff.into_iter().map(agent).collect()), rows))
}

async fn queue_rows(worker: &Worker, company: CompanyId) -> Result<Vec<QueueRow>> {
    let queue = worker.table.queue_rows(company).await?;
    Ok(queue.rows.into_iter().map(|row| worker.system.open(row)).collect())
}

/// Returns whether the ticket was assigned. `listed` may be outdated, so the ticket is read and checked again.
async fn assign(
    worker: &Worker,
    config: &CompanyConfig,
    agents: &mut Agents,
    listed: &QueueRow,
) -> Result<bool> {
    let company = config.company;
    let Some(department) = assigning_department(config, listed) else { return Ok(false) };
    let id = TicketId::new(company, listed.number).filter(|_| agents.choose(listed, department).is_some());
    let Some(id) = id else { return Ok(false) };
    let mut loader = worker.table.loader();
    write::prefetch(&mut loader, company);
    let ticket = loader.get(keys::ticket(id)).await?.map(|ticket| worker.system.open(ticket));
    // A ticket that has moved to another department has an event of its own.
    let Some(before) = ticket.filter(|ticket| ticket.department == listed.department) else {
        return Ok(false);
    };
    let Some(agent) = agents.choose(&QueueRow::of(&before), department) else { return Ok(false) };

    let mut transaction = worker.transaction(Some(company));
    let mut after = before.clone();
    after.assign(Some(&agent.person))?;
    after.remove_collaborator(agent.person.id, None, transaction.now());
    let mut turns = agents.next_turns(agent, department.id, transaction.now());
    transaction.upsert(&agent.turns, &mut turns)?;
    write::commit(&mut loader, transaction, TicketChange::auto_assignment(&before, after)).await?;
    agents.record(&turns, before.assignee);
    Ok(true)
}

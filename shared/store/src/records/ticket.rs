//! The keys of tickets, the indexes that list them, and the counter that numbers them.

use aws_sdk_dynamodb::types::ReturnValue;
use deskless_auth::policy::{Grant, SystemAccess};
use deskless_domain::id::{CompanyId, DepartmentId, IdRef, PersonId, PublicId, TicketId};
use deskless_domain::tickets::{ExternalId, Status, Ticket};
use deskless_domain::time::Time;

use super::{company_of, person, tenant};
use crate::encoding::{integer, number};
use crate::item::{Claim, ClaimOwner, IndexEntry, IndexPartition, Item, PrimaryKey};
use crate::list::Partition;
use crate::table::send_update;
use crate::{Error, Key, ListQuery, Record, Result, Table};

/// The index partitions that all companies write to are sharded, to spread the load.
const SHARDS: u64 = 4;

/// The partition of a ticket and of everything that is stored under it, such as comments, files and events.
pub(crate) fn partition(company_number: u64, number: u64) -> String {
    format!("{}#T#{number}", tenant(company_number))
}

pub(crate) fn partition_of(id: TicketId) -> String {
    partition(id.company_number(), id.number())
}

pub fn ticket(id: TicketId) -> Key<Ticket> {
    Key::at(primary_key(id.company_number(), id.number()))
}

fn primary_key(company_number: u64, number: u64) -> PrimaryKey {
    PrimaryKey { pk: partition(company_number, number), sk: "TICKET".to_owned() }
}

pub fn ticket_by_public_id(public_id: PublicId) -> Key<ClaimOwner<TicketId>> {
    Key::at(PrimaryKey::claim(format!("PUBLIC#{public_id}")))
}

pub fn ticket_by_external_id(company: CompanyId, id: &ExternalId) -> Key<ClaimOwner<TicketId>> {
    Key::at(PrimaryKey::claim(format!("{}#EXTERNAL#{id}", tenant(company.number()))))
}

pub fn ticket_by_import_row(company: CompanyId, row: &ExternalId) -> Key<ClaimOwner<TicketId>> {
    Key::at(PrimaryKey::claim(format!("{}#IMPORTROW#{row}", tenant(company.number()))))
}

/// One of the lists in which a company's tickets can be found.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum TicketList {
    All,
    AssignedTo(Option<IdRef>),
    RequestedBy(IdRef),
    InDepartment(DepartmentId),
    WithCollaborator(IdRef),
    /// The tickets in which the person is a participant.
    WithParticipant(IdRef),
}

/// Which statuses to read. Lists are partitioned by status, so that finding open tickets does not read years
/// of closed ones. Closed tickets that have a resolution are in a separate partition, and so is spam.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum StatusPartitions<'a> {
    All,
    Unfinished,
    NotClosed,
    /// The listed statuses. An empty list means all.
    Of(&'a [Status]),
    Resolutions,
    Spam,
}

const RESOLUTION_PARTITION: &str = "resolution";
const SPAM_PARTITION: &str = "spam";

impl StatusPartitions<'_> {
    fn includes(self, status: Status) -> bool {
        match self {
            Self::All => true,
            Self::Unfinished => !status.is_finished(),
            Self::NotClosed => !status.is_closed(),
            Self::Of(listed) => listed.is_empty() || listed.contains(&status),
            Self::Resolutions | Self::Spam => false,
        }
    }

    fn includes_all(self) -> bool {
        matches!(self, Self::All | Self::Of([]))
    }

    fn names(self) -> Vec<&'static str> {
        let statuses = Status::ALL.iter().filter(|status| self.includes(**status));
        let with_resolutions = self == Self::Resolutions || self.includes(Status::Closed);
        statuses
            .map(|status| status.as_str())
            .chain(with_resolutions.then_some(RESOLUTION_PARTITION))
            .chain((self == Self::Spam).then_some(SPAM_PARTITION))
            .collect()
    }
}

/// The tickets in any of `lists`, highest number first. Some lists are not partitioned by status, so the
/// result may include other statuses than `statuses`.
pub fn tickets(company: CompanyId, lists: &[TicketList], statuses: StatusPartitions) -> ListQuery<Ticket> {
    let for_each_status = |list: &dyn Fn(&str) -> IndexPartition| {
        statuses.names().into_iter().map(|status| Partition::Index(list(status))).collect()
    };
    let pointers = |pk: String| vec![Partition::Pointers { pk, company_number: company.number() }];
    let partitions = lists.iter().flat_map(|list| match *list {
        TicketList::All if statuses.includes_all() => vec![Partition::Index(all(company))],
        TicketList::All => for_each_status(&|status| by_status(company, status)),
        TicketList::AssignedTo(agent) => for_each_status(&|status| by_assignee(company, agent, status)),
        TicketList::InDepartment(department) => {
            for_each_status(&|status| by_department(company, department, status))
        }
        TicketList::RequestedBy(requester) => vec![Partition::Index(by_requester(company, requester))],
        TicketList::WithParticipant(person) => pointers(participations(company, person)),
        TicketList::WithCollaborator(person) => pointers(collaborations(company, person)),
    });
    ListQuery::new(partitions).newest_first()
}

/// The tickets with these numbers, in the order of the position that is given with each.
pub fn tickets_in_order(
    company: CompanyId,
    positions_and_numbers: impl IntoIterator<Item = (String, u64)>,
) -> ListQuery<Ticket> {
    let key = |number| primary_key(company.number(), number);
    let keys = positions_and_numbers.into_iter().map(|(position, number)| (position, key(number)));
    ListQuery::new([Partition::Keys(keys.collect())])
}

/// The tickets of all companies that are due by `now` for an SLA alarm, a timed rule or auto-close, longest
/// overdue first.
pub fn tickets_due(now: Time) -> ListQuery<Ticket> {
    ListQuery::over_indexes((0..SHARDS).map(alarms)).up_to(format!("{now}~"))
}

/// The tickets that a person requested in any company, newest first.
pub fn requested_by(requester: PersonId) -> ListQuery<Ticket> {
    ListQuery::over_indexes([requested(requester)]).newest_first()
}

/// The closed tickets with a resolution of all companies, newest first.
pub fn all_resolutions() -> ListQuery<Ticket> {
    ListQuery::over_indexes((0..SHARDS).map(resolutions)).newest_first()
}

fn all(company: CompanyId) -> IndexPartition {
    IndexPartition::new(1, format!("{}#TICKETS", tenant(company.number())))
}

fn by_status(company: CompanyId, status: &str) -> IndexPartition {
    IndexPartition::new(2, format!("{}#STATUS#{status}", tenant(company.number())))
}

fn by_assignee(company: CompanyId, agent: Option<IdRef>, status: &str) -> IndexPartition {
    let agent = agent.map_or_else(|| "none".to_owned(), |agent| agent.number().to_string());
    IndexPartition::new(3, format!("{}#ASSIGNEE#{agent}#{status}", tenant(company.number())))
}

fn by_requester(company: CompanyId, requester: IdRef) -> IndexPartition {
    IndexPartition::new(4, format!("{}#REQUESTER#{}", tenant(company.number()), requester.number()))
}

fn by_department(company: CompanyId, department: DepartmentId, status: &str) -> IndexPartition {
    IndexPartition::new(6, format!("{}#DEPARTMENT#{department}#{status}", tenant(company.number())))
}

/// The partition that lists a collaborator's tickets. An index cannot do this, because a ticket has many
/// collaborators. The ticket has a claim for each one instead.
fn collaborations(company: CompanyId, person: IdRef) -> String {
    format!("{}#COLLABORATOR#{}", tenant(company.number()), person.number())
}

fn participations(company: CompanyId, person: IdRef) -> String {
    format!("{}#PARTICIPANT#{}", tenant(company.number()), person.number())
}

fn alarms(shard: u64) -> IndexPartition {
    IndexPartition::new(8, format!("ALARMS#{shard}"))
}

fn requested(requester: PersonId) -> IndexPartition {
    IndexPartition::new(5, format!("{}#FILED", person::partition(requester.number())))
}

fn resolutions(shard: u64) -> IndexPartition {
    IndexPartition::new(7, format!("RESOLUTIONS#{shard}"))
}

/// A ticket's position in its company's lists.
pub(crate) fn position(id: TicketId) -> String {
    position_of(id.number())
}

pub(crate) fn position_of(number: u64) -> String {
    format!("{number:015}")
}

pub(crate) fn at_position(company_number: u64, position: &str) -> Option<PrimaryKey> {
    Some(primary_key(company_number, position.parse().ok()?))
}

impl Record for Ticket {
    record!("ticket", protected, version);

    fn key(&self) -> Key<Self> {
        ticket(self.id)
    }

    fn tenant(&self) -> Option<CompanyId> {
        Some(self.company)
    }

    fn index_entries(&self) -> Vec<IndexEntry> {
        let company = self.company;
        let is_spam = self.spam.is_some();
        let resolved = self.final_resolution().is_some() && !is_spam;
        let status = match (is_spam, resolved) {
            (true, _) => SPAM_PARTITION,
            (false, true) => RESOLUTION_PARTITION,
            (false, false) => self.status.as_str(),
        };
        let by_number = [
            (!is_spam).then(|| all(company)),
            Some(by_status(company, status)),
            Some(by_assignee(company, self.assignee.map(IdRef::from), status)),
            self.requester.map(|requester| by_requester(company, requester.into())),
            self.department.map(|department| by_department(company, department, status)),
        ];
        let by_time =
            [self.requester.map(requested), resolved.then(|| resolutions(company.number() % SHARDS))];
        let time = format!("{}#{}#{}", self.created_at, company.number(), self.number());
        let by_number = by_number.into_iter().flatten().map(|list| list.at(position(self.id)));
        let alarm = self.next_alarm_at().into_iter().chain(self.automation.due_at).min();
        let alarm = alarm.map(|at| alarms(self.number() % SHARDS).at(format!("{at}#{}", self.id)));
        by_number.chain(by_time.into_iter().flatten().map(|list| list.at(&time))).chain(alarm).collect()
    }

    fn claims(&self) -> Vec<Claim> {
        let external = self.external_id.as_ref().map(|id| ticket_by_external_id(self.company, id));
        let import_row = self.import_row.as_ref().map(|row| ticket_by_import_row(self.company, row));
        let keys = [ticket_by_public_id(self.public_id)].into_iter().chain(external).chain(import_row);
        let collaborator_lists = self
            .collaborators
            .iter()
            .map(|collaborator| collaborations(self.company, collaborator.person.into()));
        let participant_lists =
            self.participants.iter().map(|person| participations(self.company, (*person).into()));
        let rows =
            collaborator_lists.chain(participant_lists).map(|pk| PrimaryKey { pk, sk: position(self.id) });
        keys.map(|key| key.0).chain(rows).map(|key| Claim { key, owner: Some(self.id.uuid()) }).collect()
    }
}

/// The key of the ticket number counter. It has its own partition, which no transaction touches.
pub(crate) fn counter(company: CompanyId) -> PrimaryKey {
    PrimaryKey { pk: format!("{}#COUNTER", tenant(company.number())), sk: "TICKETS".to_owned() }
}

impl Table {
    /// Allocates the next ticket number of the grant's company. A number that is not used just leaves a gap.
    pub async fn next_ticket_id(&self, grant: Grant) -> Result<TicketId> {
        Ok(self.next_ticket_ids(grant, 1).await?[0])
    }

    /// The same for `count` consecutive numbers, in one call.
    pub async fn next_ticket_ids(&self, grant: Grant, count: usize) -> Result<Vec<TicketId>> {
        let company = company_of(grant)?;
        let increment = (self.update_or_create(&counter(company), "counter"))
            .update_expression("SET #type = :type, #format = :format ADD issued :count")
            .expression_attribute_values(":count", number(count))
            .return_values(ReturnValue::UpdatedNew);
        let attributes = send_update(increment).await??.attributes.unwrap_or_default();
        let ids_up_to = |last: u64| {
            (last + 1 - count as u64..=last).map(|number| TicketId::new(company, number)).collect()
        };
        issued(&attributes)
            .and_then(ids_up_to)
            .ok_or_else(|| Error::Failed("the ticket counter is unreadable".to_owned()))
    }

    /// The highest number that a ticket of `company` can have.
    pub async fn last_ticket_number(&self, _: SystemAccess, company: CompanyId) -> Result<u64> {
        Ok(self.fetch(&[counter(company)]).await?.values().find_map(issued).unwrap_or(0))
    }
}

fn issued(counter: &Item) -> Option<u64> {
    integer(counter, "issued")
}

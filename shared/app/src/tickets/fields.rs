//! What can be said of a ticket both when filing and when editing it.

use deskless_auth::policy::Access;
use deskless_domain::conflict::Conflict;
use deskless_domain::directory::Directory;
use deskless_domain::id::{CompanyId, DepartmentId, Ref};
use deskless_domain::input::{Field, Problem, Problems};
use deskless_domain::person::Person;
use deskless_domain::ticket::{Category, Description, ExternalId, Priority, Tags, Ticket, Title};
use deskless_store::{Reads, keys};
use serde_json::{Map, Value};

use crate::call::Attempt;
use crate::{Error, Result};

#[derive(Default)]
pub struct TicketFields {
    pub title: Field<Title>,
    pub description: Field<Description>,
    pub priority: Field<Priority>,
    pub category: Field<Category>,
    pub tags: Field<Tags>,
    /// A key or an id.
    pub issue_type: Field<Option<String>>,
    /// By key. A surface that does not offer this is not held to the required fields.
    pub custom_fields: Field<Map<String, Value>>,
    pub external_id: Field<Option<ExternalId>>,
    pub assignee: Field<Option<Ref>>,
    pub department: Field<Option<DepartmentId>>,
}

impl TicketFields {
    pub(super) fn want_people(&self, reads: &mut Reads) {
        self.assignee.get().into_iter().flatten().for_each(|agent| reads.want(keys::person(*agent)));
    }

    pub(super) fn want_in(&self, reads: &mut Reads, company: CompanyId) {
        reads.want(keys::directory(company));
        self.external_id
            .get()
            .into_iter()
            .flatten()
            .for_each(|id| reads.want(keys::ticket_by_external_id(company, id)));
    }

    /// Writes the fields that are the requester's to edit onto `ticket`.
    pub(super) fn describe(&self, ticket: &mut Ticket, problems: &mut Problems) {
        problems.apply(&self.title, &mut ticket.title);
        problems.apply(&self.description, &mut ticket.description);
        problems.apply(&self.priority, &mut ticket.priority);
        problems.apply(&self.category, &mut ticket.category);
    }

    /// Ends validation. An unfit assignee keeps its own error when alone, and else joins the other faults.
    pub(super) fn finish(
        &self,
        mut problems: Problems,
        given: Result<Option<Person>>,
    ) -> Result<Option<Person>> {
        if let Err(Error::Conflict(unfit @ (Conflict::AssigneeElsewhere | Conflict::AssigneeNotStaff))) =
            &given
            && !problems.is_empty()
        {
            problems.add(self.assignee.name(), Problem::other(unfit.to_string()));
        }
        problems.finish()?;
        given
    }

    /// Writes the fields by which the company sorts its tickets onto `ticket`.
    pub(super) fn classify(&self, directory: &Directory, ticket: &mut Ticket, problems: &mut Problems) {
        problems.apply(&self.tags, &mut ticket.tags);
        if self.department.get() != Some(&directory.existing(ticket.department)) {
            problems.apply(&directory.known_department(&self.department), &mut ticket.department);
        }
        let kind = self.issue_type.clone().and_then(|name| {
            match name.map(|name| directory.issue_type_named(&name)) {
                Some(Some(kind)) if kind.active || ticket.issue_type == Some(kind.id) => Ok(Some(kind.id)),
                Some(Some(_)) => Err(Problem::other("This issue type is retired.")),
                Some(None) => Err(Problem::other("There is no such issue type.")),
                None => Ok(None),
            }
        });
        problems.apply(&kind, &mut ticket.issue_type);
        if let Some(given) = problems.optional(&self.custom_fields) {
            directory.apply_values(self.custom_fields.name(), &given, &mut ticket.custom_fields, problems);
        }
    }

    pub(super) async fn cross_reference(
        &self,
        reads: &mut Reads<'_>,
        ticket: &mut Ticket,
        problems: &mut Problems,
    ) -> Result<()> {
        let Some(wanted) = problems.optional(&self.external_id).filter(|id| *id != ticket.external_id) else {
            return Ok(());
        };
        if let Some(id) = &wanted
            && reads.exists(keys::ticket_by_external_id(ticket.company, id)).await?
        {
            problems.add(self.external_id.name(), Problem::Taken);
        }
        ticket.external_id = wanted;
        Ok(())
    }
}

impl Attempt<'_> {
    /// Makes `named` the assignee, which ends their collaboration. The change must rely on the agent returned, or one who leaves at
    /// this moment could keep the ticket.
    pub(super) async fn give(&mut self, access: &Access, ticket: &mut Ticket, named: Ref) -> Result<Person> {
        let agent = access.member(self.person(named).await?);
        ticket.assign(agent.as_ref())?;
        let agent = agent.ok_or(Conflict::AssigneeElsewhere)?;
        ticket.remove_collaborator(agent.id, Some(self.call.claims()?.person), self.now);
        Ok(agent)
    }
}

//! Filling a macro in for one ticket, and applying it.

use deskless_auth::policy::Action;
use deskless_domain::automation::Reference;
use deskless_domain::automation::actions::{Actions, PersonChoice};
use deskless_domain::automation::macros::{Macro, MacroId};
use deskless_domain::automation::template::TemplateValues;
use deskless_domain::id::IdRef;
use deskless_domain::input::Field;
use deskless_domain::tickets::conversation::{BodyFormat, Visibility};

use super::macros;
use crate::companies::config::prefetch_own_config;
use crate::tickets::automation_context::{load_context, references_of};
use crate::tickets::comments::{self, CommentFields};
use crate::tickets::{self, TicketEdit, TicketFields, TicketLocator, TicketView, load_ticket};
use crate::{RequestContext, Result};

/// A macro with its placeholders filled in.
pub struct MacroPreview {
    pub body: String,
    pub format: BodyFormat,
    pub visibility: Visibility,
    pub actions: Actions,
}

pub async fn preview_macro(
    context: &RequestContext,
    locator: &TicketLocator,
    id: MacroId,
) -> Result<MacroPreview> {
    let mut work = context.begin();
    let me = context.claims()?.person;
    prefetch_own_config(&mut work);
    for key in context.company_hint().into_iter().flat_map(|company| macros::possible_keys(company, me, id)) {
        work.loader.prefetch(key);
    }
    let (access, ticket) = load_ticket(&mut work, locator, |_, _| {}).await?;
    let grant = ticket.allow(Action::WorkTickets)?;
    let Macro { body, format, visibility, actions, .. } = macros::load(&mut work, &access, id).await?;
    let references = references_of(&ticket).chain([Reference::Person(me.into())]).collect();
    let records = load_context(&mut work.loader, grant, references).await?;
    let values =
        TemplateValues { context: &records, ticket: &ticket, agent: records.person(Some(me)), visibility };
    Ok(MacroPreview { body: body.fill(values, format), format, visibility, actions })
}

/// Adds the macro's message and makes its changes with the caller's own rights, all or nothing.
pub async fn apply_macro(
    context: &RequestContext,
    locator: &TicketLocator,
    id: MacroId,
) -> Result<TicketView> {
    let MacroPreview { body, format, visibility, actions } = preview_macro(context, locator, id).await?;
    let edit = edit_for(&actions, context.person()?);
    if body.trim().is_empty() {
        return tickets::edit(context, locator, &edit).await;
    }
    let fields = CommentFields {
        body: Field::parse("body", Some(&body)),
        format: Field::given("format", format),
        visibility: Field::given("visibility", visibility),
        ticket: Some(edit),
        ..CommentFields::default()
    };
    comments::add_and_view_ticket(context, locator, &fields).await
}

/// The edit by which `me` makes these changes.
pub fn edit_for(actions: &Actions, me: IdRef) -> TicketEdit {
    let actions = actions.clone();
    let assignee = actions.assignee.map(|choice| match choice {
        PersonChoice::Me => Some(me),
        PersonChoice::Nobody => None,
        PersonChoice::Person(person) => Some(person),
    });
    TicketEdit {
        fields: TicketFields {
            priority: Field::optional("actions.priority", actions.priority),
            issue_type: Field::optional("actions.issue_type", actions.issue_type),
            custom_fields: Field::given("actions.custom_fields", actions.custom_fields),
            assignee: Field::optional("actions.assignee", assignee),
            department: Field::optional("actions.department_id", actions.department_id),
            ..TicketFields::default()
        },
        add_tags: Field::given("actions.add_tags", actions.add_tags.into()),
        remove_tags: Field::given("actions.remove_tags", actions.remove_tags.into()),
        status: Field::optional("actions.status", actions.status),
        waiting_on: Field::optional("actions.waiting_on", actions.waiting_on),
        ..TicketEdit::default()
    }
}

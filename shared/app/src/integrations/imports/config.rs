//! Creating the issue types, departments, custom fields and mailboxes that imported tickets refer to.

use deskless_auth::policy::Action;
use deskless_domain::companies::config::custom_field::{Choices, Datatype, FieldDefinition};
use deskless_domain::companies::config::department::Department;
use deskless_domain::companies::config::issue_type::IssueType;
use deskless_domain::companies::config::{CompanyConfig, ConfigInput, ConfigKey, ConfigResource, Label};
use deskless_domain::events::NewEvent;
use deskless_domain::id::{FieldId, IssueTypeId};
use deskless_domain::input::Input;
use deskless_domain::integrations::import::ImportedTicket;
use deskless_domain::mail::mailbox::{Mailbox, MailboxInput, Mailboxes};
use deskless_domain::time::Time;
use deskless_store::{Transaction, keys, lists};
use serde_json::Value;

use super::batch::Importer;
use crate::Result;
use crate::companies::config::stage_own_item;
use crate::context::retry_on_conflict;

/// The most events that fit in a transaction beside the config item.
const MAX_EVENTS: usize = 99;

impl Importer<'_> {
    /// Returns the company's config with all that `tickets` refer to. Only what the `written` ones need is stored.
    /// A resource that exceeds a limit is left out.
    pub(super) async fn extend_config(
        &self,
        tickets: &[&ImportedTicket],
        written: &[&ImportedTicket],
    ) -> Result<CompanyConfig> {
        let mut config = retry_on_conflict(|| self.store_missing_config(written)).await?;
        tickets
            .iter()
            .for_each(|imported| add_missing(&mut config, imported, self.clock.now(), &mut Vec::new()));
        Ok(config)
    }

    async fn store_missing_config(&self, tickets: &[&ImportedTicket]) -> Result<CompanyConfig> {
        let stored = self.table.loader().get(keys::company_config(self.access.company_id())).await?;
        let before = self.access.company_config(stored);
        let mut after = before.clone();
        let mut events = Vec::new();
        tickets.iter().for_each(|imported| add_missing(&mut after, imported, self.clock.now(), &mut events));
        if !events.is_empty() {
            let mut transaction =
                Transaction::new(self.access.allow(Action::ManageConfig)?, self.clock.now());
            transaction.upsert(&before, &mut after)?;
            events.truncate(MAX_EVENTS);
            self.table.commit(transaction, events).await?;
        }
        Ok(after)
    }

    /// As [`Self::extend_config`], for mailboxes. They are read only if a ticket names one.
    pub(super) async fn extend_mailboxes(
        &self,
        tickets: &[&ImportedTicket],
        written: &[&ImportedTicket],
    ) -> Result<Mailboxes> {
        if tickets.iter().all(|imported| imported.mailbox.is_none()) {
            return Ok(Mailboxes::default());
        }
        let mut mailboxes = retry_on_conflict(|| self.store_missing_mailboxes(written)).await?;
        for imported in tickets {
            mailboxes.0.extend(self.missing_mailbox(&mailboxes, imported));
        }
        Ok(mailboxes)
    }

    async fn store_missing_mailboxes(&self, tickets: &[&ImportedTicket]) -> Result<Mailboxes> {
        let company = self.access.company_id();
        let items = self.table.all(&lists::config_items::<Mailbox>(company)).await?;
        let items = items.into_iter().filter_map(|item| self.access.config_item(Some(item)).ok());
        let mut mailboxes = Mailboxes(items.map(|item| item.resource).collect());
        for imported in tickets {
            let Some(mailbox) = self.missing_mailbox(&mailboxes, imported) else { continue };
            let mut transaction =
                Transaction::new(self.access.allow(Action::ManageConfig)?, self.clock.now());
            stage_own_item(&mut self.table.loader(), &mut transaction, &self.access, mailbox.clone()).await?;
            let event = NewEvent::for_config(Mailbox::CREATED, company, mailbox.uuid(), None, Some(&mailbox));
            self.table.commit(transaction, [event]).await?;
            mailboxes.0.push(mailbox);
        }
        Ok(mailboxes)
    }

    fn missing_mailbox(&self, mailboxes: &Mailboxes, imported: &ImportedTicket) -> Option<Mailbox> {
        let has_room = mailboxes.0.len() < Mailbox::MAX;
        let address = imported.mailbox.clone().filter(|address| has_room && !mailboxes.contains(address))?;
        Some(Mailbox { address, ..MailboxInput::default().blank(self.clock.now()) })
    }
}

pub(super) fn issue_type<'d>(config: &'d CompanyConfig, name: &Label) -> Option<&'d IssueType> {
    let by_label = || config.issue_types.iter().find(|kind| kind.label.matches(name));
    config
        .issue_type_named(name.as_str())
        .or_else(by_label)
        .or_else(|| config.issue_type_named(ConfigKey::from_words(name.as_str()).as_str()))
}

pub(super) fn department<'d>(config: &'d CompanyConfig, name: &Label) -> Option<&'d Department> {
    config.departments.iter().find(|department| department.name.matches(name))
}

fn add_missing(
    config: &mut CompanyConfig,
    imported: &ImportedTicket,
    created_at: Time,
    events: &mut Vec<NewEvent>,
) {
    if let Some(name) = imported.issue_type.as_ref().filter(|name| issue_type(config, name).is_none()) {
        let key = ConfigKey::parse(name.as_str()).unwrap_or_else(|_| ConfigKey::from_words(name.as_str()));
        let label = imported.issue_type_label.as_ref().unwrap_or(name).clone();
        add(config, IssueType { id: IssueTypeId::generate(), key, label, active: true, created_at }, events);
    }
    if let Some(name) = imported.department.as_ref().filter(|name| department(config, name).is_none()) {
        add(config, Department::new(name.clone(), created_at), events);
    }
    for (key, value) in imported.custom_fields.iter().filter(|(_, value)| !value.is_null()) {
        if config.field_named(key).is_none()
            && let Some(field) = new_field(imported, key, value, created_at)
        {
            add(config, field, events);
        }
    }
}

/// The custom field for `value`, as the import defines it or else as the value suggests. `None` if `name` is not a
/// valid key and label.
fn new_field(
    imported: &ImportedTicket,
    name: &str,
    value: &Value,
    created_at: Time,
) -> Option<FieldDefinition> {
    let default_label = Label::parse(name).ok()?;
    let key = ConfigKey::parse(name).ok()?;
    let definition = imported.field_definitions.iter().find(|field| field.key == key);
    Some(FieldDefinition {
        id: FieldId::generate(),
        label: definition.map_or(default_label, |field| field.label.clone()),
        datatype: definition.map_or(infer_datatype(value), |field| field.datatype),
        visibility: definition.map(|field| field.visibility).unwrap_or_default(),
        key,
        required: false,
        choices: Choices::default(),
        validation: None,
        ui_hints: None,
        indexed: false,
        created_at,
    })
}

fn infer_datatype(value: &Value) -> Datatype {
    match value {
        Value::Bool(_) => Datatype::Boolean,
        Value::Number(_) => Datatype::Number,
        _ => Datatype::Text,
    }
}

fn add<T: ConfigResource>(config: &mut CompanyConfig, resource: T, events: &mut Vec<NewEvent>) {
    let mut grown = config.clone();
    if grown.put(resource.clone()).is_ok() {
        events.push(NewEvent::for_config(T::CREATED, config.company, resource.uuid(), None, Some(&resource)));
        *config = grown;
    }
}

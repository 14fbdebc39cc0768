//! Creating the issue types, departments and custom fields that imported tickets refer to.

use deskless_auth::policy::{Action, CompanyAccess};
use deskless_domain::companies::config::custom_field::{Choices, Datatype, FieldDefinition};
use deskless_domain::companies::config::department::Department;
use deskless_domain::companies::config::issue_type::IssueType;
use deskless_domain::companies::config::{CompanyConfig, ConfigKey, ConfigResource, Label};
use deskless_domain::events::NewEvent;
use deskless_domain::id::{DepartmentId, FieldId, IssueTypeId};
use deskless_domain::input::Input;
use deskless_domain::integrations::import::ImportedTicket;
use deskless_domain::time::Time;
use serde_json::Value;

use crate::companies::config::load_config;
use crate::context::retry_on_conflict;
use crate::{RequestContext, Result};

/// The most events that fit in a transaction beside the config item.
const MAX_EVENTS: usize = 99;

/// Adds the missing resources to the company's config. A resource that exceeds a limit is left out, and the
/// tickets that refer to it then fail validation.
pub(super) async fn extend(
    context: &RequestContext,
    access: &CompanyAccess,
    tickets: &[&ImportedTicket],
    is_dry_run: bool,
) -> Result<CompanyConfig> {
    retry_on_conflict(|| async {
        let mut work = context.begin();
        let before = load_config(&mut work, access).await?;
        let mut after = before.clone();
        let mut events = Vec::new();
        tickets.iter().for_each(|imported| add_missing(&mut after, imported, work.now, &mut events));
        if !events.is_empty() && !is_dry_run {
            let mut transaction = work.transaction(access.allow(Action::ManageConfig)?);
            transaction.upsert(&before, &mut after)?;
            events.truncate(MAX_EVENTS);
            work.commit(transaction, events).await?;
        }
        Ok(after)
    })
    .await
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
        add(config, Department { id: DepartmentId::generate(), name: name.clone(), created_at }, events);
    }
    for (key, value) in imported.custom_fields.iter().filter(|(_, value)| !value.is_null()) {
        let (Ok(label), Ok(parsed_key)) = (Label::parse(key), ConfigKey::parse(key)) else { continue };
        if config.field_named(key).is_some() {
            continue;
        }
        let key = parsed_key;
        let definition = imported.field_definitions.iter().find(|field| field.key == key);
        let label = definition.map_or(label, |field| field.label.clone());
        let datatype = definition.map_or(infer_datatype(value), |field| field.datatype);
        let visibility = definition.map(|field| field.visibility).unwrap_or_default();
        let choices = Choices::default();
        let id = FieldId::generate();
        add(
            config,
            FieldDefinition {
                id,
                key,
                label,
                datatype,
                required: false,
                visibility,
                choices,
                validation: None,
                ui_hints: None,
                indexed: false,
                created_at,
            },
            events,
        );
    }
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

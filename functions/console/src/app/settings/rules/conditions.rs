//! The menus from which a condition is built: its field, its operator and its value.

use deskless_app::companies::config;
use deskless_domain::automation::rules::{Condition, ConditionField, Operator, TicketField, ValueKind};
use deskless_domain::companies::config::ConfigResource;
use deskless_domain::id::IdRef;
use deskless_domain::identity::organization::Organization;
use deskless_domain::input::{Field, Input};
use deskless_domain::mail::mailbox::Mailbox;
use deskless_domain::tickets::rating::Score;
use deskless_domain::tickets::{Channel, Priority, Status};
use deskless_http::HttpResult;
use futures::try_join;
use serde_json::Value;

use crate::app::PageContext;
use crate::ui::Control;
use crate::ui::actions::NONE;
use crate::ui::custom_fields::{self, value_text};

const ORGANIZATIONS_OFFERED: usize = 1000;

/// What a company's conditions can name.
pub struct ConditionMenus<'a> {
    pub page: &'a PageContext,
    pub mailboxes: Vec<Mailbox>,
    pub organizations: Vec<Organization>,
}

impl<'a> ConditionMenus<'a> {
    pub async fn load(page: &'a PageContext) -> HttpResult<Self> {
        let (mailboxes, mut organizations) =
            try_join!(resources(page, Mailbox::MAX), resources::<Organization>(page, ORGANIZATIONS_OFFERED))?;
        organizations.sort_by_cached_key(|organization| organization.name.as_str().to_lowercase());
        Ok(Self { page, mailboxes, organizations })
    }

    pub fn fields(&self) -> Vec<ConditionField> {
        let custom =
            self.page.layout.config.fields.iter().map(|field| ConditionField::Custom(field.key.clone()));
        TicketField::ALL.iter().copied().map(ConditionField::Ticket).chain(custom).collect()
    }

    /// The three controls of one row. Their names start with `path`, such as `all.0`.
    pub fn row(&self, path: &str, field: Option<&ConditionField>, op: Option<Operator>) -> [Control; 3] {
        let fields = self.fields().into_iter().map(|field| (field.to_string(), self.field_label(&field)));
        let chooser =
            Control::select(&format!("{path}.field"), "Field", fields).with_empty_option("Choose a field…");
        let operators = field.map_or(Operator::ALL, ConditionField::operators).iter().copied();
        // A mailbox is chosen from a menu, so "contains" is not offered for it. A rule from the API may use it,
        // and then keeps it as its only operator.
        let is_mailbox = field == Some(&ConditionField::Ticket(TicketField::Mailbox));
        let operators = operators.filter(|offered| {
            !is_mailbox || (*offered == Operator::Contains) == (op == Some(Operator::Contains))
        });
        let operator = Control::select(
            &format!("{path}.op"),
            "Comparison",
            operators.map(|op| (op, operator_label(op))),
        );
        let value = self.value_control(
            &format!("{path}.value"),
            field.filter(|_| !is_mailbox || op != Some(Operator::Contains)),
        );
        [chooser.optional_value(field).unlisted_as("A deleted field"), operator.optional_value(op), value]
    }

    pub fn row_of(&self, path: &str, condition: &Condition) -> [Control; 3] {
        let [field, operator, value] = self.row(path, Some(&condition.field), Some(condition.op));
        [field, operator, value.value(self.form_value(&condition.field, &condition.value))]
    }

    /// As in "Priority is at least High".
    pub fn describe(&self, condition: &Condition) -> String {
        let [field, operator, value] = self.row_of("", condition);
        let value = Some(value.display_value()).filter(|value| !value.is_empty()).unwrap_or("empty");
        format!("{} {} {value}", field.display_value(), operator.display_value())
    }

    /// A ticket's value of `field`, as its menu would show it.
    pub fn describe_value(&self, field: &ConditionField, value: &Value) -> String {
        match value {
            Value::Null => "None".to_owned(),
            Value::Array(tags) => tags.iter().map(value_text).collect::<Vec<_>>().join(", "),
            _ => self
                .value_control("", Some(field))
                .value(self.form_value(field, value))
                .display_value()
                .to_owned(),
        }
    }

    fn field_label(&self, field: &ConditionField) -> String {
        let field = match field {
            ConditionField::Ticket(field) => field,
            ConditionField::Custom(key) => {
                let definition = self.page.layout.config.field_named(key.as_str());
                return definition.map_or(key.to_string(), |definition| definition.label.to_string());
            }
        };
        match field {
            TicketField::Text => "Message text".to_owned(),
            TicketField::RequesterEmail => "Requester's address".to_owned(),
            TicketField::Satisfaction => "Rating".to_owned(),
            TicketField::HoursWithoutReply => "Hours without a reply".to_owned(),
            other => crate::ui::humanize::label(other.as_str().trim_end_matches("_id")),
        }
    }

    fn value_control(&self, name: &str, field: Option<&ConditionField>) -> Control {
        let config = &self.page.layout.config;
        let text = Control::text(name, "Value");
        let field = match field {
            Some(ConditionField::Custom(key)) => {
                let definition = config.field_named(key.as_str());
                let control = definition.map(|definition| {
                    custom_fields::value_control(definition, name, "Value", self.page.request.translator)
                });
                return control.unwrap_or(text).with_empty_option("Empty");
            }
            Some(field) if field.value_kind() == ValueKind::Hours => return text.placeholder("Hours"),
            Some(ConditionField::Ticket(field)) => field,
            None => return text,
        };
        let records = match field {
            TicketField::Status => return Control::enum_select(name, "Value", Status::ALL),
            TicketField::Priority => return Control::enum_select(name, "Value", Priority::ALL),
            TicketField::Channel => return Control::enum_select(name, "Value", Channel::ALL),
            TicketField::InBusinessHours => {
                return Control::select(name, "Value", [(true, "Yes"), (false, "No")]);
            }
            TicketField::WaitingOn => Control::select(
                name,
                "Value",
                [("customer", "The customer"), ("third_party", "A third party")],
            ),
            TicketField::Satisfaction => {
                Control::select(name, "Value", Score::ALL.map(|score| (score, score)))
            }
            TicketField::Department => self.page.department_control(name, "Value"),
            TicketField::Assignee => self.page.staff_control(name, "Value", |_| true),
            TicketField::IssueType => {
                Control::select(name, "Value", config.issue_types.iter().map(|kind| (kind.id, &kind.label)))
            }
            TicketField::Mailbox => {
                Control::select(name, "Value", self.mailboxes.iter().map(|it| (it.id, &it.address)))
            }
            TicketField::Organization => {
                Control::select(name, "Value", self.organizations.iter().map(|it| (it.id, &it.name)))
            }
            _ => return text,
        };
        records.prepend_option(NONE, "None").with_empty_option("Choose…").unlisted_as("No longer available")
    }

    /// A stored value as the value of its control. The API also takes other spellings than the menus have.
    fn form_value(&self, field: &ConditionField, value: &Value) -> String {
        let text = value_text(value);
        let spelling = match field {
            _ if value.is_null() => {
                Some(if field.value_kind() == ValueKind::Choice { NONE } else { "" }.to_owned())
            }
            ConditionField::Ticket(TicketField::Assignee) => {
                IdRef::read(value).ok().map(|id| id.number().to_string())
            }
            ConditionField::Ticket(TicketField::IssueType) => {
                self.page.layout.config.issue_type_named(&text).map(|kind| kind.id.to_string())
            }
            ConditionField::Ticket(TicketField::Mailbox) => {
                let mailbox = self
                    .mailboxes
                    .iter()
                    .find(|mailbox| mailbox.address.as_str().eq_ignore_ascii_case(&text));
                mailbox.map(|mailbox| mailbox.id.to_string())
            }
            _ => None,
        };
        spelling.unwrap_or(text)
    }
}

fn operator_label(op: Operator) -> &'static str {
    match op {
        Operator::Is => "is",
        Operator::IsNot => "is not",
        Operator::Contains => "contains",
        Operator::ChangedTo => "changed to",
        Operator::AtLeast => "is at least",
    }
}

/// The first `limit` resources of a kind. No query parameter pages through them.
async fn resources<T: ConfigResource>(page: &PageContext, limit: usize) -> HttpResult<Vec<T>> {
    let page_request = page.request.page_request_from("", T::PLURAL, limit);
    let listed = config::list::<T>(&page.request.context, &Field::default(), &page_request).await?;
    Ok(listed.items.into_iter().map(|view| view.resource).collect())
}

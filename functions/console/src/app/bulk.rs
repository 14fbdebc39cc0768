//! Assigning or closing the tickets that are ticked in the list.

use axum::routing::post;
use deskless_app::tickets;
use deskless_app::tickets::{TicketEdit, TicketLocator};
use deskless_auth::policy::Action;
use deskless_domain::id::TicketRef;
use deskless_domain::input::{Field, FieldError, Input, ValidationErrors};
use deskless_domain::tickets::Status;
use deskless_http::{HttpError, HttpResult};
use futures::{StreamExt, stream};

use super::Desk;
use super::inbox::ROWS;
use crate::browser::{Done, Visit, sentence};
use crate::routes::Routes;
use crate::ui::{Control, Form, words};

const AT_ONCE: usize = 4;

pub fn routes() -> Routes {
    Routes::new().route("/app/bulk", post(apply))
}

pub struct Bulk {
    pub form: Form,
    pub assignee: Option<Control>,
    pub resolution: Control,
}

impl Bulk {
    pub fn of(desk: &Desk) -> Option<Self> {
        let mut controls =
            vec![Control::area("resolution", "Resolution", 4).hint("Optional. Each customer sees it.")];
        if desk.frame.may(Action::AssignTickets) {
            controls.push(
                desk.staff_control("assignee", "Assign to", |_| true)
                    .first("none", "Nobody")
                    .or_none("Assign to…"),
            );
        }
        let form = desk.visit.form("bulk", "/app/bulk", "", controls);
        let (resolution, assignee) = (form.controls.first()?.clone(), form.controls.get(1).cloned());
        desk.frame.may(Action::WorkTickets).then_some(Self { form, assignee, resolution })
    }
}

/// Each ticket is a change of its own, so one that is refused holds up no other.
async fn apply(visit: Visit) -> HttpResult<Done> {
    let (typed, mut edit) = (&visit.typed, TicketEdit::default());
    let numbers: Vec<_> = typed.all("ticket").filter_map(|number| u64::parse(number).ok()).collect();
    if !(1..=ROWS).contains(&numbers.len()) {
        return Err(
            ValidationErrors::one("", FieldError::other(format!("Tick 1 to {ROWS} tickets first."))).into()
        );
    }
    let deed = if typed.text("do") == "close" {
        (edit.status, edit.resolution) =
            (Field::given("status", Status::Closed), typed.optional("resolution"));
        "Closed"
    } else if typed.text("assignee") == "none" {
        edit.fields.assignee = Field::given("assignee", None);
        "Unassigned"
    } else {
        edit.fields.assignee =
            Field::given("assignee", Some(ValidationErrors::only(&typed.optional("assignee"))?));
        "Assigned"
    };
    let (context, edit, chosen) = (&visit.call, &edit, numbers.len());
    let change = |number| async move {
        let outcome = tickets::edit(context, &TicketLocator::Named(TicketRef::Number(number)), edit).await;
        outcome.err().map(|error| (number, HttpError::from(error)))
    };
    let outcomes: Vec<_> = stream::iter(numbers).map(change).buffered(AT_ONCE).collect().await;
    let mut refused: Vec<_> = outcomes.into_iter().flatten().collect();
    if refused.len() == chosen {
        return Err(refused.remove(0).1);
    }
    let mut message = format!("{deed} {}.", words::count(chosen - refused.len(), "ticket"));
    if let Some((_, failure)) = refused.first() {
        failure.log();
        let left: Vec<_> = refused.iter().map(|(number, _)| format!("#{number}")).collect();
        message += &format!(" {} Left unchanged: {}.", sentence(failure), left.join(", "));
    }
    Ok(visit.back().saying(message))
}

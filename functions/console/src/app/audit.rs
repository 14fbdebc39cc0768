//! The audit log.

use axum::response::Response;
use axum::routing::get;
use deskless_app::reports::{AuditEntry, AuditQuery};
use deskless_app::{Error, reports};
use deskless_auth::policy::Action;
use deskless_domain::events::Subject;
use deskless_domain::input::{Field, ValidationErrors};
use deskless_http::HttpResult;

use super::Desk;
use crate::routes::Routes;
use crate::ui::{Control, Html, Section, Sheet, Story, Table, bits};

pub fn routes() -> Routes {
    Routes::new().route("/app/audit", get(page))
}

async fn page(desk: Desk) -> HttpResult<Response> {
    desk.company(Action::ReadReports)?;
    let (visit, asked) = (&desk.visit, desk.visit.query.without("cursor"));
    let moment =
        |name, time| Field::parse(name, asked.filled(name).map(|day| format!("{day}T{time}Z")).as_deref());
    let query = AuditQuery {
        company: Field::default(),
        ticket: Field::parse(
            "ticket",
            asked.filled("ticket").map(|number| number.trim().trim_start_matches('#')),
        ),
        actor: asked.optional("actor"),
        since: moment("since", "00:00:00"),
        until: moment("until", "23:59:59.999999"),
    };
    let controls = vec![
        Control::line("ticket", "Ticket number"),
        desk.staff_control("actor", "Who", |_| true).or_none("Anyone"),
        Control::input("date", "since", "From (UTC)"),
        Control::input("date", "until", "To (UTC)"),
    ];
    let section =
        match reports::audit(&visit.call, &query, &visit.paging("cursor", &asked.at("audit"), 50)).await {
            Err(Error::Invalid(errors)) => Section::default().with(visit.filter_form(controls, &errors)),
            listed => {
                let listed = listed?;
                let table = Table::new(
                    &["When", "Who", "What", "Ticket"],
                    listed.items.into_iter().map(row),
                    "Nothing matches.",
                );
                let table = table.continued_at(listed.next.map(|cursor| visit.here_with("cursor", cursor)));
                Section::default().with(visit.filter_form(controls, &ValidationErrors::default())).with(table)
            }
        };
    Ok(desk.sheet(Sheet::new("Audit log", "Every change in this company, newest first.").and([section])))
}

fn row(AuditEntry { event, people: summaries, key_name, .. }: AuditEntry) -> Vec<Html> {
    let story = Story::of(&event.record, &event.config, &summaries);
    let ticket = match event.record.details.subject {
        Subject::Ticket(id) => {
            bits::link(format!("/app/tickets/{}", id.number()), format!("#{}", id.number()))
        }
        _ => Html::default(),
    };
    let details = [bits::text(story.deed)].into_iter().chain(story.details.iter().map(bits::quiet)).collect();
    vec![
        bits::stamp(story.at),
        [bits::text(story.actor)]
            .into_iter()
            .chain(key_name.map(|name| bits::quiet(format!("API key: {name}"))))
            .collect(),
        details,
        ticket,
    ]
}

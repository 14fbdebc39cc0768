//! The audit log.

use axum::response::Response;
use axum::routing::get;
use deskless_app::reports::{AuditEntry, AuditQuery};
use deskless_app::{Error, reports};
use deskless_auth::policy::Action;
use deskless_domain::events::{EventKind, Subject};
use deskless_domain::input::{Field, ValidationErrors};
use deskless_domain::time_zone::TimeOrDay;
use deskless_http::HttpResult;

use super::{PageContext, articles, links};
use crate::routes::Routes;
use crate::ui::{Control, Html, Section, SectionPage, Table, TimelineEntry, components};

pub const PATH: &str = "/app/audit";

pub fn routes() -> Routes {
    Routes::new().route(PATH, get(page))
}

async fn page(page: PageContext) -> HttpResult<Response> {
    let zone = &page.require_company(Action::ReadReports)?.time_zone;
    let request = &page.request;
    let filter = page.request.query.without("cursor");
    let query = AuditQuery {
        company: Field::default(),
        ticket: Field::parse(
            "ticket",
            filter.non_blank("ticket").map(|number| number.trim().trim_start_matches('#')),
        ),
        actor: filter.optional("actor"),
        since: filter.optional("since").map(|day: TimeOrDay| day.in_zone(zone)),
        until: filter.optional("until").map(|day: TimeOrDay| day.end_in_zone(zone)),
    };
    let controls = vec![
        Control::text("ticket", "Ticket number"),
        page.staff_control("actor", "Who", |_| true).with_empty_option("Anyone"),
        Control::input("date", "since", "From"),
        Control::input("date", "until", "To"),
    ];
    let page_request = request.page_request(&filter.to_url("audit"), 50);
    let section = match reports::audit(&request.context, &query, &page_request).await {
        Err(Error::Invalid(errors)) => Section::default().with(request.filter_form(controls, &errors)),
        listed => {
            let listed = listed?;
            let table = Table::new(
                &["When", "Who", "What", "Where"],
                listed.items.into_iter().map(row),
                "Nothing matches.",
            );
            let table = table.with_next_page(request.next_page_url(listed.next));
            Section::default().with(request.filter_form(controls, &ValidationErrors::default())).with(table)
        }
    };
    Ok(page.render_settings(
        SectionPage::new("Audit log", "Every change in this company, newest first.").with_sections([section]),
    ))
}

fn row(AuditEntry { event, people, key_name, .. }: AuditEntry) -> Vec<Html> {
    let entry = TimelineEntry::of(&event.record, &event.config, &people);
    let ticket = match event.record.details.subject {
        Subject::Ticket(id) => {
            components::link(links::own_ticket_url(id.number()), format!("#{}", id.number()))
        }
        Subject::Config(id) if is_about_article(event.record.details.kind) => {
            components::link(articles::url(id.into()), "Article")
        }
        _ => Html::default(),
    };
    let details = [components::text(entry.summary)]
        .into_iter()
        .chain(entry.details.iter().map(components::muted))
        .collect();
    vec![
        components::timestamp(entry.at),
        [components::text(entry.actor)]
            .into_iter()
            .chain(key_name.map(|name| components::muted(format!("API key: {name}"))))
            .collect(),
        details,
        ticket,
    ]
}

fn is_about_article(kind: EventKind) -> bool {
    matches!(kind, EventKind::ArticleCreated | EventKind::ArticleUpdated | EventKind::ArticleFileAdded)
}

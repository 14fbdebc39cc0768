//! What the bell leads to.

use askama::Template;
use axum::response::Response;
use axum::routing::{get, post};
use deskless_app::pages::NotificationView;
use deskless_app::{notifications, pages};
use deskless_auth::policy::PersonSummary;
use deskless_http::HttpResult;

use super::{Desk, inbox};
use crate::browser::{Done, Visit};
use crate::routes::Routes;
use crate::ui::{Form, Html, bits};

pub fn routes() -> Routes {
    Routes::new().route("/app/notifications", get(page)).route("/app/notifications/read", post(read))
}

#[derive(Template)]
#[template(path = "app/notifications.html")]
struct Page {
    items: Vec<Item>,
    read_all: Option<Form>,
    older: Option<String>,
}

struct Item {
    open: Form,
    what: String,
    ticket: String,
    when: Html,
    is_unread: bool,
}

async fn page(desk: Desk) -> HttpResult<Response> {
    let visit = &desk.visit;
    let listed = pages::notifications(&visit.call, &visit.paging("cursor", "notifications", 50)).await?;
    let item = |NotificationView { notification, title, actor }: NotificationView| {
        let open = visit.button("/app/notifications/read", "").with("id", notification.id);
        let url = inbox::ticket_url(&desk, notification.company, notification.ticket);
        Item {
            open: if title.is_some() { open.with("next", url) } else { open },
            what: notification.headline(actor.as_ref().map(PersonSummary::label)),
            ticket: format!(
                "#{} {}",
                notification.ticket.number(),
                title.map(String::from).unwrap_or_default()
            ),
            when: bits::ago(notification.created_at, visit.now),
            is_unread: notification.read_at.is_none(),
        }
    };
    let page = Page {
        items: listed.items.into_iter().map(item).collect(),
        read_all: (desk.frame.unread > 0)
            .then(|| visit.button("/app/notifications/read", "Mark all as read")),
        older: listed.next.map(|cursor| visit.here_with("cursor", cursor)),
    };
    Ok(desk.page("Notifications", &page, None))
}

async fn read(visit: Visit) -> HttpResult<Done> {
    notifications::mark_read(&visit.call, &visit.typed.list("id", ',')).await?;
    Ok(visit.typed.get("next").map_or_else(|| visit.back(), |next| Done::to(visit.destination(next))))
}

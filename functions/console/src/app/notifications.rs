//! The notifications page, which the bell in the top bar opens.

use askama::Template;
use axum::response::Response;
use axum::routing::{get, post};
use deskless_app::pages::NotificationView;
use deskless_app::{notifications, pages};
use deskless_auth::policy::PersonSummary;
use deskless_http::HttpResult;

use super::{PageContext, links};
use crate::browser::{BrowserRequest, FormRedirect};
use crate::routes::Routes;
use crate::ui::{Form, Html, components};

pub fn routes() -> Routes {
    Routes::new().route("/app/notifications", get(page)).route("/app/notifications/read", post(mark_read))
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

async fn page(page: PageContext) -> HttpResult<Response> {
    let request = &page.request;
    let listed = pages::notifications(&request.context, &request.page_request("notifications", 50)).await?;
    let item = |NotificationView { notification, title, person, rule }: NotificationView| {
        let open = request.button("/app/notifications/read", "").with_hidden("id", notification.id);
        let url = links::ticket_url(&page, notification.company, notification.ticket);
        Item {
            open: if title.is_some() { open.with_hidden("next", url) } else { open },
            what: notification.headline(rule.as_deref().or(person.as_ref().map(PersonSummary::label))),
            ticket: format!(
                "#{} {}",
                notification.ticket.number(),
                title.map(String::from).unwrap_or_default()
            ),
            when: components::time_ago(notification.created_at, request.now),
            is_unread: notification.read_at.is_none(),
        }
    };
    let content = Page {
        items: listed.items.into_iter().map(item).collect(),
        read_all: (page.layout.unread > 0)
            .then(|| request.button("/app/notifications/read", "Mark all as read")),
        older: request.next_page_url(listed.next),
    };
    Ok(page.render("Notifications", &content))
}

async fn mark_read(request: BrowserRequest) -> HttpResult<FormRedirect> {
    notifications::mark_read(&request.context, &request.form_data.list("id", ',')).await?;
    Ok(request
        .form_data
        .get("next")
        .map_or_else(|| request.redirect_back(), |next| FormRedirect::to(request.safe_target(next))))
}

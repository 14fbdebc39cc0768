//! What the composer's script asks for when an agent uses a macro.
//!
//! The macro is not applied here. Its text goes into the draft, and its changes become controls of the composer, so
//! the agent can edit both before sending.

use askama::Template;
use axum::routing::{get, post};
use deskless_app::automation::{self, MacroPreview, macros};
use deskless_app::tickets;
use deskless_auth::policy::Action;
use deskless_domain::automation::actions::{Actions, ActionsInput};
use deskless_domain::automation::macros::Macro;
use deskless_domain::input::ValidationErrors;
use deskless_domain::text::{one_line, shorten};
use deskless_domain::tickets::conversation::BodyFormat;
use deskless_http::{HttpResult, Json, Path};
use serde_json::{Value, json};

use crate::app::PageContext;
use crate::browser::BrowserRequest;
use crate::routes::Routes;
use crate::ui::{Control, Html, actions};

pub fn routes() -> Routes {
    Routes::new().route("/app/search/macros", get(choices)).route("/app/tickets/{ticket}/macro", post(fill))
}

#[derive(Template)]
#[template(path = "app/macro_changes.html")]
struct Changes {
    controls: Vec<Control>,
}

/// Every macro that the caller has. The script searches them itself.
async fn choices(request: BrowserRequest) -> HttpResult<Json<Vec<Value>>> {
    let choice = |saved: Macro| json!({"value": saved.id, "label": saved.name, "detail": shorten(&one_line(saved.body.as_str()), 60)});
    Ok(Json(macros::all_by_name(&request.context, choice).await?))
}

/// The form has the changes that the draft has so far. If it names a `macro`, the answer has that macro's text, and
/// its changes on top of the others.
async fn fill(mut page: PageContext, path: Path) -> HttpResult<Json<Value>> {
    page.require_company(Action::WorkTickets)?;
    let (request, locator) = (page.request.clone(), path.ticket()?);
    let mut changes = submitted_actions(&page);
    let mut answer = json!({});
    match request.form_data.optional("macro").get() {
        Some(id) => {
            let preview = automation::preview_macro(&request.context, &locator, *id).await?;
            answer = json!({"body": as_markdown(&preview), "visibility": preview.visibility});
            changes = changes.followed_by(preview.actions);
        }
        None => drop(tickets::read(&request.context, &locator).await?),
    }
    page.load_named_staff(changes.references()).await?;
    answer["changes"] = changes_html(&page, &changes).to_string().into();
    Ok(Json(answer))
}

/// The changes that came with a composer which has just been rejected.
pub fn rejected_changes(page: &PageContext) -> Html {
    match page.request.form_data.text("form") {
        crate::conversation::COMPOSER_ID => changes_html(page, &submitted_actions(page)),
        _ => Html::default(),
    }
}

fn submitted_actions(page: &PageContext) -> Actions {
    ActionsInput(actions::read(&page.request.form_data, &page.layout.config))
        .finish(&mut ValidationErrors::default())
}

fn changes_html(page: &PageContext, changes: &Actions) -> Html {
    let controls =
        page.chosen_action_controls(changes).into_iter().map(|control| control.with_id_prefix("composer"));
    Html::of(&Changes { controls: controls.collect() })
}

/// The composer's text is Markdown, so a plain text is escaped.
fn as_markdown(preview: &MacroPreview) -> String {
    let mut markdown = String::new();
    match preview.format {
        BodyFormat::Markdown => markdown += &preview.body,
        BodyFormat::Text => deskless_markdown::push_literal(&mut markdown, &preview.body),
    }
    markdown
}

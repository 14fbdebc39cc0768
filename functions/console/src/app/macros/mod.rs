//! The pages on which staff list and edit macros.

mod composer;
mod selection;

use axum::response::Response;
use axum::routing::{get, post};
use deskless_app::automation::macros::{self, MacroFields};
use deskless_app::tickets::{self, TicketLocator, TicketView, comments};
use deskless_auth::policy::Action;
use deskless_domain::automation::actions::ActionsInput;
use deskless_domain::automation::macros::{Macro, MacroId};
use deskless_domain::automation::template::{FIELD_PREFIX, Placeholder};
use deskless_domain::id::{CommentId, TicketRef};
use deskless_domain::input::Field;
use deskless_domain::text::{one_line, shorten};
use deskless_domain::tickets::conversation::{BodyFormat, Visibility};
use deskless_http::{HttpResult, Path};

use super::PageContext;
use crate::browser::{BrowserRequest, FormRedirect};
use crate::routes::Routes;
use crate::ui::{Control, Form, Html, Section, SectionPage, Table, actions, components};

pub use composer::rejected_changes;
pub use selection::PATH as APPLY_PATH;

pub const PATH: &str = "/app/macros";

pub fn routes() -> Routes {
    Routes::new()
        .route(PATH, get(list))
        .route(&format!("{PATH}/new"), get(new).post(create))
        .route(&format!("{PATH}/{{id}}"), get(show).post(save))
        .route(&format!("{PATH}/{{id}}/delete"), post(delete))
        .merge(composer::routes())
        .merge(selection::routes())
}

/// Lists the placeholders, under the text of a macro or a rule.
pub fn placeholder_hint(page: &PageContext) -> String {
    let fields = page.layout.config.fields.iter().take(3).map(|field| format!("{FIELD_PREFIX}{}", field.key));
    let names = Placeholder::ALL.iter().map(ToString::to_string).chain(fields);
    let placeholders: Vec<_> = names.map(|name| format!("{{{{{name}}}}}")).collect();
    format!(
        "Placeholders: {}. Give a fallback for an empty one: {{{{requester.first_name | there}}}}.",
        placeholders.join(" ")
    )
}

async fn list(page: PageContext) -> HttpResult<Response> {
    page.require_company(Action::WorkTickets)?;
    let row = |saved: Macro| {
        let kind = (saved.visibility == Visibility::Internal).then(|| components::badge("warning", "Note"));
        let text = components::text(shorten(&one_line(saved.body.as_str()), 80));
        vec![
            components::link(format!("{PATH}/{}", saved.id), &saved.name),
            kind.into_iter().chain([text]).collect(),
            components::text(shorten(&page.describe_actions(&saved.actions).join(", "), 120)),
            components::text(if saved.shared { "All staff" } else { "Only you" }),
        ]
    };
    let rows = macros::all_by_name(&page.request.context, row).await?;
    let table = Table::new(
        &["Name", "Text", "Changes", "For"],
        rows,
        "None yet. You can also save any reply as one.",
    );
    let content = SectionPage::new("Macros", "Saved replies and changes. Type / in a reply to use one.")
        .with_action(format!("{PATH}/new"), "New macro");
    Ok(page.render_sections(content.with_sections([Section::default().with(table)])))
}

async fn new(page: PageContext) -> HttpResult<Response> {
    let company = page.require_company(Action::WorkTickets)?.id;
    let mut draft = Macro {
        format: BodyFormat::Markdown,
        ..Macro::draft(company, page.layout.me().id, page.request.now)
    };
    let mut body = String::new();
    let query = &page.request.query;
    if let Some((ticket, comment)) =
        query.field::<TicketRef>("ticket").get().zip(query.field::<CommentId>("comment").get())
    {
        (body, draft.format, draft.visibility) =
            saved_message(&page.request, (*ticket).into(), *comment).await?;
    }
    let form = macro_form(&page, &draft, &body, &format!("{PATH}/new"), "Create");
    let content = SectionPage::new("New macro", "").with_back_link(PATH, "Macros");
    Ok(page.render_sections(content.with_sections([Section::default().with(form)])))
}

/// The ticket's number and the requester's first name in the greeting become placeholders, so that they do not reach
/// the next customer.
async fn saved_message(
    request: &BrowserRequest,
    locator: TicketLocator,
    id: CommentId,
) -> HttpResult<(String, BodyFormat, Visibility)> {
    let comment = comments::read(&request.context, &locator, id).await?;
    let TicketView { ticket, requester, .. } = tickets::read_view(&request.context, &locator).await?;
    let name =
        requester.filter(|requester| requester.is_named).map(|requester| requester.name).unwrap_or_default();
    let first_name = name.split(' ').next().unwrap_or_default();
    let body = replace_word(comment.body.as_str(), &format!("#{}", ticket.number()), "#{{ticket.number}}");
    let (greeting, rest) = body.split_at(body.find('\n').unwrap_or(body.len()));
    let greeting = replace_word(greeting, first_name, "{{requester.first_name | there}}");
    Ok((greeting + rest, comment.format, comment.visibility))
}

/// Replaces `word` where whitespace comes before it, and whitespace or punctuation after it.
fn replace_word(text: &str, word: &str, replacement: &str) -> String {
    let replace = |piece: &str| {
        let is_word = !word.is_empty() && piece.trim_end_matches(|c: char| !c.is_alphanumeric()) == word;
        if is_word { piece.replacen(word, replacement, 1) } else { piece.to_owned() }
    };
    text.split_inclusive(char::is_whitespace).map(replace).collect()
}

async fn show(mut page: PageContext, path: Path) -> HttpResult<Response> {
    page.require_company(Action::WorkTickets)?;
    let saved = macros::read(&page.request.context, &Field::default(), path.get("id")?).await?;
    page.load_named_staff(saved.actions.references()).await?;
    let url = format!("{PATH}/{}", saved.id);
    let content = SectionPage::new(&saved.name, "").with_back_link(PATH, "Macros");
    let access = page.layout.own_company.as_ref();
    if access.is_none_or(|access| access.allow_editing_shared(saved.created_by).is_err()) {
        let changes: Html = page.describe_actions(&saved.actions).iter().map(components::muted).collect();
        let section = Section::new("", "Only its creator and admins can edit it.");
        let section = section.with(crate::ui::prose(saved.body.as_str())).with(changes);
        return Ok(page.render_sections(content.with_sections([section])));
    }
    let form = macro_form(&page, &saved, saved.body.as_str(), &url, "Save");
    let delete = page.request.button(format!("{url}/delete"), "Delete macro").button_class("danger");
    let deletion = Section::new("Delete", "").with(delete.confirm(format!("Delete {}?", saved.name)));
    Ok(page.render_sections(content.with_sections([Section::default().with(form), deletion])))
}

fn macro_form(page: &PageContext, saved: &Macro, body: &str, url: &str, submit: &str) -> Form {
    let kinds = [(Visibility::Public, "A reply"), (Visibility::Internal, "An internal note")];
    let mut controls = vec![
        Control::text("name", "Name").value(&saved.name).required().half_width(),
        Control::select("visibility", "The text becomes", kinds).value(saved.visibility).half_width(),
        Control::textarea("body", "Text", 8).value(body).hint(placeholder_hint(page)),
        Control::checkbox("shared", "Share it with all staff", saved.shared),
        Control::heading("actions", "Changes to the ticket"),
    ];
    controls.extend(page.action_controls(&saved.actions));
    page.request.form("macro", url, submit, controls).with_hidden("format", saved.format)
}

async fn create(page: PageContext) -> HttpResult<FormRedirect> {
    save_form(&page, None).await?;
    Ok(FormRedirect::to(PATH).with_flash("Created. Type / in a reply to use it."))
}

async fn save(page: PageContext, path: Path) -> HttpResult<FormRedirect> {
    save_form(&page, Some(path.get("id")?)).await?;
    Ok(page.request.redirect_back().with_flash("Saved."))
}

async fn save_form(page: &PageContext, id: Option<MacroId>) -> HttpResult<Macro> {
    let form_data = &page.request.form_data;
    let fields = MacroFields {
        name: form_data.required("name"),
        body: form_data.field("body"),
        format: form_data.optional("format"),
        visibility: form_data.optional("visibility"),
        actions: Field::given("actions", ActionsInput(actions::read(form_data, &page.layout.config))),
        shared: form_data.checked("shared"),
    };
    Ok(macros::save(&page.request.context, &Field::default(), id, &fields).await?)
}

async fn delete(request: BrowserRequest, path: Path) -> HttpResult<FormRedirect> {
    macros::delete(&request.context, &Field::default(), path.get("id")?).await?;
    Ok(FormRedirect::to(PATH).with_flash("Deleted."))
}

//! The pages on which admins list, order, edit and try rules.

mod conditions;
mod examples;
mod form;
mod trial;

use axum::response::Response;
use axum::routing::{get, post};
use deskless_app::automation::rules::{self, RuleFields, RuleView};
use deskless_app::{Error, automation};
use deskless_auth::policy::Action;
use deskless_domain::automation::rules::{MAX_RULES, Rule, RuleId};
use deskless_domain::input::Field;
use deskless_http::{HttpResult, Path};

use super::PageContext;
use crate::browser::{BrowserRequest, FormRedirect};
use crate::routes::Routes;
use crate::ui::{Control, Form, Html, Section, SectionPage, Table, components, humanize};
use conditions::ConditionMenus;
use form::{MAIL_LIMIT, RuleForm};

pub const PATH: &str = "/app/settings/rules";

pub fn routes() -> Routes {
    Routes::new()
        .route(PATH, get(list))
        .route(&format!("{PATH}/new"), get(new).post(create))
        .route(&format!("{PATH}/{{id}}"), get(show).post(save))
        .route(&format!("{PATH}/{{id}}/state"), post(move_or_switch))
        .route(&format!("{PATH}/{{id}}/delete"), post(delete))
}

async fn list(page: PageContext) -> HttpResult<Response> {
    page.require_company(Action::ManageConfig)?;
    let request = &page.request;
    let listed =
        rules::list(&request.context, &Field::default(), &request.page_request(PATH, MAX_RULES)).await?;
    let count = listed.items.len();
    let row = |view: &RuleView| {
        let RuleView { rule, position, .. } = view;
        let moves = [(*position > 1, "Up", position - 1), (*position < count, "Down", position + 1)];
        let moves = moves.into_iter().filter(|(is_possible, ..)| *is_possible);
        let moves =
            moves.map(|(_, label, to)| state_button(request, rule, label).with_hidden("position", to));
        let buttons = [switch_button(request, rule, 0)].into_iter().chain(moves);
        vec![
            components::text(position.to_string()),
            components::link(format!("{PATH}/{}", rule.id), &rule.name),
            components::text(form::trigger_label(rule.on)),
            state_badge(view),
            buttons.map(|button| button.button_class("link").into()).collect(),
        ]
    };
    let table = Table::new(
        &["Order", "Name", "When", "State", ""],
        listed.items.iter().map(row),
        "None yet. Start from an example below.",
    );
    let content =
        SectionPage::new("Rules", "They run from top to bottom, and each sees what the earlier ones did.")
            .with_action(format!("{PATH}/new"), "New rule");
    Ok(page.render_settings(content.with_sections([Section::default().with(table), examples::section()])))
}

fn state_badge(view: &RuleView) -> Html {
    match (view.problems.is_empty(), view.rule.enabled) {
        (false, _) => components::badge("bad", "Broken"),
        (true, true) => components::badge("good", "On"),
        (true, false) => components::badge("plain", "Off"),
    }
}

fn state_button(request: &BrowserRequest, rule: &Rule, label: &str) -> Form {
    request.button(format!("{PATH}/{}/state", rule.id), label)
}

/// `mailed_tickets` is how many existing tickets the page has warned that the rule will run on.
fn switch_button(request: &BrowserRequest, rule: &Rule, mailed_tickets: usize) -> Form {
    let button = state_button(request, rule, if rule.enabled { "Turn off" } else { "Turn on" });
    button.with_hidden("enabled", !rule.enabled).with_hidden(MAIL_LIMIT, mailed_tickets)
}

async fn new(page: PageContext) -> HttpResult<Response> {
    page.require_company(Action::ManageConfig)?;
    let menus = ConditionMenus::load(&page).await?;
    let draft = Rule { enabled: false, ..Rule::draft(page.request.now) };
    let rule = examples::fill(draft, page.request.query.text("example"), &menus);
    let form = RuleForm::new(&menus, &rule, &format!("{PATH}/new"), true);
    let content = SectionPage::new("New rule", "").with_back_link(PATH, "Rules");
    Ok(page.render_settings(content.with_sections([Section::default().with(Html::of(&form))])))
}

async fn show(mut page: PageContext, path: Path) -> HttpResult<Response> {
    page.require_company(Action::ManageConfig)?;
    let view = rules::read(&page.request.context, &Field::default(), path.get("id")?).await?;
    let rule = &view.rule;
    page.load_named_staff(rule.references()).await?;
    let menus = ConditionMenus::load(&page).await?;
    let url = format!("{PATH}/{}", rule.id);
    let delete = page.request.button(format!("{url}/delete"), "Delete rule").button_class("danger");
    let sections = [
        state_section(&page.request, &view).await?,
        trial::section(&menus, rule).await?,
        Section::default().with(Html::of(&RuleForm::new(&menus, rule, &url, false))),
        order_section(&page.request, &view),
        Section::new("Delete", "What it has done stays.")
            .with(delete.confirm(format!("Delete {}?", rule.name))),
    ];
    Ok(page.render_settings(
        SectionPage::new(&rule.name, "").with_back_link(PATH, "Rules").with_sections(sections),
    ))
}

async fn state_section(request: &BrowserRequest, view: &RuleView) -> HttpResult<Section> {
    let rule = &view.rule;
    let mut section = Section::new(if rule.enabled { "This rule is on" } else { "This rule is off" }, "");
    for (path, problem) in view.problems.iter() {
        let part = if path.starts_with("actions") { "An action" } else { "A condition" };
        section = section.with(components::alert(format!(
            "The rule is broken, so it is skipped. {part} is at fault: {problem}"
        )));
    }
    let mut due_count = 0;
    if rule.is_timed() && !rule.enabled {
        let due = automation::count_due_tickets(&request.context, &Field::default(), rule.id).await?;
        let least = if due.is_exact { "" } else { "at least " };
        let mail = if due.sends_mail && due.count > 0 { ", and send mail about each" } else { "" };
        let tickets = humanize::pluralize(due.count, "existing ticket");
        section = section
            .with(components::paragraph(format!("Once on, it will run at once on {least}{tickets}{mail}.")));
        due_count = due.count;
    }
    Ok(section.with(switch_button(request, rule, due_count).button_class(if rule.enabled {
        ""
    } else {
        "primary"
    })))
}

fn order_section(request: &BrowserRequest, view: &RuleView) -> Section {
    let position = Control::text("position", "Position").value(view.position).half_width();
    let form = request.form("order", format!("{PATH}/{}/state", view.rule.id), "Move", vec![position]);
    Section::new("Order", "Rule 1 runs first.").with(form.button_class(""))
}

async fn create(page: PageContext) -> HttpResult<FormRedirect> {
    let rule = form::save(&page, None).await?;
    let message =
        if rule.enabled { "Created, and turned on." } else { "Created. Try it, and then turn it on." };
    Ok(FormRedirect::to(format!("{PATH}/{}", rule.id)).with_flash(message))
}

async fn save(page: PageContext, path: Path) -> HttpResult<FormRedirect> {
    form::save(&page, Some(path.get("id")?)).await?;
    Ok(page.request.redirect_back().with_flash("Saved."))
}

/// If turning a rule on would mail about more tickets than the admin was warned of, it stays off. This then
/// redirects to the rule's page, which gives the number.
async fn move_or_switch(request: BrowserRequest, path: Path) -> HttpResult<FormRedirect> {
    let form_data = &request.form_data;
    let id: RuleId = path.get("id")?;
    let fields = RuleFields {
        position: form_data.optional("position"),
        enabled: form_data.optional("enabled"),
        max_mailed_tickets: form_data.optional(MAIL_LIMIT),
        ..RuleFields::default()
    };
    match rules::save(&request.context, &Field::default(), Some(id), &fields).await {
        Err(Error::Invalid(errors)) if errors.iter().any(|(field, _)| field == MAIL_LIMIT) => {
            Ok(FormRedirect::to(format!("{PATH}/{id}"))
                .with_flash("The rule is still off. See first whom it would mail."))
        }
        saved => Ok(saved.map(|_| request.redirect_back().with_flash("Saved."))?),
    }
}

async fn delete(request: BrowserRequest, path: Path) -> HttpResult<FormRedirect> {
    rules::delete(&request.context, &Field::default(), path.get("id")?).await?;
    Ok(FormRedirect::to(PATH).with_flash("Deleted."))
}

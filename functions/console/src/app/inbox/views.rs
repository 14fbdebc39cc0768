//! Saving the current list as a view, and the page on which a view is edited.

use axum::response::Response;
use axum::routing::{get, post};
use deskless_app::tickets::views;
use deskless_app::tickets::views::ViewFields;
use deskless_auth::policy::AccessDenied;
use deskless_domain::id::ViewId;
use deskless_domain::input::Field;
use deskless_domain::tickets::view::View;
use deskless_http::{HttpResult, Path};
use serde_json::{Map, Value};

use crate::app::{PageContext, filters};
use crate::browser::{FormRedirect, Params};
use crate::routes::Routes;
use crate::ui::{Control, Form, Section, SectionPage, humanize};

pub fn routes() -> Routes {
    Routes::new()
        .route("/app/views", post(create))
        .route("/app/views/{id}", get(edit_page).post(edit))
        .route("/app/views/{id}/delete", post(delete))
}

pub fn url(view: &View) -> String {
    format!("/app/views/{}", view.id)
}

/// The form that saves the list with `filter`.
pub fn save_form(page: &PageContext, filter: &Params) -> Form {
    let action = filter.to_url("/app/views");
    page.request.form("save-view", action, "Save view", name_and_sharing("", false))
}

fn name_and_sharing(name: &str, is_shared: bool) -> Vec<Control> {
    vec![
        Control::text("name", "Name").value(name).required(),
        Control::checkbox("shared", "Share with all staff", is_shared)
            .hint("Each person sees only the tickets that they may see."),
    ]
}

/// The list's filters are in the query of the form's URL. If they name a saved view, the new view inherits its
/// filters and order.
async fn create(page: PageContext) -> HttpResult<FormRedirect> {
    let request = &page.request;
    let filter = filters::from_request(request);
    let base = filters::saved_view(&page.layout, &filter);
    let inherited = base.map(filters_of).unwrap_or_default();
    let sort = filters::sort(&filter).get().copied().or(base.and_then(|view| view.sort));
    let fields = ViewFields {
        name: request.form_data.required("name"),
        shared: request.form_data.checked("shared"),
        filters: Field::read("filters", Some(&merge(&inherited, &filters::api_filters(&filter)))),
        sort: Field::given("sort", sort),
    };
    let saved = views::save(&request.context, &Field::default(), None, &fields).await?;
    Ok(redirect_to_list(&saved.view))
}

async fn edit_page(page: PageContext, path: Path) -> HttpResult<Response> {
    let view = editable_view(&page, path.get("id")?)?;
    let saved_filters = filters_of(view);
    let mut controls = name_and_sharing(view.name.as_str(), view.shared);
    let sorts = filters::SORTS.map(|(sort, label)| (if sort == filters::NEWEST { "" } else { sort }, label));
    let sort = Control::select("sort", "Order", sorts).optional_value(view.sort);
    controls.push(sort.hint("In any order but Newest, the view has only open and in-progress tickets."));
    controls.push(Control::heading("filters", "Filters"));
    controls.push(Control::text("search", "Search").value(saved_filters.text("search")));
    controls.extend(filters::view_controls(&page, &saved_filters));
    let has_control = |name: &str| controls.iter().any(|control| control.name == name);
    let others = saved_filters.filtered(|name, _| !has_control(name));
    let label = |name| if name == "q" { "Exact words".to_owned() } else { humanize::label(name) };
    let other_control = |(name, value)| Control::text(name, label(name)).value(value).half_width();
    controls.extend(others.iter().map(other_control));

    let request = &page.request;
    let form = request.form("view", url(view), "Save", controls);
    let delete = request.button(format!("{}/delete", url(view)), "Delete view").button_class("danger");
    let delete = delete.confirm("Delete this view? Its tickets stay as they are.");
    let content = SectionPage::new(&view.name, "").with_back_link(list_url(view), "Tickets");
    Ok(page.render_sections(
        content.with_sections([Section::default().with(form), Section::default().with(delete)]),
    ))
}

async fn edit(page: PageContext, path: Path) -> HttpResult<FormRedirect> {
    let request = &page.request;
    let form_data = &request.form_data;
    let given = form_data.filtered(|name, value| filters::is_filter(name) && !value.trim().is_empty());
    let fields = ViewFields {
        name: form_data.required("name"),
        shared: form_data.checked("shared"),
        filters: Field::read("filters", Some(&merge(&Params::default(), &given))),
        sort: form_data.nullable("sort"),
    };
    let saved = views::save(&request.context, &Field::default(), Some(path.get("id")?), &fields).await?;
    Ok(redirect_to_list(&saved.view))
}

async fn delete(page: PageContext, path: Path) -> HttpResult<FormRedirect> {
    views::delete(&page.request.context, &Field::default(), path.get("id")?).await?;
    Ok(FormRedirect::to("/app").with_flash("View deleted."))
}

fn editable_view(page: &PageContext, id: ViewId) -> Result<&View, AccessDenied> {
    let company = page.layout.own_company.as_ref().filter(|company| company.is_staff());
    let company = company.ok_or(AccessDenied::Forbidden)?;
    let view = page.layout.views.iter().find(|view| view.id == id).ok_or(AccessDenied::NotFound)?;
    company.allow_editing_shared(view.created_by).map(|_| view)
}

fn filters_of(view: &View) -> Params {
    view.filters.parameters().fold(Params::default(), |params, (name, value)| params.with(name, value))
}

/// Both sets of filters as a JSON object. Where they differ, `later` wins.
fn merge(earlier: &Params, later: &Params) -> Value {
    let pairs = earlier.iter().chain(later.iter());
    pairs.map(|(name, value)| (name.to_owned(), value.into())).collect::<Map<_, _>>().into()
}

fn list_url(view: &View) -> String {
    Params::default().with("view", view.id).to_url("/app")
}

fn redirect_to_list(view: &View) -> FormRedirect {
    FormRedirect::to(list_url(view)).with_flash("View saved.")
}

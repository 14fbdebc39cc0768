//! The settings pages for departments and their members.

use axum::routing::post;
use deskless_app::companies::members;
use deskless_app::companies::members::DepartmentRef;
use deskless_domain::automation::assignment::AutoAssign;
use deskless_domain::companies::config::department::{
    Department, DepartmentInput, DepartmentRole, Membership, Permission,
};
use deskless_domain::input::{Field, ValidationErrors};
use deskless_http::{HttpResult, Path};
use serde_json::json;

use super::resource_page::ResourcePage;
use super::{PageContext, resource_page};
use crate::browser::{BrowserRequest, FormRedirect, Params};
use crate::routes::Routes;
use crate::ui::{Control, Html, Section, Table, components, humanize};

const PERMISSIONS: [(Permission, &str); 3] = [
    (Permission::View, "See who can collaborate"),
    (Permission::AddSelf, "Join tickets as a collaborator"),
    (Permission::Manage, "Add and remove collaborators"),
];

pub fn routes() -> Routes {
    resource_page::routes::<Departments>()
        .route(&format!("{}/{{id}}/members", Departments::PATH), post(put_member))
        .route(&format!("{}/{{id}}/members/{{person}}/delete", Departments::PATH), post(remove_member))
}

pub struct Departments;

impl ResourcePage for Departments {
    type Input = DepartmentInput;
    const PATH: &str = "/app/settings/departments";
    const TITLE: &str = "Departments";
    const SINGULAR: &str = "department";
    const SUBTITLE: &str =
        "Teams that tickets are routed to. Agents always see the tickets of their own departments.";
    const COLUMNS: &[&str] = &["Members", "New tickets"];
    const DELETE_WARNING: Option<&str> =
        Some("Its tickets are left without a department, and its SLA policy is deleted.");

    fn name(department: &Department) -> &str {
        department.name.as_str()
    }

    fn cells(department: &Department, page: &PageContext) -> Vec<Html> {
        let members = page.layout.staff.iter().filter(|person| person.membership(department.id).is_some());
        // In a large company, the layout has only the first of the staff.
        let members = match (members.count(), page.layout.has_more_staff) {
            (count, false) => humanize::pluralize(count, "member"),
            (0, true) => String::new(),
            (count, true) => format!("At least {}", humanize::pluralize(count, "member")),
        };
        let is_default =
            page.layout.company().is_some_and(|company| company.default_department == Some(department.id));
        vec![
            components::text(members),
            if is_default { components::badge("plain", "Default") } else { Html::default() },
        ]
    }

    fn controls(department: Option<&Department>, _: &PageContext) -> Vec<Control> {
        let methods = [
            (AutoAssign::Off, "Off"),
            (AutoAssign::RoundRobin, "In turn"),
            (AutoAssign::LeastLoaded, "To whoever has the fewest"),
        ];
        vec![
            Control::text("name", "Name").optional_value(department.map(Self::name)).required(),
            Control::select("auto_assign", "Auto-assignment", methods)
                .optional_value(department.map(|department| department.auto_assign))
                .hint("Gives its unassigned tickets to the members who are not away.")
                .half_width(),
            Control::text("max_open_tickets", "Most open tickets for each member")
                .optional_value(
                    department.and_then(|department| department.max_open_tickets).map(|max| max.0),
                )
                .hint("Further tickets wait until someone has room. Empty for no limit.")
                .half_width(),
        ]
    }

    fn input(form_data: &Params) -> DepartmentInput {
        DepartmentInput {
            name: form_data.required("name"),
            auto_assign: form_data.optional("auto_assign"),
            max_open_tickets: form_data.nullable("max_open_tickets"),
        }
    }

    async fn extra_sections(department: &Department, page: &PageContext) -> HttpResult<Vec<Section>> {
        let (request, url) = (&page.request, format!("{}/{}/members", Self::PATH, department.id));
        let department_ref = DepartmentRef { company: Field::default(), id: department.id };
        let listed =
            members::list(&request.context, &department_ref, &request.page_request(&url, 100)).await?;
        let row = |members::Member { person, membership }| {
            let granted =
                PERMISSIONS.iter().filter(|(permission, _)| membership.granted().contains(permission));
            let remove = request.button(format!("{url}/{}/delete", person.id), "Remove").button_class("link");
            vec![
                [components::text(person.display_name())]
                    .into_iter()
                    .chain(person.away_since.map(|_| components::badge("warning", "Away")))
                    .collect(),
                components::text(humanize::label(membership.role)),
                granted.map(|(_, label)| components::muted(label)).collect(),
                remove.into(),
            ]
        };
        let table =
            Table::new(&["Name", "Role", "May", ""], listed.items.into_iter().map(row), "Nobody yet.");
        let default_membership =
            Membership { department: department.id, role: DepartmentRole::Member, permissions: None };
        let mut controls = vec![
            page.staff_control("user_id", "Person", |_| true)
                .with_empty_option("Choose…")
                .required()
                .half_width(),
            Control::enum_select("role", "Role", DepartmentRole::ALL)
                .hint("A head may do all of the below.")
                .half_width(),
        ];
        controls.extend(PERMISSIONS.map(|(permission, label)| {
            Control::checkbox(permission.as_str(), label, default_membership.granted().contains(&permission))
        }));
        Ok(vec![
            Section::new("Members", "").with(table.with_next_page(request.next_page_url(listed.next))),
            Section::new("Add or change a member", "")
                .with(request.form("member", url, "Save member", controls).button_class("")),
        ])
    }
}

fn department_ref(path: &Path) -> HttpResult<DepartmentRef> {
    Ok(DepartmentRef { company: Field::default(), id: path.get("id")? })
}

async fn put_member(request: BrowserRequest, path: Path) -> HttpResult<FormRedirect> {
    let form_data = &request.form_data;
    let selected: Vec<_> =
        Permission::ALL.iter().filter(|permission| form_data.get(permission.as_str()).is_some()).collect();
    let (person, permissions) = (
        ValidationErrors::only(&form_data.optional("user_id"))?,
        Field::read("permissions", Some(&json!(selected))),
    );
    members::put(&request.context, &department_ref(&path)?, person, &form_data.field("role"), &permissions)
        .await?;
    Ok(request.redirect_back().with_flash("Saved."))
}

async fn remove_member(request: BrowserRequest, path: Path) -> HttpResult<FormRedirect> {
    members::remove(&request.context, &department_ref(&path)?, path.get("person")?).await?;
    Ok(request.redirect_back().with_flash("Removed."))
}

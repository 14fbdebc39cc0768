use axum::routing::post;
use deskless_app::companies::config::DepartmentInput;
use deskless_app::companies::members;
use deskless_app::companies::members::DepartmentRef;
use deskless_domain::companies::config::Label;
use deskless_domain::companies::config::department::{Department, DepartmentRole, Membership, Permission};
use deskless_domain::input::{Field, ValidationErrors};
use deskless_http::{HttpResult, Path};
use serde_json::json;

use super::entries::Screen;
use super::{Desk, entries};
use crate::browser::{Done, Values, Visit};
use crate::routes::Routes;
use crate::ui::{Control, Html, Section, Table, bits, words};

const PERMISSIONS: [(Permission, &str); 3] = [
    (Permission::View, "See who can collaborate"),
    (Permission::AddSelf, "Join tickets as a collaborator"),
    (Permission::Manage, "Add and remove collaborators"),
];

pub fn routes() -> Routes {
    entries::routes::<Departments>()
        .route(&format!("{}/{{id}}/members", Departments::PATH), post(put_member))
        .route(&format!("{}/{{id}}/members/{{person}}/delete", Departments::PATH), post(remove_member))
}

pub struct Departments;

impl Screen for Departments {
    type Draft = DepartmentInput;
    const PATH: &str = "/app/settings/departments";
    const TITLE: &str = "Departments";
    const ONE: &str = "department";
    const LEAD: &str = "Agents see all the tickets of their departments.";
    const COLUMNS: &[&str] = &["Members", "New tickets"];
    const DELETION: Option<&str> =
        Some("Its tickets are left without a department, and its SLA policy is deleted.");

    fn name(department: &Department) -> &Label {
        &department.name
    }

    fn cells(department: &Department, desk: &Desk) -> Vec<Html> {
        let members = desk.frame.staff.iter().filter(|person| person.membership(department.id).is_some());
        let is_default =
            desk.frame.company().is_some_and(|company| company.default_department == Some(department.id));
        vec![
            bits::text(members.count()),
            if is_default { bits::badge("plain", "Default") } else { Html::default() },
        ]
    }

    fn controls(department: Option<&Department>, _: &Desk) -> Vec<Control> {
        vec![Control::line("name", "Name").value_if(department.map(Self::name)).required()]
    }

    fn draft(typed: &Values) -> DepartmentInput {
        DepartmentInput { name: typed.required("name") }
    }

    async fn more(department: &Department, desk: &Desk) -> HttpResult<Vec<Section>> {
        let (visit, url) = (&desk.visit, format!("{}/{}/members", Self::PATH, department.id));
        let at = DepartmentRef { company: Field::default(), id: department.id };
        let listed = members::list(&visit.call, &at, &visit.paging("cursor", &url, 100)).await?;
        let row = |members::Member { person, membership }| {
            let granted =
                PERMISSIONS.iter().filter(|(permission, _)| membership.granted().contains(permission));
            let remove = visit.button(format!("{url}/{}/delete", person.id), "Remove").toned("link");
            vec![
                bits::text(person.display_name()),
                bits::text(words::label(membership.role)),
                granted.map(|(_, label)| bits::quiet(label)).collect(),
                remove.into(),
            ]
        };
        let table =
            Table::new(&["Name", "Role", "May", ""], listed.items.into_iter().map(row), "Nobody yet.");
        let usual = Membership { department: department.id, role: DepartmentRole::Member, permissions: None };
        let mut controls = vec![
            desk.staff_control("user_id", "Person", |_| true).or_none("Choose…").required().half(),
            Control::choice("role", "Role", DepartmentRole::ALL)
                .hint("A head may do all of the below.")
                .half(),
        ];
        controls.extend(PERMISSIONS.map(|(permission, label)| {
            Control::check(permission.as_str(), label, usual.granted().contains(&permission))
        }));
        Ok(vec![
            Section::new("Members", "")
                .with(table.continued_at(listed.next.map(|cursor| visit.here_with("cursor", cursor)))),
            Section::new("Add or change a member", "")
                .with(visit.form("member", url, "Save member", controls).toned("")),
        ])
    }
}

fn at(path: &Path) -> HttpResult<DepartmentRef> {
    Ok(DepartmentRef { company: Field::default(), id: path.get("id")? })
}

async fn put_member(visit: Visit, path: Path) -> HttpResult<Done> {
    let typed = &visit.typed;
    let ticked: Vec<_> =
        Permission::ALL.iter().filter(|permission| typed.get(permission.as_str()).is_some()).collect();
    let (person, permissions) = (
        ValidationErrors::only(&typed.optional("user_id"))?,
        Field::read("permissions", Some(&json!(ticked))),
    );
    members::put(&visit.call, &at(&path)?, person, &typed.field("role"), &permissions).await?;
    Ok(visit.back().saying("Saved."))
}

async fn remove_member(visit: Visit, path: Path) -> HttpResult<Done> {
    members::remove(&visit.call, &at(&path)?, path.get("person")?).await?;
    Ok(visit.back().saying("Removed."))
}

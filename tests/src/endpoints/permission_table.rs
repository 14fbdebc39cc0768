//! Generates the permission table in `docs/permissions.md` from the policy.

use deskless_auth::policy::{Action, Rank};

use crate::harness::{assert_generated, project_file};

#[test]
fn the_generated_permission_table_is_current() {
    let row = |cells: Vec<String>| format!("| {} |\n", cells.join(" | "));
    let cells = |first: &str, rest: &dyn Fn(Rank) -> String| {
        [first.to_owned()].into_iter().chain(Rank::ALL.map(rest)).collect()
    };
    let mut table =
        row(cells("May", &|rank| format!("{rank:?}"))) + &row(cells("---", &|_| ":-:".to_owned()));
    for (action, summary) in Action::ALL {
        table += &row(cells(summary, &|rank| if rank.may(*action) { "✓" } else { "" }.to_owned()));
    }
    let page = std::fs::read_to_string(project_file("docs/permissions.md")).unwrap();
    let (head, rest) = page.split_at(page.find("| May |").unwrap());
    assert_generated(
        "docs/permissions.md",
        &format!("{head}{table}{}", &rest[rest.find("\n\n").unwrap() + 1..]),
    );
}

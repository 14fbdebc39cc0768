//! The order in which the folders of `shared/app` may import each other, and which functions get the code and the key
//! for signing in.

use std::path::Path;

use deskless_local::template::TEMPLATE;
use regex::Regex;

use crate::harness::{files_in, project_file};

/// A folder may import only those before it. docs/architecture.md lists the same order.
const LAYERS: [&str; 14] = [
    "runtime",
    "context",
    "identity",
    "companies",
    "search",
    "tickets",
    "automation",
    "mail",
    "notifications",
    "integrations",
    "self_service",
    "reports",
    "pages",
    "background",
];

/// The code of every file under `path`, without its comments.
fn code(path: &Path) -> String {
    let text: String = files_in(path).iter().map(|file| std::fs::read_to_string(file).unwrap()).collect();
    text.lines().filter(|line| !line.trim_start().starts_with("//")).collect::<Vec<_>>().join("\n")
}

#[test]
fn a_folder_of_the_use_cases_imports_only_the_folders_before_it() {
    let import = Regex::new(r"crate::(\w+|\{[^;]*\})").unwrap();
    for entry in std::fs::read_dir(project_file("shared/app/src")).unwrap() {
        let path = entry.unwrap().path();
        if !path.is_dir() {
            continue;
        }
        let folder = path.file_name().unwrap().to_str().unwrap();
        let layer = LAYERS.iter().position(|name| *name == folder);
        let later = &LAYERS[layer.unwrap_or_else(|| panic!("add {folder} to LAYERS")) + 1..];
        for found in import.captures_iter(&code(&path)) {
            let mut words = found[1].split(|c: char| !c.is_alphanumeric() && c != '_');
            assert!(words.all(|word| !later.contains(&word)), "{folder} imports {}", &found[0]);
        }
    }
}

/// Whether the package `name` in `Cargo.lock` depends on `wanted`, however indirectly.
fn depends_on(packages: &[toml::Value], name: &str, wanted: &str) -> bool {
    let package = packages.iter().find(|package| package["name"].as_str() == Some(name)).unwrap();
    let dependencies = package.get("dependencies").and_then(toml::Value::as_array).into_iter().flatten();
    let mut names = dependencies.filter_map(toml::Value::as_str);
    names.any(|name| name == wanted || (name.starts_with("deskless") && depends_on(packages, name, wanted)))
}

#[test]
fn only_the_functions_that_sign_people_in_get_its_libraries_and_the_encryption_key() {
    let lock: toml::Table = std::fs::read_to_string(project_file("Cargo.lock")).unwrap().parse().unwrap();
    let packages = lock["package"].as_array().unwrap();
    let functions_where = |has: &dyn Fn(&str) -> bool| {
        let mut names: Vec<_> = TEMPLATE.functions().map(|(name, _)| name).filter(|name| has(name)).collect();
        names.sort_unstable();
        names
    };
    let linking =
        |library| functions_where(&|name| depends_on(packages, &format!("deskless-fn-{name}"), library));
    assert_eq!(linking("openidconnect"), ["auth", "console"]);
    assert_eq!(linking("qrcode"), ["console"]);
    let with_key = functions_where(&|name| TEMPLATE.sets_variable(name, "DESKLESS_ENCRYPTION_KEY"));
    assert_eq!(with_key, ["auth", "console", "people"]);
}

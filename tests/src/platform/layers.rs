//! The order in which the folders of `shared/app` may import each other.

use std::path::Path;

use regex::Regex;

use crate::harness::project_file;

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
    if path.is_dir() {
        return std::fs::read_dir(path).unwrap().map(|entry| code(&entry.unwrap().path())).collect();
    }
    let text = std::fs::read_to_string(path).unwrap();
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

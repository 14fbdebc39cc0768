//! Each documented route must reach its function, on AWS and under `cargo lambda watch`.

use std::collections::{BTreeMap, BTreeSet};

use deskless_local::functions::openapi;
use deskless_local::template::{Route, RouteMatch, TEMPLATE, best_route};

use crate::harness::{assert_generated, keys, project_file, text};

/// Returns the method, path and expected function of a request for each route, with and without any trailing
/// slash.
fn requests() -> Vec<(String, String, String)> {
    let (document, mut requests) = (openapi(), Vec::new());
    for route in keys(&document["paths"]) {
        let path = route
            .split('/')
            .map(|part| if part.starts_with('{') { "7" } else { part })
            .collect::<Vec<_>>()
            .join("/");
        for (method, operation) in document["paths"][route].as_object().unwrap() {
            for (method, path) in
                [(method.as_str(), &*path), (method, path.trim_end_matches('/')), ("options", &path)]
            {
                requests.push((method.to_uppercase(), path.to_owned(), text(&operation["x-function"])));
            }
        }
    }
    let viewers =
        "/api/openapi.json /api/docs/ /api/docs/index.css /swagger /swagger/ /api/redoc/ /swagger/redoc";
    requests.extend(viewers.split(' ').map(|path| ("GET".to_owned(), path.to_owned(), "docs".to_owned())));
    let pages = "/ /app /app/ /app/tickets/7 /help/acme /help/acme/ /help/acme/tickets/7";
    requests.extend(pages.split(' ').map(|path| ("GET".to_owned(), path.to_owned(), "console".to_owned())));
    requests
}

#[test]
fn the_matcher_follows_the_http_apis_rules() {
    let match_route = |key: &str, path| {
        Route { method: "ANY".into(), path: Some(key.into()), function: String::new() }
            .match_request("GET", path)
    };
    assert_eq!(
        (
            match_route("/x", "/x/"),
            match_route("/x/{id}", "/x/7/"),
            match_route("/x/{id}", "/x/"),
            match_route("/x/{proxy+}", "/x")
        ),
        (None, None, None, None)
    );
    assert_eq!(
        (match_route("/x/{proxy+}", "/x/"), match_route("/x/{proxy+}", "/x/7/")),
        (Some(RouteMatch::Greedy), Some(RouteMatch::Greedy))
    );
    assert!(
        match_route("/x/me", "/x/me") > match_route("/x/{id}", "/x/me")
            && match_route("/x/{id}", "/x/me") > Some(RouteMatch::Greedy)
    );
}

#[test]
fn the_template_routes_every_path_to_its_function_and_leaves_nothing_to_chance() {
    let routes = TEMPLATE.routes();
    for (method, path, function) in requests() {
        let best = best_route(&routes, &method, &path).unwrap();
        assert_eq!(best.function, function, "{method} {path}");
        let ties = routes
            .iter()
            .filter(|route| route.match_request(&method, &path) == best.match_request(&method, &path));
        assert_eq!(ties.count(), 1, "overlapping routes for {method} {path}");
    }
    // SAM silently drops a route whose path ends in a slash.
    assert!(
        !routes.iter().filter_map(|route| route.path.as_deref()).any(|key| key != "/" && key.ends_with('/'))
    );
    for (function, _) in TEMPLATE.functions() {
        assert!(
            routes.iter().filter(|route| route.function == function).count() <= 30,
            "{function}'s policy would overflow"
        );
    }
}

/// The lines in `Cargo.toml` that enclose the generated entries.
const WATCH_ROUTER_START: &str = "[workspace.metadata.lambda.watch.router]\n";
const WATCH_ROUTER_END: &str = "# End of the generated table.\n";

/// Translates the template's routes into the patterns of `cargo lambda watch`, each with its function.
///
/// `{*rest}` needs at least one character, and `{proxy+}` does not. A greedy route therefore becomes two patterns.
/// `$default` is treated as a greedy route at the root.
fn watch_patterns(routes: &[Route]) -> BTreeMap<String, String> {
    let mut patterns = BTreeMap::new();
    for route in routes {
        let path = route.path.as_deref().unwrap_or("/{proxy+}");
        let Some(prefix) = path.strip_suffix("{proxy+}") else {
            // An exact route wins over a greedy route's bare prefix, whichever comes first.
            patterns.insert(path.to_owned(), route.function.clone());
            continue;
        };
        patterns.insert(format!("{prefix}{{*rest}}"), route.function.clone());
        patterns.entry(prefix.to_owned()).or_insert_with(|| route.function.clone());
    }
    patterns
}

/// Builds a router with matchit, as cargo-lambda does. matchit rejects `/x/{id}` beside `/x/{*rest}`, so the
/// template cannot have a variable and `{proxy+}` directly after the same prefix.
fn watch_router(patterns: BTreeMap<String, String>) -> matchit::Router<String> {
    let mut router = matchit::Router::new();
    for (pattern, function) in patterns {
        let inserted = router.insert(&pattern, function);
        inserted.unwrap_or_else(|error| panic!("cargo lambda watch would reject {pattern}: {error}"));
    }
    router
}

#[test]
fn the_generated_watch_router_is_current_and_routes_every_path_to_its_function() {
    let manifest = std::fs::read_to_string(project_file("Cargo.toml")).unwrap();
    let (head, rest) = manifest.split_once(WATCH_ROUTER_START).unwrap();
    let (_, tail) = rest.split_once(WATCH_ROUTER_END).unwrap();
    let entry = |(pattern, function)| format!("\"{pattern}\" = \"{function}\"\n");
    let entries: String = watch_patterns(&TEMPLATE.routes()).into_iter().map(entry).collect();
    let manifest = format!("{head}{WATCH_ROUTER_START}{entries}{WATCH_ROUTER_END}{tail}");
    assert_generated("Cargo.toml", &manifest);

    let manifest: toml::Table = manifest.parse().unwrap();
    let table = manifest["workspace"]["metadata"]["lambda"]["watch"]["router"].clone();
    let router = watch_router(table.try_into().unwrap());
    for (_, path, function) in requests() {
        assert_eq!(router.at(&path).map(|found| found.value), Ok(&function), "{path}");
    }
}

#[test]
fn the_template_has_exactly_the_functions_of_the_workspace() {
    let folders = std::fs::read_dir(project_file("functions")).unwrap();
    let built: BTreeSet<_> =
        folders.map(|folder| folder.unwrap().file_name().into_string().unwrap()).collect();
    assert_eq!(TEMPLATE.functions().map(|(name, _)| name.to_owned()).collect::<BTreeSet<_>>(), built);
}

//! A router that can list its paths, so that a test can check that every path is in its permissions table.

use axum::Router;
use axum::routing::MethodRouter;

#[derive(Default)]
pub struct Routes {
    pub router: Router,
    pub paths: Vec<String>,
}

impl Routes {
    pub fn new() -> Self {
        Self::default()
    }

    pub fn route(mut self, path: &str, handlers: MethodRouter) -> Self {
        self.paths.push(path.to_owned());
        Self { router: self.router.route(path, handlers), ..self }
    }

    pub fn merge(mut self, other: Self) -> Self {
        self.paths.extend(other.paths);
        Self { router: self.router.merge(other.router), ..self }
    }
}

//! A contract's own words for the errors of one route.

use axum::http::StatusCode;
use axum::response::Response;
use tower::util::MapResponseLayer;

use crate::api::Routes;
use crate::{Api, HttpError};

/// Gives the status and `detail` of the failures that a route words in its own way.
#[derive(Clone, Copy)]
pub struct ErrorOverride(pub fn(&HttpError) -> Option<(StatusCode, &'static str)>);

impl HttpError {
    pub fn if_unauthorized(&self, detail: &'static str) -> Option<(StatusCode, &'static str)> {
        (self.status() == StatusCode::UNAUTHORIZED).then_some((self.status(), detail))
    }

    pub fn if_not_found(&self, detail: &'static str) -> Option<(StatusCode, &'static str)> {
        (self.status() == StatusCode::NOT_FOUND).then_some((self.status(), detail))
    }
}

impl ErrorOverride {
    /// It covers the extractors' failures as well as the handler's.
    pub fn wrap(self, routes: Routes) -> Api {
        let attach_override = MapResponseLayer::new(move |mut response: Response| {
            response.extensions_mut().insert(self);
            response
        });
        let mut api = Api::new().routes(routes);
        api.router = api.router.route_layer(attach_override);
        api
    }
}

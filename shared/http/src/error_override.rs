//! Replaces the status and message of particular errors on one route.
//!
//! The widget API fixes the exact text of some errors for each route, such as "Company not found".

use axum::http::StatusCode;
use axum::response::Response;
use tower::util::MapResponseLayer;

use crate::api::Routes;
use crate::{Api, HttpError};

/// Maps an error to the status and `detail` to answer with. `None` keeps the surface's usual format.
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
    /// Applies the override to `routes`. It covers errors from the extractors as well as from the handler.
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

//! The routes of one Lambda function, registered together with their OpenAPI description.
//!
//! The description is built only on demand, because building it would take a third of a cold start.

use axum::Router;
use axum::routing::{MethodFilter, MethodRouter};
use deskless_app::App;
use utoipa::openapi::{HttpMethod, OpenApi};
pub use utoipa_axum;
use utoipa_axum::PathItemExt;
use utoipa_axum::router::{OpenApiRouter, UtoipaMethodRouter};

/// An axum router that can also describe its routes in OpenAPI.
#[derive(Default)]
pub struct Api {
    pub(crate) router: Router<App>,
    openapi_builders: Vec<fn() -> UtoipaMethodRouter<App>>,
}

/// The handlers of one path, as [`routes!`](crate::routes) gathers them.
pub struct Routes {
    pub path: String,
    pub handlers: MethodRouter<App>,
    pub build_openapi: fn() -> UtoipaMethodRouter<App>,
}

/// Groups handlers for [`Api::routes`]. Their `#[utoipa::path]` attributes must all name the same path.
#[macro_export]
macro_rules! routes {
    ($first:ident $(, $other:ident)*) => {
        $crate::api::utoipa_axum::paste! {
            $crate::api::Routes {
                path: <[<__path_ $first>] as utoipa::Path>::path(),
                handlers: axum::routing::on($crate::api::methods::<[<__path_ $first>]>(), $first)
                    $(.on($crate::api::methods::<[<__path_ $other>]>(), $other))*,
                build_openapi: || $crate::api::utoipa_axum::routes!($first $(, $other)*),
            }
        }
    };
}

pub fn methods<P: utoipa::Path>() -> MethodFilter {
    P::methods()
        .iter()
        .map(HttpMethod::to_method_filter)
        .reduce(MethodFilter::or)
        .expect("a path has a method")
}

impl Api {
    pub fn new() -> Self {
        Self::default()
    }

    pub fn routes(self, Routes { path, handlers, build_openapi }: Routes) -> Self {
        Self {
            router: self.router.route(&path, handlers),
            openapi_builders: [self.openapi_builders, vec![build_openapi]].concat(),
        }
    }

    pub fn merge(self, other: Self) -> Self {
        Self {
            router: self.router.merge(other.router),
            openapi_builders: [self.openapi_builders, other.openapi_builders].concat(),
        }
    }

    pub(crate) fn into_openapi(self) -> OpenApi {
        self.openapi_builders
            .into_iter()
            .fold(OpenApiRouter::new(), |all, describe| all.routes(describe()))
            .into_openapi()
    }
}

/// Declares the list, create, read and edit routes of one kind of config resource, and the module's `api`.
///
/// The module writes the `$delete` handler itself. That handler uses the names that this macro imports, such as `config`,
/// `Path` and `RequireAuth`. Anything in brackets after `$list` is added to that route's `#[utoipa::path]`.
macro_rules! resource_routes {
    ($resource:ty, $input:ty, $body:ident => $wire:ident, $path:literal, $one:literal,
     $(#[doc = $list_doc:tt])+ $list:ident $([$($list_annotation:tt)+])?, $(#[doc = $create_doc:tt])+ $create:ident,
     $(#[doc = $read_doc:tt])+ $read:ident, $(#[doc = $update_doc:tt])+ $update:ident, $delete:ident) => {
        use deskless_app::companies::config;
        use deskless_http::wire::v1::InCompany;
        use deskless_http::{routes, OptionalAuth, Api, Body, Created, Json, Page, CursorPagination, Path, Query, HttpResult, RequireAuth, created};

        pub fn api() -> Api {
            Api::new().routes(routes!($list, $create)).routes(routes!($read, $update, $delete))
        }

        $(#[doc = $list_doc])+
        #[utoipa::path(get, path = $path, params(InCompany, CursorPagination), responses((status = 200, body = Page<$wire>)) $(, $($list_annotation)+)?)]
        async fn $list(OptionalAuth(context): OptionalAuth, Query(query): Query<InCompany>, CursorPagination(page_request): CursorPagination) -> HttpResult<Json<Page<$wire>>> {
            Ok(Json(config::list::<$resource>(&context, &query.company, &page_request).await?.into()))
        }

        $(#[doc = $create_doc])+
        #[utoipa::path(post, path = $path, params(InCompany), request_body = $body, responses((status = 201, body = $wire)))]
        async fn $create(RequireAuth(context): RequireAuth, Query(query): Query<InCompany>, Body(body): Body<$body>) -> HttpResult<Created<$wire>> {
            Ok(created(config::create::<$input>(&context, &query.company, &body.into()).await?.into()))
        }

        $(#[doc = $read_doc])+
        #[utoipa::path(get, path = $one, params(InCompany), responses((status = 200, body = $wire)))]
        async fn $read(RequireAuth(context): RequireAuth, path: Path, Query(query): Query<InCompany>) -> HttpResult<Json<$wire>> {
            Ok(Json(config::read::<$resource>(&context, &query.company, path.get("id")?).await?.into()))
        }

        $(#[doc = $update_doc])+
        #[utoipa::path(patch, path = $one, params(InCompany), request_body = $body, responses((status = 200, body = $wire)))]
        async fn $update(RequireAuth(context): RequireAuth, path: Path, Query(query): Query<InCompany>, Body(body): Body<$body>) -> HttpResult<Json<$wire>> {
            Ok(Json(config::edit::<$input>(&context, &query.company, path.get("id")?, &body.into()).await?.into()))
        }
    };
}

mod departments;
mod fields;
mod issue_types;
mod macros;
mod mail_domains;
mod mailboxes;
mod members;
mod organizations;
mod rule_test;
mod rules;
mod sender_lists;
mod sla_policies;

pub fn api() -> deskless_http::Api {
    issue_types::api()
        .merge(fields::api())
        .merge(departments::api())
        .merge(macros::api())
        .merge(mail_domains::api())
        .merge(mailboxes::api())
        .merge(members::api())
        .merge(organizations::api())
        .merge(rules::api())
        .merge(rule_test::api())
        .merge(sender_lists::api())
        .merge(sla_policies::api())
}

//! The types that page and form handlers take and return: the request, its cookies and parameters, form
//! errors and redirects. `crate::middleware` ties them together.

mod cookies;
mod csrf;
mod form_errors;
mod params;
mod pending_sign_in;
mod redirect;
mod request;
mod sign_out;
mod site;

pub use cookies::{Cookies, SetCookie, Theme};
pub use csrf::passes_csrf_check;
pub use form_errors::{FormErrors, field_errors, is_signed_out};
pub use params::Params;
pub use pending_sign_in::PendingSignIn;
pub use redirect::FormRedirect;
pub use request::BrowserRequest;
pub use sign_out::sign_out;
pub use site::Site;

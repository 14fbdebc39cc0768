//! The types of the admin API that several functions use.

use serde::Serialize;
use utoipa::ToSchema;

/// Confirms that the change was made.
#[derive(Serialize, ToSchema)]
pub struct Success {
    success: bool,
}

pub const SUCCESS: Success = Success { success: true };

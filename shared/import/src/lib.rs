//! Reads other help desks' export files as tickets.

pub mod cells;
pub mod columns;
pub mod dates;
pub mod directory;
pub mod error;
pub mod formats;
pub mod html;
pub mod ids;
pub mod input;
pub mod release_id;
pub mod row_kind;
pub mod sources;
pub mod values;

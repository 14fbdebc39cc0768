//! Reads other help desks' export files as tickets.

pub mod cells;
pub mod columns;
pub mod dates;
pub mod error;
pub mod formats;
pub mod html;
pub mod sources;
pub mod values;

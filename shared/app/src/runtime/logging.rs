//! Setting up logging, which writes one JSON object on each line.

use tracing::Level;
use tracing_subscriber::filter::Targets;
use tracing_subscriber::prelude::*;

use super::environment::{Environment, SettingError};

/// Starts logging to standard error at the level in `DESKLESS_LOG`, or else at `default`.
///
/// Libraries log only errors whatever the level, because at finer levels they print whole requests.
pub fn start(environment: &Environment, default: Level) -> Result<(), SettingError> {
    let level = environment.parse("DESKLESS_LOG", "error, warn, info or debug")?.unwrap_or(default);
    let lines = tracing_subscriber::fmt::layer().json().flatten_event(true).with_span_list(false);
    tracing_subscriber::registry()
        .with(lines.with_writer(std::io::stderr))
        .with(Targets::new().with_default(Level::ERROR).with_target("deskless", level))
        .init();
    Ok(())
}

//! The ways in which Deskless is run: the command, the Lambda binaries and the template.

mod bad_settings;
mod cli;
mod lambda;
mod layers;
mod routing;
mod size_limits;

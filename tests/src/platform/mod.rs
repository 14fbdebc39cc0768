//! The ways in which Deskless is run: the command, Lambda, the template and the generated documents.

mod bad_settings;
mod cli;
mod lambda;
mod routing;
mod size_limits;

//! The ways in which Deskless is run: the command, Lambda, the template and the generated documents.

mod bad_settings;
mod cli;
mod documents;
mod lambda;
mod limits;
mod routing;

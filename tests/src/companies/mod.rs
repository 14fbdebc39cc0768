//! A company's lifecycle, members and configuration.

mod config;
mod lifecycle;
mod members;
mod sign_up;

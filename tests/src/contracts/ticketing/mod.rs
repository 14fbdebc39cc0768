//! The ticketing API: its documented examples, its tokens and its errors.

mod bad_input;
mod examples;
mod tokens;

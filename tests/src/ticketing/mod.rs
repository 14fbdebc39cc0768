//! The ticketing surface, and the rules that it is the first way into.

mod bad_input;
mod companies;
mod examples;
mod lists;
mod profiles;
mod races;
mod resolutions;
mod tickets;
mod tokens;

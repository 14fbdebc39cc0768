mod bad_input;
mod examples;
mod tokens;

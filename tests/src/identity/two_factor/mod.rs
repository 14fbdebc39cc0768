mod codes;
mod required;
mod secrets;
mod setup;

mod config;
mod lifecycle;
mod members;

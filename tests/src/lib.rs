//! Black-box tests. Each starts a stack of its own and talks to it over HTTP.

#![cfg(test)]

mod companies;
mod console;
mod contracts;
mod endpoints;
mod faults;
mod harness;
mod identity;
mod integrations;
mod mail;
mod notifications;
mod platform;
mod privacy;
mod releases;
mod reports;
mod search;
mod tickets;

//! Black-box tests. Each starts a stack of its own and talks to it over HTTP.

#![cfg(test)]

mod console;
mod conversation;
mod endpoints;
mod faults;
mod harness;
mod mail;
mod moving;
mod people;
mod platform;
mod privacy;
mod releases;
mod surfaces;
mod teamwork;
mod ticketing;

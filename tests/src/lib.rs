//! Black-box tests. Each starts its own local stack and calls it over HTTP. Read `harness` first.
//!
//! Most folders are named after a feature in `shared/app`. These cut across features:
//!
//! - `contracts`: the five HTTP APIs and the OpenAPI document behave as documented.
//! - `endpoints`: every route is tried as every kind of caller.
//! - `faults`: DynamoDB and the stream misbehave.
//! - `platform`: the command, the Lambda binaries and the template.
//! - `privacy`: what must not leak.
//! - `releases`: earlier releases' data and clients still work.

#![cfg(test)]

mod automation;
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
mod self_service;
mod tickets;

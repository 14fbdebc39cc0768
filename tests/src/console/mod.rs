//! The console and the portal, in a browser without JavaScript. `tests/browser` covers the scripts.

mod automation;
mod inbox;
mod portal;
mod safety;
mod search;
mod settings;
mod sign_in;
mod ticket;

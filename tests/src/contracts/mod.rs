mod account;
mod admin;
mod openapi;
mod ticketing;
mod v1;
mod widget;

mod accounts;
mod protocol;
mod provider;
mod required;
mod sessions;

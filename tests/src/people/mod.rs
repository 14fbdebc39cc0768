//! The rules about people, sign-ins and limits, which hold on every surface.

mod contacts;
mod invitations;
mod limits;
mod mail;
mod membership;
mod sign_ins;

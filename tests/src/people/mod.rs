//! The rules about people, sign-ins and limits, which hold on every surface.

mod contacts;
mod invitations;
mod limits;
mod mail;
mod membership;
// Only Linux lets a client pick any loopback address without set-up.
#[cfg(target_os = "linux")]
mod password_limits;
mod sign_ins;

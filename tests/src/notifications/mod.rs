//! In-app notifications (the bell) and realtime updates.

mod bell;
mod realtime;
mod unassigned_tickets;

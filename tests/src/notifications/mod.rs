mod bell;
mod realtime;
mod unassigned_tickets;

//! What the stream does at once for an event. Each effect tolerates replay and reordering.

mod index;

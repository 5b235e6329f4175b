//! The tape format.

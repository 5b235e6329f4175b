//! The x9 format.

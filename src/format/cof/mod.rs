//! The cof format.

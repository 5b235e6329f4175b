//! Tape drives.

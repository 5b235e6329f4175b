//! The dbase format.

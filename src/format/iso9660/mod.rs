//! The iso9660 format.

//! The Federal Reserve's Common Output Format: written as version 1.4, read from version 1.1 on.

mod data;
pub mod images;
mod names;
mod text;

pub use data::{DataFile, IndexFile};
pub use names::{HEADER_NAME, INDEXES, SuiteFile, SuiteNumber, TRAILER_NAME};
pub use text::{MediaHeader, Tally, media_trailer, suite_header, suite_trailer};

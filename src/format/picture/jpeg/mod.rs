//! JPEG (ITU-T T.81).

mod header;

pub use header::{Header, MAGIC};

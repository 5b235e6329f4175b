//! Specimen checks, of no real bank or person.

mod font;
mod painter;

pub use painter::{Face, Painter};

//! Specimen checks, of no real bank or person.

mod font;
mod painter;
mod x9;

pub use painter::{Face, Painter};
pub use x9::write_x9;

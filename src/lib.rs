//! Shows check archives as Federal Reserve Common Output Format (COF 1.4) media.
#![allow(dead_code, unused_imports)]

mod device;
mod format;
mod model;
mod specimen;

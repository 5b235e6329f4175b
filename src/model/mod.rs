//! The nouns that every layer shares: items, views, problems and positional bytes.
//!
//! Nothing here knows a file format.

mod about;
mod buffer;
mod bytes;
mod cuts;
mod date;
mod item;
mod problem;
mod relay;
mod row;
mod sink;
mod sum;
mod view;
mod window;
mod work;

pub use about::About;
pub use buffer::Buffer;
pub use bytes::{Bytes, Cursor, ReadAt, copy_overlap};
pub use cuts::Cuts;
pub use date::Date;
pub use item::{Item, Kind};
pub use problem::{Level, Problem};
pub use relay::{Steps, relay};
pub use row::{Cents, Field, Row, Text, Value};
pub use sink::{MAX_VIEW_LEN, MAX_VIEWS, RawView, Sink};
pub use sum::Sum;
pub use view::{Side, Treatment, View, ViewType, ViewTypes};
pub use window::{Fed, Feed, Window};
pub use work::{Progress, in_parallel};

#[cfg(test)]
pub use sink::Collected;

/// Settings for a quick property test that runs the same cases every time.
#[cfg(test)]
pub fn seeded(cases: u32) -> proptest::test_runner::Config {
    proptest::test_runner::Config {
        cases,
        rng_seed: proptest::test_runner::RngSeed::Fixed(14),
        failure_persistence: None,
        ..Default::default()
    }
}

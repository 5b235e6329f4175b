//! What is wrong with a source, and where.

use std::fmt;

use serde::Serialize;

/// How much a problem matters.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Level {
    /// Every item is there, but something disagrees or does not fit.
    Warning,
    /// Items may be missing or wrong.
    Damage,
}

/// A problem and its place. The message never holds an account number.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
pub struct Problem {
    pub level: Level,
    /// The file, followed by the path of the member or dataset inside it.
    pub source: String,
    pub offset: u64,
    pub message: String,
}

impl fmt::Display for Level {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(["warning", "damage"][*self as usize])
    }
}

impl fmt::Display for Problem {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{}: byte {}: {}", self.source, self.offset, self.message)
    }
}

//! The DBF table: a header, one descriptor a column, records of fixed width and an end mark.

mod read;

pub use read::{Stored, Table};

use super::Slot;
use crate::model::Date;

/// The byte that follows the last record.
pub const END: u8 = 0x1A;
/// The first byte of a record that is not deleted.
pub const LIVE: u8 = b' ';
/// The first byte of a record that is.
pub const DELETED: u8 = b'*';
/// The largest table that dBASE, with its signed 32-bit offsets, can read.
pub const MAX_LEN: u64 = i32::MAX as u64;

/// The length of the fixed header, and of each descriptor.
const BLOCK: usize = 32;
const DBASE_III: u32 = 3;
const TERMINATOR: u8 = 0x0D;

const VERSION: Slot = Slot { at: 0, len: 1 };
const YEAR: Slot = Slot { at: 1, len: 1 };
const MONTH: Slot = Slot { at: 2, len: 1 };
const DAY: Slot = Slot { at: 3, len: 1 };
const ROWS: Slot = Slot { at: 4, len: 4 };
const HEADER_LEN: Slot = Slot { at: 8, len: 2 };
const RECORD_LEN: Slot = Slot { at: 10, len: 2 };

const NAME_LEN: usize = 11;
const TYPE: Slot = Slot { at: 11, len: 1 };
const WIDTH: Slot = Slot { at: 16, len: 1 };
const DECIMALS: Slot = Slot { at: 17, len: 1 };

/// What a column holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Type {
    Character = b'C' as isize,
    Date = b'D' as isize,
    Numeric = b'N' as isize,
}

/// A column to write. Numbers have no decimals.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Column {
    /// At most ten characters; stored in upper case, as dBASE III does.
    pub name: &'static str,
    pub kind: Type,
    pub width: usize,
}

/// The length of [`header`].
pub fn header_len(columns: &[Column]) -> usize {
    BLOCK * (1 + columns.len()) + 1
}

/// The length of a record, with its deletion flag.
pub fn record_len(columns: &[Column]) -> usize {
    1 + columns.iter().map(|column| column.width).sum::<usize>()
}

/// Everything that precedes the first record.
pub fn header(columns: &[Column], rows: u32, updated: Date) -> Vec<u8> {
    let mut out = vec![0; header_len(columns)];
    let (year, month, day) = updated.parts();
    VERSION.put(&mut out, DBASE_III);
    YEAR.put(&mut out, year.saturating_sub(1900).min(u8::MAX.into()));
    MONTH.put(&mut out, month.max(1));
    DAY.put(&mut out, day.max(1));
    ROWS.put(&mut out, rows);
    HEADER_LEN.put(&mut out, header_len(columns) as u32);
    RECORD_LEN.put(&mut out, record_len(columns) as u32);
    for (descriptor, column) in out[BLOCK..].chunks_exact_mut(BLOCK).zip(columns) {
        descriptor[..column.name.len()].copy_from_slice(column.name.as_bytes());
        descriptor[..NAME_LEN].make_ascii_uppercase();
        TYPE.put(descriptor, column.kind as u32);
        WIDTH.put(descriptor, column.width as u32);
    }
    out[BLOCK * (1 + columns.len())] = TERMINATOR;
    out
}

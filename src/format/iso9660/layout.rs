//! Where the fields of volume descriptors and directory records lie.

use std::ops::Range;

/// The sector of the first volume descriptor.
pub const FIRST_DESCRIPTOR: u64 = 16;

/// A volume descriptor (ECMA-119 8.4).
pub mod volume {
    use super::Range;

    pub const TYPE: usize = 0;
    pub const STANDARD: Range<usize> = 1..6;
    pub const VERSION: usize = 6;
    pub const SYSTEM: Range<usize> = 8..40;
    pub const LABEL: Range<usize> = 40..72;
    pub const SECTORS: Range<usize> = 80..88;
    pub const ESCAPES: Range<usize> = 88..91;
    pub const SET_SIZE: Range<usize> = 120..124;
    pub const SEQUENCE: Range<usize> = 124..128;
    pub const BLOCK_LEN: Range<usize> = 128..132;
    pub const PATH_TABLE_LEN: Range<usize> = 132..140;
    pub const LITTLE_PATH_TABLE: Range<usize> = 140..144;
    pub const BIG_PATH_TABLE: Range<usize> = 148..152;
    pub const ROOT: Range<usize> = 156..190;
    /// The set, publisher, preparer and application, and three file names.
    pub const IDENTIFIERS: Range<usize> = 190..813;
    pub const APPLICATION: usize = 574;
    /// Created, modified, expires and effective: sixteen digits and a time zone each.
    pub const DATES: [usize; 4] = [813, 830, 847, 864];
    pub const STRUCTURE_VERSION: usize = 881;

    pub const CD001: &[u8] = b"CD001";
    pub const PRIMARY: u8 = 1;
    pub const SUPPLEMENTARY: u8 = 2;
    pub const TERMINATOR: u8 = 255;
}

/// A directory record (ECMA-119 9.1).
pub mod record {
    use super::Range;

    pub const LEN: usize = 0;
    pub const ATTRIBUTE_BLOCKS: usize = 1;
    pub const EXTENT: Range<usize> = 2..10;
    pub const DATA_LEN: Range<usize> = 10..18;
    /// Years since 1900, month and day; the time that follows stays zero.
    pub const DAY: Range<usize> = 18..21;
    pub const FLAGS: usize = 25;
    pub const INTERLEAVE_GAP: usize = 27;
    pub const SEQUENCE: Range<usize> = 28..32;
    pub const NAME_LEN: usize = 32;
    pub const NAME: usize = 33;

    pub const DIRECTORY: u8 = 0x02;
    pub const ASSOCIATED: u8 = 0x04;
    pub const CONTINUED: u8 = 0x80;

    pub const SELF: &[u8] = &[0];
    pub const PARENT: &[u8] = &[1];
}

/// Reads a number that is stored in both byte orders. As in Linux, only the first half counts.
pub fn get_both(field: &[u8]) -> u64 {
    field[..field.len() / 2].iter().rfold(0, |value, &byte| value << 8 | u64::from(byte))
}

/// Stores a number in both byte orders.
pub fn put_both(field: &mut [u8], value: u64) {
    let (little, big) = field.split_at_mut(field.len() / 2);
    little.copy_from_slice(&value.to_le_bytes()[..big.len()]);
    big.copy_from_slice(little);
    big.reverse();
}

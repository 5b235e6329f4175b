//! dBASE III tables (DBF) and their indexes (NDX), whatever their columns.

pub mod dbf;
pub mod ndx;

/// A little-endian integer at a fixed place in a header.
#[derive(Clone, Copy)]
struct Slot {
    at: usize,
    len: usize,
}

impl Slot {
    fn get(self, bytes: &[u8]) -> u32 {
        bytes[self.at..][..self.len].iter().rfold(0, |value, &byte| value << 8 | u32::from(byte))
    }

    fn put(self, bytes: &mut [u8], value: u32) {
        bytes[self.at..][..self.len].copy_from_slice(&value.to_le_bytes()[..self.len]);
    }
}

//! dBASE III tables (DBF) and their indexes (NDX), whatever their columns.

pub mod dbf;
pub mod ndx;
#[cfg(test)]
mod tests;

/// The most faults that are listed for one file.
const MAX_FAULTS: usize = 10_000;

/// What is wrong with a file, and where. Messages name rows and columns, never values.
#[derive(Debug)]
pub struct Faults<Place = u64> {
    listed: Vec<(Place, String)>,
    /// The place of the first fault that found no room, and how many did not.
    unlisted: Option<(Place, u64)>,
}

impl<Place> Faults<Place> {
    /// No faults.
    pub fn new() -> Self {
        Self { listed: Vec::new(), unlisted: None }
    }

    /// Notes one fault.
    pub fn add(&mut self, place: Place, message: impl Into<String>) {
        if self.listed.len() < MAX_FAULTS {
            self.listed.push((place, message.into()));
        } else {
            self.unlisted.get_or_insert((place, 0)).1 += 1;
        }
    }

    /// The faults in the order found. A flood ends with a count of the rest.
    pub fn into_list(mut self) -> Vec<(Place, String)> {
        self.listed
            .extend(self.unlisted.map(|(place, count)| (place, format!("{count} more faults follow"))));
        self.listed
    }
}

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

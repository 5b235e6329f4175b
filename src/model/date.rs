//! Calendar dates.

use std::fmt;
use std::str::FromStr;
use std::time::{Duration, SystemTime};

use jiff::civil;
use serde::{Deserialize, Serialize};

/// A day of the years 1 to 9999, or [`Date::UNKNOWN`], held as the number YYYYMMDD.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct Date(u32);

impl Date {
    /// The date of an item whose source gives none.
    pub const UNKNOWN: Self = Self(0);

    /// The date of media and files whose sources give none: the first that DOS can show.
    pub const FALLBACK: Self = Self(19800101);

    /// The given day, if the calendar has it.
    pub fn new(year: u32, month: u32, day: u32) -> Option<Self> {
        civil::Date::new(year.try_into().ok()?, month.try_into().ok()?, day.try_into().ok()?).ok()?;
        (year > 0).then_some(Self(year * 10_000 + month * 100 + day))
    }

    /// Reads exactly eight digits, YYYYMMDD.
    pub fn from_digits(text: &[u8]) -> Option<Self> {
        if text.len() != 8 || !text.iter().all(u8::is_ascii_digit) {
            return None;
        }
        let number = text.iter().fold(0, |n, digit| n * 10 + u32::from(digit - b'0'));
        Self::new(number / 10_000, number / 100 % 100, number % 100)
    }

    /// Takes back what [`number`](Self::number) gave.
    pub const fn from_number(number: u32) -> Self {
        Self(number)
    }

    /// YYYYMMDD, or 0 if unknown.
    pub fn number(self) -> u32 {
        self.0
    }

    /// `None` for [`Date::UNKNOWN`].
    pub fn known(self) -> Option<Self> {
        (self != Self::UNKNOWN).then_some(self)
    }

    /// Year, month and day.
    pub fn parts(self) -> (u32, u32, u32) {
        (self.0 / 10_000, self.0 / 100 % 100, self.0 % 100)
    }

    /// 1 for the first of January.
    pub fn day_of_year(self) -> Option<u32> {
        Some(self.civil()?.day_of_year() as u32)
    }

    /// Days since 1970-01-01.
    pub fn unix_days(self) -> Option<i64> {
        Some(self.civil()?.duration_since(civil::date(1970, 1, 1)).as_hours() / 24)
    }

    /// Noon UTC, which is on this day in nearly every time zone. Before 1970, the start of 1970.
    pub fn noon(self) -> SystemTime {
        let seconds = self.unix_days().map_or(0, |days| (days * 24 + 12) * 3600);
        SystemTime::UNIX_EPOCH + Duration::from_secs(seconds.max(0) as u64)
    }

    fn civil(self) -> Option<civil::Date> {
        let (year, month, day) = self.parts();
        civil::Date::new(year as i16, month as i8, day as i8).ok()
    }
}

impl fmt::Display for Date {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let (year, month, day) = self.parts();
        write!(f, "{year:04}-{month:02}-{day:02}")
    }
}

impl FromStr for Date {
    type Err = String;

    /// Reads 2026-12-18 or 20261218.
    fn from_str(text: &str) -> Result<Self, String> {
        let date = match *text.as_bytes() {
            [a, b, c, d, b'-', e, f, b'-', g, h] => Self::from_digits(&[a, b, c, d, e, f, g, h]),
            _ => Self::from_digits(text.as_bytes()),
        };
        date.ok_or_else(|| "write a real date as 2026-12-18 or 20261218".into())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_real_days_are_dates() {
        assert_eq!("2024-02-29".parse(), Ok(Date(20240229)));
        assert_eq!("20261218".parse::<Date>().unwrap().to_string(), "2026-12-18");
        for bad in ["2026-02-29", "00000000", "2026-1-5", "2026121", "20261301", ""] {
            assert!(bad.parse::<Date>().is_err(), "{bad}");
        }
    }

    #[test]
    fn days_are_counted_from_1970() {
        assert_eq!(Date(19691231).unix_days(), Some(-1));
        assert_eq!(Date(19970909).unix_days(), Some(2_450_701 - 2_440_588));
        assert_eq!(Date(20261218).day_of_year(), Some(352));
        assert_eq!(Date::UNKNOWN.unix_days(), None);
    }
}

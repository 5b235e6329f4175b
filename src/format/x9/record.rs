//! One record's bytes, translated a field at a time.

use std::ops::{Deref, Range};

use super::layout::{self, Edition, RECORD_LEN, Span, kind, view_data};
use crate::format::ebcdic;
use crate::model::Date;

/// How text is coded. Images and signatures are never translated.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Charset {
    Ascii,
    #[default]
    Ebcdic,
}

impl Charset {
    /// Each byte as ISO 8859-1. Some writers fill unused fields with NUL, which reads as a blank.
    #[inline]
    fn table(self) -> &'static [u8; 256] {
        static TABLES: [[u8; 256]; 2] = {
            let mut tables = [[b' '; 256]; 2];
            let mut byte = 1;
            while byte < 256 {
                tables[Charset::Ascii as usize][byte] = byte as u8;
                tables[Charset::Ebcdic as usize][byte] = ebcdic::decode(byte as u8);
                byte += 1;
            }
            tables
        };
        &TABLES[self as usize]
    }

    /// The value of up to eight digits, all at once. `None` if any byte is something else.
    #[inline(always)]
    fn digits(self, word: u64, count: usize) -> Option<u64> {
        const ONES: u64 = 0x0101_0101_0101_0101;
        let zero = if self == Self::Ascii { 0x30 } else { 0xF0 };
        let values = (word ^ (ONES * zero)) << (8 * (8 - count));
        if (values | values.wrapping_add(ONES * 6)) & (ONES * 0xF0) != 0 {
            return None;
        }
        let pairs = (values * 10 + (values >> 8)) & 0x00FF_00FF_00FF_00FF;
        let fours = (pairs.wrapping_mul(100) + (pairs >> 16)) & 0x0000_FFFF_0000_FFFF;
        Some((fours.wrapping_mul(10_000) + (fours >> 32)) & 0xFFFF_FFFF)
    }

    /// Whether the byte ends a line. EBCDIC has NL and LF of its own, and may have been given ASCII's.
    #[inline]
    pub fn ends_line(self, byte: u8) -> bool {
        matches!(byte, b'\r' | b'\n') || self == Self::Ebcdic && matches!(byte, 0x15 | 0x25)
    }
}

/// Whether the byte is one that fills up blocks and files: NUL, and in either character set a blank,
/// a circumflex, an end-of-file mark or a line end.
pub fn is_padding(byte: u8) -> bool {
    matches!(byte, 0 | b' ' | b'^' | 0x1A | b'\r' | b'\n' | 0x40 | 0x5F | 0xB0 | 0x3F | 0x15 | 0x25)
}

/// The widest field that is read.
const MAX_FIELD_LEN: usize = 20;

/// A field's text.
#[derive(Clone, Copy, Default)]
pub struct Chars {
    bytes: [u8; MAX_FIELD_LEN],
    len: usize,
}

impl Deref for Chars {
    type Target = [u8];

    #[inline]
    fn deref(&self) -> &[u8] {
        &self.bytes[..self.len]
    }
}

impl PartialEq for Chars {
    fn eq(&self, other: &Self) -> bool {
        **self == **other
    }
}

impl Chars {
    /// Whether the text is empty or all zeros, either of which stands for "not given".
    pub fn is_absent(&self) -> bool {
        self.iter().all(|&byte| matches!(byte, b'0' | b' '))
    }
}

/// Where a record 52 says that its image lies.
pub struct ImagePlace {
    pub image: Range<usize>,
    /// The length of the whole record.
    pub record_len: usize,
}

/// A record without its framing. What lies past its end reads as blanks, which may have been trimmed.
#[derive(Clone, Copy)]
pub struct Record<'a> {
    pub bytes: &'a [u8],
    pub charset: Charset,
    pub edition: Edition,
}

impl Record<'_> {
    /// The characters of a field, as far as the record has them.
    #[inline]
    pub fn chars(&self, span: Span) -> impl Iterator<Item = u8> {
        let bytes = self.bytes.get(span.start()..span.end().min(self.bytes.len())).unwrap_or_default();
        let table = self.charset.table();
        bytes.iter().map(|&byte| table[usize::from(byte)])
    }

    /// A field as it stands.
    #[inline]
    pub fn text(&self, span: Span) -> Chars {
        let mut text = Chars { bytes: [b' '; MAX_FIELD_LEN], len: span.1 };
        text.bytes.iter_mut().zip(self.chars(span)).for_each(|(slot, byte)| *slot = byte);
        text
    }

    /// A field without its blanks.
    #[inline]
    pub fn squeezed(&self, span: Span) -> Chars {
        let (mut bytes, mut len) = ([0; MAX_FIELD_LEN], 0);
        for byte in self.chars(span) {
            bytes[len] = byte;
            len += usize::from(byte != b' ');
        }
        Chars { bytes, len }
    }

    /// A number, justified either way. Blanks alone are 0.
    #[inline(always)]
    pub fn number(&self, span: Span) -> Option<u64> {
        self.filled_number(span).or_else(|| self.padded_number(span))
    }

    /// A number that fills its field, which is the usual case and the quick one.
    #[inline(always)]
    pub fn filled_number(&self, span: Span) -> Option<u64> {
        let digits = |at: usize, count| {
            self.charset.digits(u64::from_le_bytes(*self.bytes.get(at..)?.first_chunk()?), count)
        };
        match span.1 {
            len @ 1..=8 => digits(span.start(), len),
            len @ 9..=16 => Some(digits(span.start(), len - 8)? * 100_000_000 + digits(span.end() - 8, 8)?),
            _ => None,
        }
    }

    fn padded_number(&self, span: Span) -> Option<u64> {
        let (mut value, mut begun, mut over) = (0, false, false);
        for byte in self.chars(span) {
            match byte {
                b'0'..=b'9' if !over => (value, begun) = (value * 10 + u64::from(byte - b'0'), true),
                b' ' => over = begun,
                _ => return None,
            }
        }
        Some(value)
    }

    /// A date that the calendar has.
    pub fn date(&self, span: Span) -> Option<Date> {
        Date::from_digits(&self.text(span))
    }

    /// Whether the last character is a blank, which shows that the record was not trimmed.
    pub fn ends_in_blank(&self) -> bool {
        self.bytes.last().is_some_and(|&byte| self.charset.table()[usize::from(byte)] == b' ')
    }

    /// The record's type, if it starts with two digits.
    #[inline]
    pub fn kind(&self) -> Option<u8> {
        let [tens, ones] =
            self.bytes.first_chunk()?.map(|byte| self.charset.table()[usize::from(byte)].wrapping_sub(b'0'));
        (tens < 10 && ones < 10).then(|| tens * 10 + ones)
    }

    /// Follows the lengths inside a record 52. `None` if one is not a number.
    #[inline]
    pub fn image_place(&self) -> Option<ImagePlace> {
        if self.edition == Edition::X180 {
            let length = |span| self.number(span).map(|length| length as usize);
            let before: Option<usize> = view_data::BEFORE_IMAGE_180.into_iter().map(length).sum();
            let start = view_data::ANCILLARY_180.end() + before?;
            let end = start + length(view_data::IMAGE_180)?;
            return Some(ImagePlace {
                image: start..end,
                record_len: end + length(view_data::ANCILLARY_180)?,
            });
        }
        let [key, signature, image] = view_data::LENGTH_WIDTHS;
        let part = self.counted(view_data::FIXED_LEN, key)?;
        let part = self.counted(part.end, signature)?;
        let part = self.counted(part.end, image)?;
        Some(ImagePlace { record_len: part.end, image: part })
    }

    /// Where the data lie whose length, `width` digits, stands at the offset `at`.
    #[inline(always)]
    fn counted(&self, at: usize, width: usize) -> Option<Range<usize>> {
        let start = at + width;
        Some(start..start + self.number(Span(at + 1, width))? as usize)
    }

    /// How much of a record 52 or 68 is text. What follows may be any bytes.
    pub fn text_len(&self, kind: u8) -> Option<usize> {
        let (start, key) = match (kind, self.edition) {
            (kind::USER, _) => (layout::USER_DATA_LEN.end(), Span::NONE),
            (kind::VIEW_DATA, Edition::X180) => {
                (view_data::ANCILLARY_180.end(), view_data::BEFORE_IMAGE_180[0])
            }
            (kind::VIEW_DATA, _) => {
                let key = Span(view_data::FIXED_LEN + 1, view_data::LENGTH_WIDTHS[0]);
                (key.end(), key)
            }
            _ => return None,
        };
        Some(start + self.number(key)? as usize)
    }

    /// The length that the record's type and content call for, if that can be told.
    /// While the bytes at hand are fewer than the answer, it is only a lower bound.
    #[inline]
    pub fn own_len(&self, kind: u8) -> Option<usize> {
        let with = |fixed: usize, length| Some(fixed + self.number(length)? as usize);
        match (kind, self.edition) {
            (kind::VIEW_DATA, _) => Some(self.image_place()?.record_len),
            (kind::CREDIT_62, _) => Some(layout::CREDIT_62_LEN),
            (kind::CREDIT_61, Edition::X180) => Some(layout::CREDIT_180_LEN),
            (kind::CASH_LETTER_CONTROL, Edition::X180) => {
                Some(layout::CASH_LETTER_CONTROL.credit_amount.end())
            }
            (kind::CHECK_ADDENDUM_A | kind::RETURN_ADDENDUM_A, Edition::X180) => {
                Some(layout::ADDENDUM_A_180_LEN)
            }
            (kind::CHECK_ADDENDUM_B | kind::RETURN_ADDENDUM_C, Edition::Dstu) => {
                with(layout::ARCHIVE_ADDENDUM_LEN, layout::ARCHIVE_KEY_LEN)
            }
            (kind::USER, Edition::Dstu | Edition::X180) => {
                with(layout::USER_DATA_LEN.end(), layout::USER_DATA_LEN)
            }
            _ if kind::ends_item(kind) || matches!(kind, kind::VIEW_DETAIL | kind::RETURN_ADDENDUM_B) => {
                Some(RECORD_LEN)
            }
            (_, Edition::X180) => None,
            _ => kind::is_known(kind).then_some(RECORD_LEN),
        }
    }
}

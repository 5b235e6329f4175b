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
    /// One byte as ISO 8859-1. Some writers fill unused fields with NUL, which reads as a blank.
    #[inline]
    fn decode(self, byte: u8) -> u8 {
        match (self, byte) {
            (_, 0) => b' ',
            (Self::Ascii, _) => byte,
            (Self::Ebcdic, _) => ebcdic::decode(byte),
        }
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
#[derive(Clone, Copy, Default, PartialEq, Eq)]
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
        bytes.iter().map(|&byte| self.charset.decode(byte))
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
        let mut text = Chars::default();
        for byte in self.chars(span).filter(|&byte| byte != b' ') {
            text.bytes[text.len] = byte;
            text.len += 1;
        }
        text
    }

    /// A number, justified either way. Blanks alone are 0.
    #[inline]
    pub fn number(&self, span: Span) -> Option<u64> {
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

    /// The record's type, if it starts with two digits.
    #[inline]
    pub fn kind(&self) -> Option<u8> {
        let mut digits = self.chars(layout::TYPE).filter(u8::is_ascii_digit).map(|digit| digit - b'0');
        Some(digits.next()? * 10 + digits.next()?)
    }

    /// Follows the lengths inside a record 52. `None` if one is not a number.
    #[inline]
    pub fn image_place(&self) -> Option<ImagePlace> {
        let length = |span| self.number(span).map(|length| length as usize);
        if self.edition == Edition::X180 {
            let before: Option<usize> = view_data::BEFORE_IMAGE_180.into_iter().map(length).sum();
            let start = view_data::ANCILLARY_180.end() + before?;
            let end = start + length(view_data::IMAGE_180)?;
            return Some(ImagePlace {
                image: start..end,
                record_len: end + length(view_data::ANCILLARY_180)?,
            });
        }
        let mut part = 0..view_data::FIXED_LEN;
        for width in view_data::LENGTH_WIDTHS {
            let span = Span(part.end + 1, width);
            part = span.end()..span.end() + length(span)?;
        }
        Some(ImagePlace { record_len: part.end, image: part })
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

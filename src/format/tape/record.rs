//! Record formats: which bytes of a block are data.
//!
//! That never depends on the blocks before, so any block can be unblocked alone.

use std::ops::Range;

use serde::{Deserialize, Serialize};

/// The length of IBM's block, record and segment descriptor words, which count themselves.
pub const DESCRIPTOR_LEN: usize = 4;
/// IBM i pads shorter blocks to this length.
pub const MIN_IBM_BLOCK: usize = 18;
/// ISO 1001 7.1.4.
const ISO_PADDING: u8 = b'^';

/// A record format.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Form {
    /// IBM F and FB, with the record length.
    Fixed(u32),
    /// IBM V, VB, VS and VBS.
    Variable,
    /// The same without block descriptor words.
    Unblocked,
    /// U: a block is a record.
    Undefined,
    /// ISO 1001 F, with the record length.
    IsoFixed(u32),
    /// ISO 1001 D.
    Decimal,
    /// ISO 1001 S.
    Segmented,
}

/// How a dataset's records lie in its blocks.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Blocking {
    pub form: Form,
    /// The length of the field that opens every block (ISO 1001 7.1.3).
    pub offset: u8,
}

/// Data in a block: a record, a segment of one, or all the block's fixed records.
pub struct Piece {
    pub range: Range<usize>,
    pub opens: bool,
    pub closes: bool,
}

type Parsed<T> = Result<T, &'static str>;

impl Blocking {
    pub const VARIABLE: Self = Self { form: Form::Variable, offset: 0 };
    pub const UNBLOCKED: Self = Self { form: Form::Unblocked, offset: 0 };
    pub const UNDEFINED: Self = Self { form: Form::Undefined, offset: 0 };

    /// For a dataset whose labels do not say: variable if descriptor words tile its first block.
    pub fn guess(block: &[u8]) -> Self {
        let mut pieces = Vec::new();
        let tiled = Self::VARIABLE.unblock(block, &mut pieces).is_ok()
            && pieces
                .last()
                .is_some_and(|last| last.range.end == block.len() || block.len() == MIN_IBM_BLOCK);
        if tiled { Self::VARIABLE } else { Self::UNDEFINED }
    }

    /// The record length, if all records have the same.
    pub fn fixed_len(self) -> Option<usize> {
        match self.form {
            Form::Fixed(len) | Form::IsoFixed(len) => Some(len.max(1) as usize),
            _ => None,
        }
    }

    /// Replaces `pieces` with those of `block`, or says what is wrong with it.
    pub fn unblock(self, block: &[u8], pieces: &mut Vec<Piece>) -> Parsed<()> {
        pieces.clear();
        let start = usize::from(self.offset);
        let body = block.get(start..).ok_or("it is shorter than its offset field")?;
        let record_len = self.fixed_len().unwrap_or(1);
        let data_len = match self.form {
            Form::Undefined => body.len(),
            Form::Fixed(_) if body.len() == MIN_IBM_BLOCK && body.len() % record_len != 0 => (record_len
                ..body.len())
                .step_by(record_len)
                .find(|&at| is_ibm_padding(&body[at..]))
                .unwrap_or(body.len()),
            Form::Fixed(_) => body.len(),
            // ISO 1001 7.2.2: no record is all padding characters, but one may end in them.
            Form::IsoFixed(_) => iso_unpadded_len(body).next_multiple_of(record_len).min(body.len()),
            Form::Variable => {
                let (block, end) = variable_extent(block)?;
                return split(block, DESCRIPTOR_LEN..end, record_descriptor, pieces);
            }
            Form::Unblocked => return split(block, 0..block.len(), record_descriptor, pieces),
            Form::Decimal => return split(block, start..iso_unpadded_len(block), record_control, pieces),
            Form::Segmented => return split(block, start..iso_unpadded_len(block), segment_control, pieces),
        };
        pieces.push(Piece { range: start..start + data_len, opens: true, closes: true });
        Ok(())
    }
}

/// Reads the pieces whose words start within `starts`. The last may reach beyond, to the block's end.
fn split(
    block: &[u8],
    starts: Range<usize>,
    word: impl Fn(&[u8]) -> Parsed<Piece>,
    pieces: &mut Vec<Piece>,
) -> Parsed<()> {
    let mut at = starts.start;
    while at < starts.end {
        let mut piece = word(&block[at..])?;
        piece.range = at + piece.range.start..at + piece.range.end;
        at = piece.range.end;
        if at > block.len() {
            return Err("a record runs past the end of the block");
        } else if pieces.last().is_some_and(|before| before.closes != piece.opens) {
            return Err("its record segments are out of order");
        }
        pieces.push(piece);
    }
    Ok(())
}

/// The part of a variable block that its descriptor word covers, and where padding starts in that.
fn variable_extent(block: &[u8]) -> Parsed<(&[u8], usize)> {
    let len = block.first_chunk().and_then(|word| block_descriptor(*word));
    let len = len.ok_or("its block descriptor word is not valid")?;
    let (covered, rest) = block
        .split_at_checked(len)
        .filter(|(_, rest)| is_ibm_padding(rest) || rest.iter().all(|&byte| byte == 0))
        .ok_or("its length is not what its block descriptor word says")?;
    let padded = rest.is_empty() && len == MIN_IBM_BLOCK;
    let padding = padded.then(|| (DESCRIPTOR_LEN..len).find(|&at| is_ibm_padding(&covered[at..])));
    Ok((covered, padding.flatten().unwrap_or(len)))
}

/// Whether `bytes` is what IBM i appends to a short block.
pub fn is_ibm_padding(bytes: &[u8]) -> bool {
    matches!(bytes, [0x80, zeros @ ..] if zeros.iter().all(|&byte| byte == 0))
}

fn iso_unpadded_len(bytes: &[u8]) -> usize {
    bytes.iter().rposition(|&byte| byte != ISO_PADDING).map_or(0, |last| last + 1)
}

/// The block length in a short or extended block descriptor word.
pub fn block_descriptor(word: [u8; DESCRIPTOR_LEN]) -> Option<usize> {
    let len = match word {
        [0x80..=0xFF, ..] => (u32::from_be_bytes(word) & 0x7FFF_FFFF) as usize,
        [high, low, 0, 0] => u16::from_be_bytes([high, low]).into(),
        _ => return None,
    };
    (len >= DESCRIPTOR_LEN).then_some(len)
}

/// The piece behind the record or segment descriptor word at the start of `bytes`.
pub fn record_descriptor(bytes: &[u8]) -> Parsed<Piece> {
    const NOT_LAST: u8 = 1;
    const NOT_FIRST: u8 = 2;
    match *bytes {
        [high, low, code @ 0..=3, 0, ..] => {
            let len = u16::from_be_bytes([high, low]).into();
            piece(DESCRIPTOR_LEN..len, code & NOT_FIRST == 0, code & NOT_LAST == 0)
        }
        _ => None,
    }
    .ok_or("a record descriptor word is not valid")
}

/// ISO 1001 7.2.3.
fn record_control(bytes: &[u8]) -> Parsed<Piece> {
    four_digits(bytes).and_then(|len| piece(4..len, true, true)).ok_or("a record control word is not valid")
}

/// ISO 1001 7.2.4.
fn segment_control(bytes: &[u8]) -> Parsed<Piece> {
    match bytes {
        [code @ b'0'..=b'3', digits @ ..] => four_digits(digits)
            .and_then(|len| piece(5..len, matches!(code, b'0' | b'1'), matches!(code, b'0' | b'3'))),
        _ => None,
    }
    .ok_or("a segment control word is not valid")
}

fn piece(range: Range<usize>, opens: bool, closes: bool) -> Option<Piece> {
    (range.start <= range.end).then_some(Piece { range, opens, closes })
}

fn four_digits(bytes: &[u8]) -> Option<usize> {
    let add = |sum, digit: &u8| digit.is_ascii_digit().then(|| sum * 10 + usize::from(digit - b'0'));
    bytes.get(..4)?.iter().try_fold(0, add)
}

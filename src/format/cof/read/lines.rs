//! The lines of COF's text, which may lie between runs of binary data.

use std::ops::Range;

/// The most bytes that an item may have besides its views.
const MAX_ITEM_TEXT: usize = 1 << 20;

/// The one fault that more bytes may cure: a line with a stray control byte may yet end.
pub const UNENDED_BINARY: &str = "binary data stands where text belongs";

/// Why parsing stopped. Positions count from the start of the bytes given.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Halt {
    /// At least this many bytes are needed.
    Short(usize),
    /// What is wrong, and where.
    Bad(usize, &'static str),
}

/// Whether a byte may fill up a tape's last record, or end a DOS text file.
pub fn is_padding(byte: u8) -> bool {
    const EBCDIC_BLANK: u8 = 0x40;
    matches!(byte, 0 | 0x1A | b' ' | b'^' | EBCDIC_BLANK | 0x80)
}

/// `bytes` without the padding at their end.
pub fn unpadded(bytes: &[u8]) -> &[u8] {
    &bytes[..bytes.iter().rposition(|&byte| !is_padding(byte)).map_or(0, |last| last + 1)]
}

/// Whether `bytes` hold no control character but white space.
pub fn is_text(bytes: &[u8]) -> bool {
    bytes.iter().all(|&byte| byte >= b' ' || byte.is_ascii_whitespace())
}

/// A decimal number that fits 64 bits.
pub fn decimal(digits: &[u8]) -> Option<u64> {
    let add =
        |number: u64, &byte: &u8| number.checked_mul(10)?.checked_add(char::from(byte).to_digit(10)?.into());
    digits.iter().try_fold(0, add).filter(|_| !digits.is_empty())
}

/// A line that is neither blank nor a comment.
pub struct Token<'a> {
    /// The line without the white space around it.
    pub word: &'a [u8],
    /// Where `word` starts.
    pub at: usize,
    /// The whole line, without its end.
    pub line: Range<usize>,
}

/// Reads tokens from the start of some bytes. A line may end in CRLF or LF.
pub struct Lines<'a> {
    pub bytes: &'a [u8],
    /// The start of the next line.
    pub at: usize,
    /// Where the text must have ended.
    limit: usize,
}

impl<'a> Lines<'a> {
    /// Starts at the first byte.
    pub fn new(bytes: &'a [u8]) -> Self {
        Self { bytes, at: 0, limit: MAX_ITEM_TEXT }
    }

    /// Passes over binary data.
    pub fn skip(&mut self, len: usize) {
        self.at += len;
        self.limit += len;
    }

    /// The next token. The text of each comment before it goes to `comments`.
    #[inline]
    pub fn token(&mut self, comments: &mut Vec<Range<usize>>) -> Result<Token<'a>, Halt> {
        loop {
            let line = self.line()?;
            let text = self.bytes[line.clone()].trim_ascii_start();
            let at = line.end - text.len();
            match text.first() {
                None => {}
                Some(b';') if is_text(text) => comments.push(at + 1..line.end),
                Some(_) => return Ok(Token { word: text.trim_ascii_end(), at, line }),
            }
        }
    }

    #[inline]
    fn line(&mut self) -> Result<Range<usize>, Halt> {
        let start = self.at;
        let rest = self.bytes.get(start..self.limit.min(self.bytes.len())).ok_or(Halt::Short(start + 1))?;
        let Some(len) = memchr::memchr(b'\n', rest) else {
            return Err(if self.bytes.len() >= self.limit {
                Halt::Bad(start, "an item has more than 1 MiB of text, or binary data in its place")
            } else if !is_text(rest) {
                Halt::Bad(start, UNENDED_BINARY)
            } else {
                Halt::Short(self.bytes.len() + 1)
            });
        };
        self.at += len + 1;
        Ok(start..start + len - usize::from(rest[..len].ends_with(b"\r")))
    }
}

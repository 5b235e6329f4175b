//! One forward pass over a tape.
//!
//! `st` gives the same EIO for a bad block, a blank tape and data that ends without a mark. They are
//! told apart by reading on: a bad block is passed over, while at the end the tape stands still.

use std::io::{self, ErrorKind};

use super::{Transport, context};
use crate::format::tape::{AwsWriter, opens_trailer};

/// The longest read that `st` takes, and the shortest that is tried where the adapter takes less.
const LONGEST_READ: usize = 1 << 20;
const SHORTEST_READ: usize = 64 << 10;
/// After so many failed reads in a row, the rest of the tape is given up.
pub const MAX_BAD_RUN: usize = 64;
/// So many marks in a row are the end, for drives that never report it.
const MAX_MARK_RUN: usize = 64;

/// What a read came to.
#[derive(Debug, PartialEq, Eq)]
pub enum Found<'a> {
    Block(&'a [u8]),
    Mark,
    /// The end of the data, after a mark.
    End,
    /// Reads fail and go on failing.
    Nothing,
}

/// Reads a tape from the load point.
pub struct Pass<'a> {
    drive: &'a mut dyn Transport,
    buf: Vec<u8>,
    marks_in_a_row: usize,
}

impl<'a> Pass<'a> {
    pub fn new(drive: &'a mut dyn Transport) -> Self {
        Self { drive, buf: vec![0; LONGEST_READ], marks_in_a_row: 0 }
    }

    /// Reads on to the next thing that can be read, and says how many bad blocks lay before it.
    /// Before [`Found::Nothing`], only those count that the tape is known to have moved over.
    pub fn advance(&mut self) -> io::Result<(usize, Found<'_>)> {
        let (mut failed, mut passed) = (0, 0);
        let mut position = None;
        while failed < MAX_BAD_RUN {
            let error = match self.drive.read(&mut self.buf) {
                Ok(0) if self.marks_in_a_row == MAX_MARK_RUN || self.drive.at_end_of_data()? => {
                    return Ok((failed, Found::End));
                }
                Ok(0) => {
                    self.marks_in_a_row += 1;
                    return Ok((failed, Found::Mark));
                }
                Ok(len) => {
                    self.marks_in_a_row = 0;
                    return Ok((failed, Found::Block(&self.buf[..len])));
                }
                Err(error) => error,
            };
            match error.raw_os_error() {
                Some(libc::EINTR) => {}
                Some(libc::EINVAL | libc::EOVERFLOW | libc::EBUSY) if self.buf.len() > SHORTEST_READ => {
                    self.buf.truncate(self.buf.len() / 2);
                }
                // ENOMEM is a block longer than the buffer, which is passed over like a bad one.
                Some(code @ (libc::EIO | libc::ENOMEM)) => {
                    failed += 1;
                    let now = self.drive.position();
                    if now.is_some() && now == position {
                        break;
                    }
                    let moved = now.is_some_and(|now| now > position.unwrap_or(0));
                    passed += usize::from(moved || code == libc::ENOMEM);
                    position = now;
                }
                _ => return Err(context("the tape cannot be read", error)),
            }
        }
        Ok((passed, Found::Nothing))
    }
}

/// Copies the tape to `out` as an AWS image.
pub fn spool(
    drive: &mut dyn Transport,
    out: &mut dyn io::Write,
    progress: &mut dyn FnMut(u64),
) -> io::Result<()> {
    let mut pass = Pass::new(drive);
    let mut image = AwsWriter::new(&mut *out);
    let mut note = |written: io::Result<u64>| written.map(&mut *progress).map_err(spool_error);
    let (mut has_data, mut in_trailer, mut marks) = (false, false, 0);
    loop {
        let (mut bad, found) = pass.advance()?;
        if found == Found::Nothing {
            if !has_data && marks == 0 && bad > 0 {
                return Err(io::Error::other(
                    "no block of the tape can be read; clean the drive, or try another drive",
                ));
            }
            // Two marks close a tape. Anywhere else, something may have followed.
            bad = usize::from(has_data && marks < 2);
        }
        for _ in 0..bad {
            note(image.lost())?;
            (has_data, marks) = (true, 0);
        }
        match found {
            Found::Block(block) => {
                in_trailer = if marks > 0 { opens_trailer(block) } else { in_trailer };
                (has_data, marks) = (true, 0);
                note(image.block(block))?;
            }
            Found::Mark => {
                marks += 1;
                note(image.mark())?;
                // What lies behind a labelled volume is left from earlier use.
                if in_trailer && marks == 2 {
                    break;
                }
            }
            Found::End | Found::Nothing => break,
        }
    }
    if !has_data {
        let message = "the tape is blank, or in a format that this drive cannot read; check the cartridge";
        return Err(io::Error::new(ErrorKind::InvalidData, message));
    }
    out.flush().map_err(spool_error)
}

fn spool_error(error: io::Error) -> io::Error {
    match error.kind() {
        kind @ (ErrorKind::StorageFull | ErrorKind::QuotaExceeded | ErrorKind::FileTooLarge) => {
            io::Error::new(
                kind,
                "the disk is too full for a copy of the tape; free some space, or name a file on another disk with --spool",
            )
        }
        _ => context("the copy of the tape cannot be written", error),
    }
}

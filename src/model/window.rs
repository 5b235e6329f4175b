//! One forward pass over a stream, with look-ahead and without holding the stream in memory.

use std::collections::VecDeque;
use std::sync::mpsc;
use std::{io, iter, mem, thread};

use super::{Buffer, ReadAt};

/// What one call to a [`Feed`] gave.
#[derive(Debug, PartialEq, Eq)]
pub enum Fed {
    /// This many bytes, at least one.
    Bytes(usize),
    /// Bytes were lost here, for the reason given. Offsets run on as if they had never been there.
    Gap(String),
    /// The stream is over.
    End,
}

/// A stream that is read once, in order: a file, or a tape dataset with its records and bad blocks.
pub trait Feed: Send {
    /// Puts the next bytes in `buf`. A stream made of records also appends to `record_ends`
    /// the stream offset of the end of each record that ends in those bytes.
    fn feed(&mut self, buf: &mut [u8], record_ends: &mut Vec<u64>) -> io::Result<Fed>;

    /// About how many bytes are left, if that is known.
    fn size_hint(&self) -> Option<u64> {
        None
    }

    /// The bytes and the position in them, if the stream is nothing more. Several threads can then fetch it.
    fn positional(&self) -> Option<(&dyn ReadAt, u64)> {
        None
    }
}

const CHUNK: usize = 1 << 20;
/// A shorter stream is not worth a thread.
const LONG: u64 = 8 << 20;
/// Copying from the page cache takes longer than parsing, so two threads share it.
const FETCHERS: usize = 2;
/// Room before a chunk for the unread end of the one before it, so that only that end is copied.
const HEADROOM: usize = 64 << 10;
/// For each thread that fetches.
const CHUNKS_AHEAD: usize = 3;

struct Chunk {
    buf: Buffer,
    record_ends: Vec<u64>,
    fed: Fed,
}

fn read_chunk(feed: &mut dyn Feed, mut buf: Buffer) -> io::Result<Chunk> {
    let size = feed.size_hint().map_or(CHUNK, |left| left.clamp(1, CHUNK as u64) as usize);
    let mut record_ends = Vec::new();
    let fed = feed.feed(&mut buf.first(HEADROOM + size)[HEADROOM..], &mut record_ends)?;
    Ok(Chunk { buf, record_ends, fed })
}

/// One thread's share of positional bytes: every [`FETCHERS`]th chunk.
struct Share<'a> {
    bytes: &'a dyn ReadAt,
    at: u64,
}

impl Feed for Share<'_> {
    fn feed(&mut self, buf: &mut [u8], _: &mut Vec<u64>) -> io::Result<Fed> {
        let count = self.bytes.len().saturating_sub(self.at).min(CHUNK as u64) as usize;
        if count == 0 {
            return Ok(Fed::End);
        }
        self.bytes.fill(&mut buf[..count], self.at)?;
        self.at += (FETCHERS * CHUNK) as u64;
        Ok(Fed::Bytes(count))
    }
}

/// Runs `read` on the chunks of `feeds`, taken from each in turn. Each is fetched ahead by a thread of its own.
fn fetched_ahead<'a, T>(
    feeds: impl Iterator<Item = &'a mut (dyn Feed + 'a)>,
    read: impl FnOnce(&mut Window) -> T,
) -> T {
    thread::scope(|scope| {
        let start = |feed: &'a mut dyn Feed| {
            let ((give_full, full), (give_used, used)) = (mpsc::channel(), mpsc::channel());
            scope.spawn(move || {
                for buf in iter::repeat_with(Buffer::default).take(CHUNKS_AHEAD).chain(used) {
                    let chunk = read_chunk(feed, buf);
                    let last = !chunk.as_ref().is_ok_and(|chunk| chunk.fed != Fed::End);
                    if give_full.send(chunk).is_err() || last {
                        break;
                    }
                }
            });
            (give_used, full)
        };
        let (mut lanes, mut failed) = (feeds.map(start).collect::<VecDeque<_>>(), false);
        read(&mut Window::new(&mut move |buf| {
            let (give_used, full) = &lanes[0];
            // A thread leaves once it has sent its end or a failure.
            let _ = give_used.send(buf);
            let chunk = full
                .recv()
                .ok()
                .filter(|_| !failed)
                .ok_or_else(|| io::Error::other("an earlier read failed"))
                .flatten();
            failed = chunk.is_err();
            lanes.rotate_left(1);
            chunk
        }))
    })
}

/// The unread part of a stream.
pub struct Window<'a> {
    /// Takes a used buffer and gives the next chunk.
    next: &'a mut dyn FnMut(Buffer) -> io::Result<Chunk>,
    buf: Buffer,
    spare: Buffer,
    start: usize,
    end: usize,
    offset: u64,
    record_ends: VecDeque<u64>,
    /// The gap or the end that follows the buffered bytes.
    stop: Option<Fed>,
}

impl<'a> Window<'a> {
    /// Runs `read` on a window over `feed`. A long stream is fetched ahead by other threads,
    /// so afterwards the feed need not be where the window was.
    pub fn over<T>(feed: &mut dyn Feed, read: impl FnOnce(&mut Window) -> T) -> T {
        if feed.size_hint().is_some_and(|left| left < LONG) {
            return read(&mut Window::new(&mut |buf| read_chunk(feed, buf)));
        }
        let Some((bytes, at)) = feed.positional() else {
            return fetched_ahead([feed as &mut dyn Feed].into_iter(), read);
        };
        let mut shares: [_; FETCHERS] =
            std::array::from_fn(|turn| Share { bytes, at: at + (turn * CHUNK) as u64 });
        fetched_ahead(shares.iter_mut().map(|share| share as &mut dyn Feed), read)
    }

    fn new(next: &'a mut dyn FnMut(Buffer) -> io::Result<Chunk>) -> Self {
        let (buf, spare, record_ends) = Default::default();
        Self { next, buf, spare, start: 0, end: 0, offset: 0, record_ends, stop: None }
    }

    /// The stream offset of the first unread byte.
    pub fn offset(&self) -> u64 {
        self.offset
    }

    /// The unread bytes that are at hand: at least `count`, unless a gap or the end comes first.
    #[inline]
    pub fn peek(&mut self, count: usize) -> io::Result<&[u8]> {
        while self.end - self.start < count && self.stop.is_none() {
            self.fetch()?;
        }
        Ok(&self.buf[self.start..self.end])
    }

    /// Passes over `count` bytes that [`peek`](Self::peek) has shown.
    #[inline]
    pub fn advance(&mut self, count: usize) {
        let count = count.min(self.end - self.start);
        self.start += count;
        self.offset += count as u64;
    }

    /// After a short `peek`: why bytes are missing, or `None` if the stream simply ends.
    pub fn gap(&self) -> Option<&str> {
        match &self.stop {
            Some(Fed::Gap(reason)) => Some(reason),
            _ => None,
        }
    }

    /// After a short `peek`: drops the unread bytes and moves behind the gap. False at the end of the stream.
    pub fn cross_gap(&mut self) -> bool {
        self.advance(usize::MAX);
        self.stop.take_if(|stop| *stop != Fed::End).is_some()
    }

    /// The distance to the next end of a record, if the stream has records and one ends within `most` bytes.
    pub fn record_len(&mut self, most: usize) -> io::Result<Option<usize>> {
        loop {
            self.forget_passed_records();
            if let Some(end) = self.record_ends.front() {
                return Ok(Some((end - self.offset) as usize).filter(|&len| len <= most));
            }
            if self.stop.is_some() || self.end - self.start > most {
                return Ok(None);
            }
            self.fetch()?;
        }
    }

    fn forget_passed_records(&mut self) {
        while self.record_ends.pop_front_if(|end| *end <= self.offset).is_some() {}
    }

    fn fetch(&mut self) -> io::Result<()> {
        let Chunk { mut buf, record_ends, fed } = (self.next)(mem::take(&mut self.spare))?;
        self.forget_passed_records();
        self.record_ends.extend(record_ends);
        let unread = self.end - self.start;
        match fed {
            Fed::Bytes(count) if unread <= HEADROOM => {
                buf[HEADROOM - unread..HEADROOM].copy_from_slice(&self.buf[self.start..self.end]);
                mem::swap(&mut self.buf, &mut buf);
                (self.start, self.end) = (HEADROOM - unread, HEADROOM + count);
            }
            Fed::Bytes(count) => {
                if self.start > 0 {
                    self.buf.copy_within(self.start..self.end, 0);
                }
                (self.start, self.end) = (0, unread + count);
                self.buf.first(self.end)[unread..].copy_from_slice(&buf[HEADROOM..][..count]);
            }
            stop => self.stop = Some(stop),
        }
        self.spare = buf;
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::Cursor;

    #[test]
    fn steps_of_any_size_see_the_stream() {
        for len in [0, 5, 3 * CHUNK + 1, 9 * CHUNK, 9 * CHUNK + 7, 10 * CHUNK + 7] {
            let bytes: Vec<u8> = (0..len).map(|i| (i % 251) as u8).collect();
            Window::over(&mut Cursor::new(&bytes), |window| {
                let mut at = 0;
                for step in [1, 70_000, 13, 2 * CHUNK, 30_000].into_iter().cycle() {
                    let step = step.min(len - at);
                    assert_eq!(window.offset(), at as u64);
                    assert!(window.peek(step).unwrap()[..step] == bytes[at..at + step]);
                    window.advance(step);
                    at += step;
                    if at == len {
                        break;
                    }
                }
                assert!(window.peek(1).unwrap().is_empty() && !window.cross_gap());
            });
        }
    }

    #[test]
    fn bytes_on_both_sides_of_a_gap_are_never_joined() {
        struct Holed(u8);
        impl Feed for Holed {
            fn feed(&mut self, buf: &mut [u8], ends: &mut Vec<u64>) -> io::Result<Fed> {
                self.0 += 1;
                buf[..2].fill(self.0);
                ends.extend((self.0 == 3).then_some(4));
                Ok(match self.0 {
                    1 | 3 => Fed::Bytes(2),
                    2 => Fed::Gap("bad block".into()),
                    _ => Fed::End,
                })
            }
        }
        Window::over(&mut Holed(0), |window| {
            assert_eq!(window.peek(4).unwrap(), [1, 1]);
            assert_eq!(window.gap(), Some("bad block"));
            assert!(window.cross_gap());
            assert_eq!(window.record_len(9).unwrap(), Some(2));
            assert_eq!(window.peek(4).unwrap(), [3, 3]);
            assert_eq!((window.offset(), window.gap()), (2, None));
        });
    }
}

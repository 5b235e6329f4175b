//! Pictures of checks: which are conforming views already, and how the rest become so (COF 13.5, 13.6).
//!
//! The bytes decide what a picture is, never what its container says of it.

mod ccitt;
mod geometry;
mod ioca;
mod jpeg;
mod kind;
mod plan;
mod tiff;

use std::io;
use std::ops::Range;

pub use self::ccitt::Group4;
pub use self::geometry::{Geometry, Resolution, Unit};
use self::kind::Kind;
pub use self::plan::{Plan, plan};
use self::tiff::directory::{Directory, ENTRY_LEN, Order, Tag};
use crate::model::{ReadAt, ViewType};

/// A conforming view made from a picture.
pub struct Converted {
    pub view_type: ViewType,
    pub bytes: Vec<u8>,
    /// Whether pixels were changed.
    pub lossy: bool,
}

/// Makes a conforming view of one page, counted from 0.
pub fn convert(bytes: &[u8], page: usize) -> Result<Converted, String> {
    let (view_type, bytes) = match plan(bytes, page) {
        Plan::Keep(view_type) => (view_type, bytes.to_vec()),
        Plan::Rewrap { view_type, head, body } => (view_type, [&head, &bytes[body]].concat()),
        Plan::Convert => return Err("its coding cannot be converted".into()),
        Plan::Unreadable(why) => return Err(why),
    };
    Ok(Converted { view_type, bytes, lossy: false })
}

/// Lists the faults of a picture.
pub fn check(bytes: &[u8], _declared: Option<ViewType>) -> Vec<String> {
    Vec::from_iter(convert(bytes, 0).err())
}

/// Whether a file that starts with `head` is a picture, going by its magic number.
pub fn is_picture(head: &[u8]) -> bool {
    Kind::of(head).is_some()
}

/// How many pages a picture has, not counting thumbnails. Only TIFF can have more than one.
pub fn pages(bytes: &[u8]) -> usize {
    match Kind::of(bytes) {
        Some(Kind::Tiff) => Directory::page_count(bytes),
        Some(Kind::Hex) => kind::from_hex(bytes).map_or(1, |bytes| Directory::page_count(&bytes)),
        _ => 1,
    }
}

/// Where the complete JPEG lies in a conforming TIFFJPEG view. Only the directory is read.
pub fn wrapped_jpeg(view: &dyn ReadAt) -> io::Result<Option<Range<u64>>> {
    let head = view.read_vec(0, 8)?;
    let Some(order) = Order::of(&head) else { return Ok(None) };
    let Some(at) = order.long(&head, 4).map(u64::from) else { return Ok(None) };
    let count = order.short(&view.read_vec(at, 2)?, 0).unwrap_or(0);
    let entries = view.read_vec(at + 2, ENTRY_LEN * usize::from(count))?;
    let directory = Directory::from_entries(&[], order, &entries);
    let is_jpeg = directory.number(Tag::Compression) == Some(tiff::compression::OLD_JPEG);
    let range = directory.interchange_jpeg().map(|range| range.start as u64..range.end as u64);
    Ok(range.filter(|range| is_jpeg && range.end <= view.len()))
}

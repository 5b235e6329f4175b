//! The catalog file.
//!
//! ```text
//! items, problems and kept bytes, in the order in which they came
//! the offset of each item | the offset of each problem | Contents | Footer | checksum
//! ```
//!
//! An item is an [`ItemRecord`], its [`ViewRecord`]s, its notes, and then each view's head and JPEG extent.
//! The layout is free to change: a catalog is only read by the executable that wrote it.

use std::borrow::Borrow;
use std::ops::AddAssign;

use rayon::prelude::*;
use twox_hash::XxHash3_64;
use zerocopy::little_endian::{U16, U32, U64};
use zerocopy::{FromBytes, Immutable, IntoBytes, KnownLayout, Unaligned};

use crate::model::{Kind, Row, Side, View, ViewType};

pub(super) const MAGIC: [u8; 8] = *b"coffsca1";

#[derive(FromBytes, IntoBytes, Immutable, KnownLayout, Unaligned)]
#[repr(C)]
pub(super) struct ItemRecord {
    pub views: U16,
    pub notes_len: U32,
    pub kind: u8,
    pub epc: u8,
    pub sequence: U64,
    pub amount: U64,
    pub capture_site: U32,
    pub process_date: U32,
    pub capture_date: U32,
    pub routing: U32,
    pub check: U32,
    pub process_control: U32,
    pub account: [u8; 17],
    pub aux_on_us: [u8; 15],
    pub stream: U32,
    pub offset: U64,
}

#[derive(FromBytes, IntoBytes, Immutable, KnownLayout, Unaligned)]
#[repr(C)]
pub(super) struct ViewRecord {
    pub side: u8,
    pub view_type: u8,
    pub treatment: u8,
    pub has_jpeg: u8,
    pub head_len: U16,
    pub len: U32,
    pub sum: U32,
    pub stream: U32,
    pub offset: U64,
}

impl ViewRecord {
    #[inline]
    pub fn shape(&self) -> (Side, ViewType, u32) {
        (Side::ALL[usize::from(self.side)], ViewType::ALL[usize::from(self.view_type)], self.len.get())
    }
}

/// Followed by the member's path and the message.
#[derive(FromBytes, IntoBytes, Immutable, KnownLayout, Unaligned)]
#[repr(C)]
pub(super) struct ProblemRecord {
    pub is_damage: u8,
    pub offset: U64,
    pub member_len: U32,
    pub message_len: U32,
}

/// What a catalog adds up to.
#[derive(Clone, Copy, Debug, Default, FromBytes, IntoBytes, Immutable, KnownLayout)]
#[repr(C)]
pub struct Totals {
    pub items: u64,
    pub cents: u64,
    /// Items of each [`Kind`].
    pub kinds: [u64; 3],
    /// Views of each [`Treatment`](crate::model::Treatment).
    pub treatments: [u64; 4],
    /// The latest process date, as a number.
    pub latest: u64,
}

impl Totals {
    /// The totals of one item.
    pub fn of<Head>(row: &Row, kind: Kind, views: impl Iterator<Item = impl Borrow<View<Head>>>) -> Self {
        let mut totals = Self {
            items: 1,
            cents: row.amount.0,
            latest: row.process_date.number().into(),
            ..Self::default()
        };
        totals.kinds[kind as usize] = 1;
        views.for_each(|view| totals.treatments[view.borrow().treatment as usize] += 1);
        totals
    }

    /// The number of views.
    pub fn views(&self) -> u64 {
        self.treatments.iter().sum()
    }
}

impl AddAssign for Totals {
    fn add_assign(&mut self, other: Self) {
        self.items += other.items;
        self.cents = self.cents.saturating_add(other.cents);
        self.latest = self.latest.max(other.latest);
        let counts = self.kinds.iter_mut().chain(&mut self.treatments);
        counts.zip(other.kinds.iter().chain(&other.treatments)).for_each(|(count, more)| *count += more);
    }
}

#[derive(Clone, Copy, FromBytes, IntoBytes, Immutable, KnownLayout)]
#[repr(C)]
pub(super) struct Footer {
    pub magic: [u8; 8],
    /// Says which unit the catalog is of, and which executable wrote it.
    pub seal: u64,
    pub totals: Totals,
    pub items_at: u64,
    pub problems: u64,
    pub damages: u64,
    pub contents_len: u64,
}

/// The checksum of everything before it. Blocks are hashed apart, so that all cores can share a large catalog.
pub(super) fn checksum(bytes: &[u8]) -> u64 {
    const BLOCK: usize = 4 << 20;
    if bytes.len() <= BLOCK {
        return XxHash3_64::oneshot(bytes);
    }
    let blocks = bytes.par_chunks(BLOCK).enumerate();
    blocks
        .map(|(number, block)| XxHash3_64::oneshot_with_seed(number as u64, block))
        .reduce(|| 0, u64::wrapping_add)
}

//! Tells the layout of a record 61 from its content, since nothing in a file names it.

use super::layout::{self, CREDIT_180, CREDIT_180_LEN, Detail, Edition, RECORD_LEN};
use super::record::Record;
use super::shape;

const LAYOUTS: [&Detail; 4] =
    [&layout::CHECK, &layout::CREDIT_WITH_USAGE, &layout::CREDIT_AMOUNT_FIRST, &CREDIT_180];

/// The layout to read a record 61 by.
pub struct Choice {
    pub detail: &'static Detail,
    /// Another layout fits as well and gives other values.
    pub rival: Option<&'static Detail>,
}

/// Picks the layout, if any fits. `earlier` is the one that the file's last credit had.
pub fn choose(record: &Record, earlier: Option<&Detail>) -> Option<Choice> {
    let len = record.bytes.len();
    let expects_180 = len == CREDIT_180_LEN || record.edition == Edition::X180;
    let loose = |detail: &Detail| shape::is_detail(record, detail);
    let strict = |detail: &Detail| {
        loose(detail) && shape::is_filled(record, detail.amount) && record.number(detail.sequence).is_some()
    };
    if expects_180 && len != RECORD_LEN && strict(&CREDIT_180) {
        return Some(Choice { detail: &CREDIT_180, rival: None });
    }
    let layouts = &LAYOUTS[..if expects_180 { 4 } else { 3 }];
    [&strict as &dyn Fn(&Detail) -> bool, &loose].into_iter().find_map(|fits| {
        let fitting = || layouts.iter().copied().filter(|detail| fits(detail));
        let detail = fitting().min_by_key(|&detail| {
            (Some(detail) != earlier, !has_check_digit(&record.text(detail.routing)))
        })?;
        let values = |detail: &Detail| {
            let texts = [detail.routing, detail.on_us, detail.aux_on_us, detail.sequence];
            (record.number(detail.amount), texts.map(|span| record.squeezed(span)))
        };
        Some(Choice { detail, rival: fitting().find(|other| values(other) != values(detail)) })
    })
}

/// Whether the record is a debit after all, as X9.100-180's usage 9 makes it.
pub fn is_debit(record: &Record, detail: &Detail) -> bool {
    *detail == CREDIT_180 && *record.text(layout::CREDIT_USAGE) == *b"9"
}

fn has_check_digit(routing: &[u8]) -> bool {
    let weighted = routing.iter().zip([3, 7, 1].into_iter().cycle());
    routing.iter().all(u8::is_ascii_digit)
        && weighted.map(|(digit, weight)| u32::from(digit - b'0') * weight).sum::<u32>() % 10 == 0
}

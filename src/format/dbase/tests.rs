//! Holds the index writer to the checker, and the checker to each kind of fault.

use proptest::prelude::*;

use super::Faults;
use super::dbf::{self, Column, Table, Type};
use super::ndx::{self, KeyType, PAGE, Tree};
use crate::model::{Date, seeded};

const COLUMNS: [Column; 2] = [
    Column { name: "Number", kind: Type::Numeric, width: 6 },
    Column { name: "Text", kind: Type::Character, width: 17 },
];
const KEYS: [KeyType; 2] = [KeyType::Numeric, KeyType::Text(17)];

fn value(row: u32) -> u32 {
    row * 37 % 101
}

fn table(rows: u32) -> Vec<u8> {
    let mut out = dbf::header(&COLUMNS, rows, Date::UNKNOWN);
    (0..rows).for_each(|row| out.extend(format!(" {0:6}{0:017}", value(row)).bytes()));
    out.push(dbf::END);
    out
}

fn index(column: usize, rows: u32) -> Vec<u8> {
    let mut order: Vec<u32> = (0..rows).collect();
    order.sort_by_key(|&row| value(row));
    let tree = Tree::new(KEYS[column], rows);
    let mut out = vec![0xEE; tree.len() as usize];
    for (number, page) in out.as_chunks_mut().0.iter_mut().enumerate() {
        tree.page(number as u64, COLUMNS[column].name, page, |rank, key| {
            let row = order[rank as usize];
            match KEYS[column] {
                KeyType::Numeric => key.copy_from_slice(&f64::from(value(row)).to_le_bytes()),
                KeyType::Text(_) => key.copy_from_slice(format!("{:017}", value(row)).as_bytes()),
            }
            row
        });
    }
    out
}

fn faults(table: &Vec<u8>, column: usize, index: &Vec<u8>) -> String {
    let mut faults = Faults::new();
    if let Some(mut table) = Table::open(table, &mut faults).unwrap()
        && let Some(column) = table.column(COLUMNS[column].name).cloned()
    {
        ndx::check(index, &mut table, &column, &mut faults).unwrap();
    }
    faults.into_list().into_iter().map(|(_, message)| message + "\n").collect()
}

#[test]
fn trees_are_sound_on_both_sides_of_every_page_boundary() {
    for (column, full) in [(0, [31, 31 * 32, 31 * 32 * 32]), (1, [18, 18 * 19, 18 * 19 * 19])] {
        for rows in full.into_iter().flat_map(|rows| [rows, rows + 1]).chain([0, 1]) {
            assert_eq!(faults(&table(rows), column, &index(column, rows)), "", "{rows}");
        }
    }
}

#[test]
fn sizes_follow_from_the_row_count() {
    let pages = |key, rows| Tree::new(key, rows).len() / PAGE as u64;
    assert_eq!([pages(KEYS[0], 0), pages(KEYS[0], 5000), pages(KEYS[1], 5000)], [3, 171, 296]);
    assert!(pages(KeyType::Text(100), u32::MAX) > u64::from(u32::MAX / 4));
    assert_eq!(ndx::date_key(Date::from_number(19970909)), 2_450_701.0);
}

#[test]
fn either_page_count_and_junk_in_unused_bytes_pass() {
    let (table, mut index) = (table(40), index(0, 40));
    index.truncate(4 * PAGE);
    index[0x14] = 2;
    index[0x18..0x28].copy_from_slice(b"number \0leftover");
    index[2 * PAGE + 4 + 9 * 16..3 * PAGE].fill(0xAA);
    index[3 * PAGE + 4 + 16 + 4..].fill(0xAA);
    for count in [3, 4] {
        index[4] = count;
        assert_eq!(faults(&table, 0, &index), "");
    }
}

#[test]
fn each_fault_of_an_index_is_named() {
    let (leaf, root) = (PAGE + 4, 3 * PAGE + 4);
    let cases: [(usize, &[u8], &str); 12] = [
        (4, &[9], "said to have 9 pages"),
        (0x10, &[0], "do not suit"),
        (0x18, b"X", "does not name"),
        (PAGE, &[32], "cannot hold"),
        (leaf + 4, &[2], "stands twice"),
        (leaf + 4, &[41], "which the table lacks"),
        (leaf + 8, &99f64.to_le_bytes(), "out of order"),
        (leaf + 8, &0.5f64.to_le_bytes(), "row 1 differs"),
        (root, &[3], "used twice"),
        (root + 8, &0f64.to_le_bytes(), "smaller than a key"),
        (root + 8, &100f64.to_le_bytes(), "hides a key"),
        (root + 16, &[0], "missing from the index"),
    ];
    for (at, bytes, words) in cases {
        let mut index = index(0, 40);
        index[at..][..bytes.len()].copy_from_slice(bytes);
        let found = faults(&table(40), 0, &index);
        assert!(found.contains(words), "{words}: {found}");
    }
}

#[test]
fn each_fault_of_a_table_is_named() {
    let cases = [
        (0, "version"),
        (4, "room for 3"),
        (9, "within its header"),
        (10, "columns take"),
        (169, "end mark"),
    ];
    for (at, words) in cases {
        let mut table = table(3);
        table[at] += 1;
        assert!(faults(&table, 0, &index(0, 3)).contains(words), "{words}");
    }
}

#[test]
fn a_flood_of_faults_ends_in_a_count() {
    let found = faults(&table(10_005), 0, &index(0, 0));
    assert_eq!((found.lines().count(), found.lines().last()), (10_001, Some("5 more faults follow")));
}

proptest! {
    #![proptest_config(seeded(600))]

    #[test]
    fn changed_files_are_checked_to_the_end(
        column in 0..2usize,
        changes in prop::collection::vec((0..6usize, 0..100usize, any::<u8>()), 1..5),
    ) {
        let (mut table, mut index) = (table(40), index(column, 40));
        for (page, at, byte) in changes {
            *index.get_mut(page * PAGE + at).unwrap_or(&mut table[at]) = byte;
        }
        prop_assert!(faults(&table, column, &index).lines().count() < 400);
    }
}

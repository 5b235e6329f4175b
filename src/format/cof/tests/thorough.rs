//! Faults that a writer summed along with the rest, and that only a thorough reading finds.

use super::*;

const RECORD: usize = 125;
const ROWS: usize = 417;

#[track_caller]
fn assert_found(name: &str, edit: impl Fn(&mut Vec<u8>), problems: &[&str]) {
    let files = edited(&suites(), true, |own, bytes| {
        if own == name {
            edit(bytes);
        }
    });
    folder(&files, false).assert_clean(&suites());
    folder(&files, true).assert_problems(problems);
}

#[test]
fn required_keys_and_flags() {
    let cases = [
        ("HEADER.TXT", "From=", "Of=", "HEADER.TXT lacks From"),
        ("HEADER.TXT", "MediaSourceID", ";", "HEADER.TXT lacks MediaSourceID"),
        ("HEADER.TXT", "[General]", "General", "HEADER.TXT has a line"),
        ("HDR00002.TXT", "FileSuiteNumber", ";", "HDR00002.TXT lacks"),
        ("TRL00001.TXT", "=TRL00001", "=TRL00003", "TRL00001.TXT does not open"),
        ("TRAILER.TXT", "G4=yes", "G4=no", "ContainsTIFFG4 is no"),
        ("TRAILER.TXT", "Gray=no", "Gray=yes", "ContainsIOCAGray is yes"),
    ];
    for (name, old, new, message) in cases {
        assert_found(name, |bytes| replace(bytes, old, new), &[&format!("warning {name}: {message}")]);
    }
}

#[test]
fn every_row_is_held_to_its_item() {
    let (capture_site, offset) = (ROWS + 24, ROWS + RECORD - 1);
    let edit = |bytes: &mut Vec<u8>| {
        bytes[capture_site] ^= 1;
        bytes[offset + 2 * RECORD] ^= 1;
        bytes[ROWS + 4 * RECORD] = b'*';
    };
    let problems = [
        "damage COF00001.DBF: row 1 of COF00001.DBF and the item at byte 51 of COF00001.IMG differ in CaptSite",
        "damage COF00001.DBF: row 3 of COF00001.DBF and the item at byte 1679 of COF00001.IMG differ in ItmImgOff",
        "damage COF00001.DBF: COF00001.DBF has no row",
    ];
    assert_found("COF00001.DBF", edit, &problems);

    let files = edited(&suites(), true, |name, bytes| {
        if name == "COF00002.IMG" {
            *bytes = images_file(SuiteNumber(2), &suites()[1][..4]).0;
        }
    });
    folder(&files, true).assert_problems(&["damage COF00002.DBF: row 5 of COF00002.DBF has no item"]);
}

#[test]
fn columns_are_held_to_table_1() {
    assert_found("COF00001.DBF", |bytes| replace(bytes, "CHECKAMT", "CheckAmt"), &[]);
    assert_found(
        "COF00001.DBF",
        |bytes| replace(bytes, "EPC", "EPX"),
        &["warning COF00001.DBF: the table lacks"],
    );
    assert_found(
        "COF00001.DBF",
        |bytes| bytes[2 * 32 + 17] = 2,
        &["warning COF00001.DBF: the column CaptSite"],
    );
}

#[test]
fn an_index_is_held_to_the_table() {
    let problem = "warning CKA00001.NDX: the key of row";
    assert_found("CKA00001.NDX", |bytes| bytes[512 + 12] ^= 1, &[problem]);
}

#[test]
fn rows_may_stand_in_another_order() {
    let reversed: Vec<_> = suites()[0].iter().rev().cloned().collect();
    let files = edited(&suites()[..1], true, |name, bytes| {
        if name.ends_with("DBF") {
            bytes[ROWS..].as_chunks_mut::<RECORD>().0.reverse();
        } else if let Some((_, field)) = INDEXES.iter().find(|index| name.starts_with(index.0)) {
            *bytes = index_file(*field, &reversed);
        }
    });
    folder(&files, true).assert_clean(&suites()[..1]);
}

#[test]
fn the_account_is_a_number_only_before_version_1_4() {
    let mut items = suites().remove(0);
    for item in &mut items {
        item.row.account = Text(*format!("{:017}", item.row.check).as_bytes().first_chunk().unwrap());
    }
    for (version, problems) in [("=1.3", &[][..]), ("=1.4", &["warning COF00001.DBF: the column AcctNum"])] {
        let files = edited(std::slice::from_ref(&items), true, |name, bytes| match name {
            HEADER_NAME => replace(bytes, "=1.4", version),
            "COF00001.DBF" => {
                bytes[6 * 32 + 11] = b'N';
                bytes[ROWS..].chunks_exact_mut(RECORD).for_each(|record| record[50..64].fill(b' '));
            }
            "ACT00001.NDX" => {
                *bytes = index_file(Field::Check, &items);
                replace(bytes, "CHECKNUM", "AcctNum ");
            }
            _ => {}
        });
        folder(&files, true).assert_problems(problems);
    }
}

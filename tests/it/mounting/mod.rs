//! X9 files as a COF volume.

use crate::support::*;

#[test]
fn a_mount_shows_the_items_that_the_file_holds() {
    let place = Place::new();
    let checks: Vec<_> = (1..=3).map(Check::numbered).collect();
    place.write("day.x9", x9(&checks));
    let mount = place.mount(&["day.x9"]);
    let rows = rows(&mount.path);
    assert_eq!(rows.iter().map(|row| row["CHECKAMT"].as_u64().unwrap()).collect::<Vec<_>>(), [101, 102, 103]);
    assert_eq!(rows[2]["views"][1][2], digest(&checks[2].views[1]));
}

//! The `iso` and `tape` views.

use super::*;

#[test]
fn xorriso_and_isoinfo_read_our_discs_which_hold_the_cof_view() {
    let place = day(100);
    let flags = ["day.x9", "--media", "1500K", "--suite-size", "100K", "--source-id", "42"];
    let (cof, iso) = (place.mount(&flags), place.mount(&[&flags[..], &["--view", "iso"]].concat()));
    assert_eq!(names(&iso.path), ["DISC0001.ISO", "DISC0002.ISO", "DISC0003.ISO"]);
    for member in 1..=3 {
        let (name, label) = (format!("DISC{member:04}"), format!("Volume id: C26C1842{member:03}\n"));
        let (image, folder) = (format!("{}/{name}.ISO", iso.arg()), cof.path.join(&name));
        assert!(std::fs::metadata(&image).unwrap().len() <= 1500 << 10);
        place.run("isoinfo", &["-d", "-i", &image]).ends(0, &[&label, "NO Joliet", "NO Rock Ridge"]);
        let listed = place.run("isoinfo", &["-f", "-i", &image]).ok().stdout;
        assert_eq!(listed, String::from_iter(names(&folder).iter().map(|name| format!("/{name};1\n"))));
        let trailer = place.run("isoinfo", &["-x", "/TRAILER.TXT;1", "-i", &image]).ok().stdout;
        assert_eq!(trailer.as_bytes(), cof.read(&format!("{name}/TRAILER.TXT")));
        place
            .shell(&format!("xorriso -osirrox on -indev {image} -extract / {name}; chmod -R u+w {name}"))
            .ok();
        assert_same_files(&place.path(&name), &folder);
    }
    place.coffs(&["verify", iso.arg()]).ends(0, &["100 items", "no problems"]);
}

#[test]
fn the_documented_burn_gives_a_disc_that_verifies() {
    let place = day(20);
    let _mount = place.mount(&["day.x9", "--view", "iso", "--label", "november_1"]);
    let script = "
        xorriso -as cdrecord -v dev=stdio:disc -eject mount1/DISC0001.ISO
        cmp -n $(stat -c %s mount1/DISC0001.ISO) mount1/DISC0001.ISO disc
        coffs verify disc
        isoinfo -d -i disc";
    place.shell(script).ends(0, &["20 items", "Volume id: NOVEMBER_1\n"]);
}

#[test]
fn hercules_reads_our_tape_which_has_no_table_and_no_index() {
    let place = day(30);
    let flags = ["day.x9", "--suite-size", "400K"];
    let (cof, tape) = (place.mount(&flags), place.mount(&[&flags[..], &["--view", "tape"]].concat()));
    assert_eq!(names(&tape.path), ["TAPE0001.AWS"]);
    let image = format!("{}/TAPE0001.AWS", tape.arg());
    let labels = ["VOL1801001", "HDR1D26352.M01T01.COF", "HDR2V3276032756", "EOF1D26352.M01T01.COF"];
    place.run("hetmap", &["-t", &image]).ends(0, &labels);
    place.run("hetget", &["-u", &image, "dataset", "1"]).ok();

    // COF 14.3.4's order, with trailers that speak only of what a tape holds.
    let sum = |bytes: &[u8]| format!("0x{:08X}", bytes.iter().map(|&byte| u32::from(byte)).sum::<u32>());
    let lines = |name: &str| String::from_utf8(cof.read(name)).unwrap();
    let suites = [1, 2].map(|suite| {
        let trailer = lines(&format!("TRL{suite:05}.TXT"));
        let kept = trailer
            .split_inclusive('\n')
            .filter(|line| !line.contains("IndexFile") && !line.contains("DataFile"));
        let [header, images] =
            [format!("HDR{suite:05}.TXT"), format!("COF{suite:05}.IMG")].map(|name| cof.read(&name));
        [header, images, String::from_iter(kept).into()].concat()
    });
    let on_disc = |key| value(&cof.path.join("TRAILER.TXT"), key);
    let trailer = lines("TRAILER.TXT")
        .replace(&on_disc("FileSuiteCheckSums"), &format!("{}, {}", sum(&suites[0]), sum(&suites[1])))
        .replace(&on_disc("FileSuiteByteCounts"), &format!("{}, {}", suites[0].len(), suites[1].len()));
    let expected = [cof.read("HEADER.TXT"), suites.concat(), trailer.into()].concat();
    assert!(std::fs::read(place.path("dataset")).unwrap() == expected);
    assert_same_files(&place.mount(&[&image, "--strict"]).path, &cof.path);
}

#[test]
fn a_set_of_tapes_mounts_to_the_same_rows_and_views() {
    let place = day(100);
    let tapes = place.mount(&["day.x9", "--view", "tape", "--media", "800K"]);
    let sizes = Vec::from_iter(contents(&tapes.path).values().map(Vec::len));
    assert!(
        sizes.len() == 3 && sizes[..2].iter().all(|size| ((750 << 10)..=800 << 10).contains(size)),
        "{sizes:?}"
    );
    place.run("hetmap", &["-t", "mount1/TAPE0002.AWS"]).ends(0, &["VOL1801002", "D26352.M01T02.COF"]);
    assert!(items(&place.mount(&[tapes.arg(), "--strict"]).path) == items(&place.mount(&["day.x9"]).path));
}

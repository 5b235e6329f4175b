//! The bytes of a mount: right at any offset, and the same in every run.

use std::fs::{self, File};
use std::os::unix::fs::FileExt;

use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

use super::*;

fn assert_reads(mount: &Mount, name: &str, whole: &[u8], reads: &[(usize, usize)]) {
    let file = File::open(mount.path.join(name)).unwrap();
    assert_eq!(file.metadata().unwrap().len(), whole.len() as u64, "{name}");
    random::assert_reads(name, whole, reads, |offset, len| {
        let mut buf = vec![0; len];
        let count = file.read_at(&mut buf, offset).unwrap();
        buf.truncate(count);
        buf
    });
}

// With --direct-io the kernel passes each read on as it is, not as whole pages.
proptest! {
    #![proptest_config(Config {
        cases: 4,
        rng_seed: RngSeed::Fixed(2),
        failure_persistence: None,
        max_shrink_iters: 0,
        ..Config::default()
    })]

    #[test]
    fn any_read_equals_a_plain_writers_bytes(checks in random::checks(900), reads in random::reads()) {
        let place = Place::new();
        place.write("day.x9", x9(&checks));
        let mount = place.mount(&["day.x9", "--direct-io", "--suite-size", "1M"]);
        let tables = (1..).map_while(|suite| fs::read(mount.path.join(format!("COF{suite:05}.DBF"))).ok());
        let mut rest = &checks[..];
        let suites = tables.map(|table| rest.split_off(..u16::from_le_bytes([table[4], table[5]]).into()).unwrap());
        let expected = plain::volume(&Vec::from_iter(suites));
        prop_assert!(rest.is_empty());
        prop_assert_eq!(fs::read_dir(&mount.path).unwrap().count(), expected.len());
        for (name, whole) in &expected {
            assert_reads(&mount, name, whole, &reads);
        }
    }

    #[test]
    fn any_read_of_another_view_equals_the_whole_read(checks in random::checks(40), reads in random::reads()) {
        let place = Place::new();
        place.write("day.x9", x9(&checks));
        for view in ["iso", "tape", "items"] {
            let mount = place.mount(&["day.x9", "--direct-io", "--view", view, "--suite-size", "90K"]);
            for (name, whole) in contents(&mount.path) {
                assert_reads(&mount, &name, &whole, &reads);
            }
        }
    }
}

#[test]
fn threads_cache_time_zone_and_file_times_change_no_byte() {
    let place = Place::new();
    for file in 0..6 {
        place.write(
            format!("in/{file}.x9"),
            x9(&Vec::from_iter((file * 200..file * 200 + 150).map(Check::numbered))),
        );
    }
    let script = "
        out() { name=$1; shift; \"$@\" in --suite-size 100K --view iso --out $name; }
        out scanned coffs export
        test -n \"$(ls .cache/coffs)\"
        out cached coffs export
        out uncached coffs export --no-cache
        out one-core taskset -c $(taskset -cp $$ | grep -o '[0-9]*$') coffs export --no-cache
        touch -d 2001-01-01 in/*
        TZ=XXX-14 out touched coffs export";
    place.shell(script).ok();
    for other in ["cached", "uncached", "one-core", "touched"] {
        assert_same_files(&place.path("scanned"), &place.path(other));
    }
}

#[test]
fn readers_at_the_same_time_get_the_same_bytes() {
    let (place, checks) = day(1200);
    let mount = place.mount(&["day.x9", "--direct-io"]);
    let expected = plain::volume(&[&checks]);
    std::thread::scope(|scope| {
        for first in 0..12 {
            let (mount, files) = (&mount, expected.iter().cycle().skip(first).take(expected.len()));
            scope
                .spawn(move || files.for_each(|(name, bytes)| assert!(mount.read(name) == *bytes, "{name}")));
        }
    });
}

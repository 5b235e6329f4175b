//! Many readers at once, while sources arrive and mounts come and go.

use std::collections::BTreeMap;
use std::fs::{self, File};
use std::os::unix::fs::FileExt;
use std::path::Path;
use std::thread;

use super::{day, names, wait_until};
use crate::support::*;

const READERS: u64 = 16;
const READS: u64 = 100;
const ROUNDS: u64 = 8;
const ITEMS: u64 = 50;
/// What the allocator may keep, in kB. The rounds after the second read some twenty times as much.
const SLACK: u64 = 8 << 10;

/// Opens and reads `files` in `mounts` at places that `seed` picks.
fn read_at_random(mounts: [&Path; 2], files: &BTreeMap<String, Vec<u8>>, mut seed: u64) {
    let mut below = |bound: usize| {
        seed = seed.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        (seed >> 33) as usize % bound
    };
    let images: Vec<_> = files.iter().filter(|(name, _)| name.ends_with(".IMG")).collect();
    for _ in 0..READS {
        let (name, bytes) = if below(2) == 0 {
            images[below(images.len())]
        } else {
            files.iter().nth(below(files.len())).unwrap()
        };
        let offset = below(bytes.len());
        let mut read = vec![0; 1 + below((bytes.len() - offset).min(200_000))];
        File::open(mounts[below(4) / 3].join(name)).unwrap().read_exact_at(&mut read, offset as u64).unwrap();
        assert!(read == bytes[offset..][..read.len()], "{name} differs at {offset}");
    }
}

#[test]
fn sixteen_readers_get_the_exports_bytes_and_the_daemon_stays_flat() {
    let place = Place::new();
    let arrive = |round: u64| {
        let file = place.write("next", day(round * ITEMS + 1..=(round + 1) * ITEMS));
        fs::rename(file, place.path(format!("inbox/{round}.x9"))).unwrap();
    };
    fs::create_dir(place.path("inbox")).unwrap();
    arrive(0);
    // One source fills a suite, so that an export is cut where the arrivals are.
    place.coffs(&["export", "inbox", "--out", "first"]).ok();
    let suite = contents(&place.path("first")).into_iter().filter(|(name, _)| !name.ends_with(".TXT"));
    let size = (suite.map(|(_, bytes)| bytes.len()).sum::<usize>() + 5000).to_string();
    let live = place.mount(&["inbox", "--live", "--direct-io", "--suite-size", &size]);
    let mut gauges = Vec::new();
    for round in 1..=ROUNDS {
        place.coffs(&["export", "inbox", "--suite-size", &size, "--out", "whole", "--overwrite"]).ok();
        let mut files = contents(&place.path("whole"));
        // These two tell of the whole volume, which is about to grow.
        files.retain(|name, _| !name.ends_with(".TXT"));
        let plain = place.mount(&["inbox", "--suite-size", &size]);
        thread::scope(|scope| {
            for reader in 0..READERS {
                let (mounts, files) = ([&*live.path, &*plain.path], &files);
                scope.spawn(move || read_at_random(mounts, files, round * READERS + reader));
            }
            arrive(round);
            wait_until(|| names(&live.path, ".IMG").len() as u64 > round);
        });
        let open = fs::read_dir(format!("/proc/{}/fd", live.daemon.id())).unwrap().flatten();
        // Up to 64 sources stay open.
        let open =
            open.filter(|fd| fd.path().read_link().is_ok_and(|to| !to.starts_with(place.path("inbox"))));
        let all = fs::read_dir(format!("/proc/{}/fd", live.daemon.id())).unwrap().count() as u64;
        gauges.push((open.count(), all - round, live.gauge("status", "RssAnon")));
    }
    let (early, late) = (gauges[1], gauges[gauges.len() - 1]);
    assert!(late.0 <= early.0 + 1 && late.1 <= early.1 + 1 && late.2 <= early.2 + SLACK, "{gauges:?}");
    assert_eq!(rows(&live.path).len() as u64, (ROUNDS + 1) * ITEMS);
    assert!(!live.log().contains("ERROR"), "{}", live.log());
}

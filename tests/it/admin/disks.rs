//! Full and read-only disks.

use super::{day, in_private, place};

#[test]
fn a_full_or_read_only_cache_is_reported_and_done_without() {
    for spoil in ["cat /dev/zero >disk/filler 2>/dev/null || true", "mount -o remount,ro disk"] {
        let place = place();
        let script = format!(
            "mkdir disk; mount -t tmpfs -o size=16k disk disk; mkdir disk/cache; {spoil}
            TMPDIR=$PWD/disk coffs mount day.x9 cof --cache-dir disk/cache
            diff -r cof whole
            test -z \"$(ls -A disk/cache)\""
        );
        in_private(&place, &script).ends(0, &["the cache cannot be written", "mounted cof: 20 items"]);
    }
}

#[test]
fn a_cache_that_cannot_be_made_is_reported_and_done_without() {
    let place = place();
    let mount = place.mount(&["day.x9", "--cache-dir", "day.x9/cache"]);
    assert!(mount.log().contains("the cache cannot be written"), "{}", mount.log());
    crate::support::assert_same_files(&mount.path, &place.path("whole"));
}

#[test]
fn a_live_mount_takes_arrivals_when_cache_and_log_are_full() {
    let place = place();
    place.write("next.x9", day(21..=25));
    let script = "mkdir disk inbox; mount -t tmpfs -o size=256k disk disk; cp day.x9 inbox
        TMPDIR=$PWD/disk coffs mount inbox cof --live --cache-dir disk/cache --log-file disk/log
        cat /dev/zero >>disk/log 2>/dev/null || true
        mv next.x9 inbox
        until [ $(ls cof/*.IMG | wc -l) = 2 ]; do sleep 0.1; done
        cat cof/* | wc -c";
    in_private(&place, script).ok();
}

#[test]
fn an_export_or_sample_that_does_not_fit_says_so_and_leaves_nothing() {
    let script = "mkdir disk; mount -t tmpfs -o size=32k disk disk
        coffs export day.x9 --out disk/out || echo export ended with $?
        coffs sample disk/day.x9 --items 10 || echo sample ended with $?
        test -z \"$(ls -A disk)\"";
    let words = ["No space left", "export ended with 1", "sample ended with 1"];
    in_private(&place(), script).ends(0, &words);
}

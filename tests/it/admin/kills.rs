//! `kill -9`, at any point.

use std::fs;
use std::io::{BufRead, BufReader};
use std::process::{Command, Stdio};

use super::{is_mounted, names, place};
use crate::support::*;

/// Kills a mount as it enters its `nth` such system call. Returns false if it was ready before, and was killed then.
fn kill_at(place: &Place, calls: &str, nth: u32) -> bool {
    let mut command = Command::new("strace");
    // With -D the daemon is our own child.
    command.args(["-Dfqqo", "/dev/null", "-e", &format!("trace={calls}")]);
    command.args(["-e", &format!("inject={calls}:signal=KILL:when={nth}")]);
    command.args([COFFS, "mount", "-f", "day.x9", "cof", "--cache-dir", "cache"]).current_dir(place.root());
    let mut daemon = command.stdout(Stdio::piped()).spawn().expect("contrib/test installs strace");
    let mut said = String::new();
    BufReader::new(daemon.stdout.take().unwrap()).read_line(&mut said).unwrap();
    daemon.kill().unwrap();
    assert_eq!(daemon.wait().unwrap().code(), None, "it ended by itself");
    said.is_empty()
}

#[test]
fn after_a_kill_at_any_point_the_next_mount_works() {
    let place = place();
    let (mut kills, mut dead_mounts) = (0, 0);
    for calls in ["/^mkdir", "flock", "pread64", "write", "pwrite64", "/^rename", "mount", "writev"] {
        for nth in [1, 2, 3, 5, 8, 13] {
            let _ = fs::remove_dir_all(place.path("cache"));
            let early = kill_at(&place, calls, nth);
            kills += u32::from(early);
            dead_mounts += u32::from(early && is_mounted(&place.path("cof")));
            place.coffs(&["mount", "day.x9", "cof", "--cache-dir", "cache", "--log-file", "log"]).ok();
            assert_same_files(&place.path("cof"), &place.path("whole"));
            place.coffs(&["unmount", "cof", "--lazy"]).ok();
            assert!(!is_mounted(&place.path("cof")), "a dead mount was left underneath");
            assert_eq!(names(&place.path("cache"), "").len(), 1, "{calls} {nth} left litter");
            if !early {
                break;
            }
        }
    }
    assert!(kills >= 10 && dead_mounts >= 1, "{kills} kills left {dead_mounts} dead mounts");
}

#[test]
fn unmount_clears_a_dead_mount_even_if_it_is_busy_or_behind_a_link() {
    let place = place();
    place.shell("ln -s mount1 link").ok();
    for name in ["mount1", "mount1/", "link"] {
        let mut mount = place.mount(&["day.x9"]);
        let _held = fs::File::open(mount.path.join("HEADER.TXT")).unwrap();
        mount.daemon.kill().unwrap();
        mount.daemon.wait().unwrap();
        place.coffs(&["unmount", name]).ok();
        fs::remove_dir(&mount.path).unwrap();
    }
}

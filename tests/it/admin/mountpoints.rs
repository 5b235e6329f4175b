//! Where a mount may go, and getting it off again.

use std::fs::{self, File};

use nix::sys::signal::{Signal, kill};
use nix::unistd::Pid;

use super::{day, in_private, is_mounted, names, place, wait_until};
use crate::support::*;

#[test]
fn a_busy_mount_says_so_and_stays() {
    let place = place();
    let mut mount = place.mount(&["day.x9"]);
    let held = File::open(mount.path.join("HEADER.TXT")).unwrap();
    place.coffs(&["unmount", mount.arg()]).ends(1, &["busy", "--lazy"]);
    assert_same_files(&mount.path, &place.path("whole"));
    drop(held);
    // A program that another test is just starting holds a copy of the descriptor for a moment.
    wait_until(|| place.coffs(&["unmount", mount.arg()]).status == 0);
    assert!(mount.daemon.wait().unwrap().success());
}

#[test]
fn a_stopped_daemon_does_not_hang_unmount() {
    let place = place();
    let mount = place.mount(&["day.x9"]);
    kill(Pid::from_raw(mount.daemon.id() as i32), Signal::SIGSTOP).unwrap();
    place.coffs(&["unmount", mount.arg()]).ok();
    assert!(!is_mounted(&mount.path));
}

#[test]
fn unmount_leaves_other_filesystems_alone() {
    let script = "mkdir disk; mount -t tmpfs disk disk; coffs unmount disk || mountpoint disk";
    in_private(&Place::new(), script).ends(0, &["coffs is not mounted here", "is a mountpoint"]);
}

#[test]
fn a_mount_is_not_stacked_on_another() {
    let place = place();
    let mount = place.mount(&["day.x9"]);
    place.coffs(&["mount", "day.x9", mount.arg(), "--log-file", "log"]).ends(1, &["mounted here already"]);
}

#[test]
fn a_mount_that_would_hide_a_source_is_refused() {
    let place = place();
    place.write("archive/2026/next.x9", day(21..=25));
    place.shell("mkdir links empty; ln -s ../archive/2026/next.x9 links; ln -s archive alias").ok();
    for paths in [
        ["archive", "archive"],
        ["archive/2026/next.x9", "archive"],
        ["archive", "archive/2026"],
        ["archive", "alias"],
        ["links", "archive"],
        ["empty", "empty"],
    ] {
        place.coffs(&[&["mount", "--log-file", "log"], &paths[..]].concat()).ends(1, &["would hide"]);
    }
    place
        .coffs(&["mount", "day.x9", "empty", "--cache-dir", "empty", "--log-file", "log"])
        .ends(1, &["would hide"]);
    place.coffs(&["mount", "archive", "day.x9", "--log-file", "log"]).ends(1, &["must be a folder"]);
}

#[test]
fn a_mount_inside_its_watched_folder_never_reads_itself() {
    for mountpoint in ["inbox/cof", "alias/cof", "outside"] {
        let place = Place::new();
        place.write("inbox/day.x9", day(1..=20));
        place.shell("ln -s inbox alias").ok();
        let mut command = std::process::Command::new(COFFS);
        command.args(["mount", "-f", "--live", "--no-cache", "inbox", mountpoint]).current_dir(place.root());
        let mount = Mount::start(command, place.path(mountpoint));
        place
            .shell(&format!(
                "ln -s ../{mountpoint} inbox/link; ln -s ../{mountpoint}/HEADER.TXT inbox/header; ln -s link/NONE.TXT inbox/none"
            ))
            .ok();
        fs::rename(place.write("next.x9", day(21..=25)), place.path("inbox/next.x9")).unwrap();
        wait_until(|| names(&mount.path, ".IMG").len() > 1);
        assert_eq!(rows(&mount.path).len(), 25, "{mountpoint}");
        assert!(!mount.log().contains("cannot be followed"), "it looked into its own mount");
    }
}

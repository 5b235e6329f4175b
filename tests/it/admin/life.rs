//! Going into the background, signals, progress and exit status.

use std::fs::{self, File};
use std::io::Read;
use std::process::Command;

use nix::sys::signal::{Signal, kill};
use nix::unistd::Pid;

use super::{day, in_private, is_mounted, place};
use crate::support::*;

fn signal(mount: &Mount, signal: Signal) {
    kill(Pid::from_raw(mount.daemon.id() as i32), signal).unwrap();
}

#[test]
fn a_background_mount_makes_its_folder_answers_at_once_and_ends_when_unmounted() {
    let script = "coffs mount day.x9 'new/deep, er'
        diff -r 'new/deep, er' whole
        test $(readlink /proc/$(pgrep -x coffs)/cwd) = /
        coffs unmount 'new/deep, er'
        rmdir 'new/deep, er'
        while pgrep -x -r R,S,D coffs >/dev/null; do sleep 0.05; done";
    let ran = in_private(&place(), script).ok();
    assert_eq!(ran.stdout, "mounted new/deep, er: 20 items, 40 views, $22.10 in 1 suite\n");
    assert_eq!(ran.stderr, "");
}

#[test]
fn a_failure_reaches_the_caller_and_leaves_no_folder() {
    let place = place();
    place.write("cut.x9", &day(1..=20)[..50_000]);
    place.write("letter.txt", "Dear reader");
    for (source, words) in
        [("none.x9", "No such file"), ("cut.x9", "--salvage"), ("letter.txt", "not an X9 file")]
    {
        place.coffs(&["mount", source, "cof", "--log-file", "log"]).ends(1, &[source, words]);
    }
    place.coffs(&["mount", "day.x9", "cof", "--log-file", "none/log"]).ends(1, &["none/log"]);
    place.coffs(&["mount", "day.x9", "cof", "--log-file", "log", "-o", "max_read=many"]).ends(1, &["cof: "]);
    assert!(!place.path("cof").exists());
}

#[test]
fn wrong_usage_ends_with_2() {
    let place = Place::new();
    place.coffs(&[]).ends(2, &["Usage"]);
    place.coffs(&["mount", "day.x9"]).ends(2, &["mount point"]);
    place.coffs(&["mount", "day.x9", "cof", "--umask", "9"]).ends(2, &["--umask"]);
    place.coffs(&["mount", "day.x9", "cof", "-o", "veiw=iso"]).ends(2, &["veiw"]);
}

#[test]
fn flags_may_stand_between_the_paths() {
    let place = place();
    place.write("next.x9", day(21..=25));
    let mount = place.mount(&["day.x9", "--view", "iso", "next.x9", "--direct-io"]);
    assert!(mount.said.contains("25 items"), "{}", mount.said);
}

#[test]
fn a_signal_unmounts_even_a_busy_mount() {
    let place = place();
    for (which, busy) in [(Signal::SIGINT, false), (Signal::SIGHUP, false), (Signal::SIGTERM, true)] {
        let mut mount = place.mount(&["day.x9"]);
        let _held = busy.then(|| File::open(mount.path.join("HEADER.TXT")).unwrap());
        signal(&mount, which);
        assert_eq!(mount.daemon.wait().unwrap().code(), Some(0), "{which}");
        assert!(!is_mounted(&mount.path));
    }
}

#[test]
fn under_nohup_a_hangup_is_ignored() {
    let place = place();
    let mut command = Command::new("nohup");
    command.args([COFFS, "mount", "-f", "--no-cache", "day.x9", "cof"]).current_dir(place.root());
    let mount = Mount::start(command, place.path("cof"));
    signal(&mount, Signal::SIGHUP);
    assert_same_files(&mount.path, &place.path("whole"));
    assert!(is_mounted(&mount.path));
}

#[test]
fn a_detached_daemon_serves_its_open_files_and_leaves_its_successor_alone() {
    let place = place();
    let mut old = place.mount(&["day.x9"]);
    let mut held = File::open(old.path.join("HEADER.TXT")).unwrap();
    place.coffs(&["unmount", old.arg(), "--lazy"]).ok();
    place.coffs(&["mount", "day.x9", old.arg(), "--log-file", "log"]).ok();
    assert!(held.read(&mut [0; 10]).unwrap() > 0);
    signal(&old, Signal::SIGTERM);
    assert!(old.daemon.wait().unwrap().success());
    assert_same_files(&old.path, &place.path("whole"));
}

#[test]
fn stopping_the_command_during_the_scan_stops_the_daemon() {
    let script = "mkfifo pipe
        for signal in TERM KILL; do
            coffs mount pipe cof &
            exec 3>pipe
            kill -$signal $!
            while pgrep -x -r R,S,D coffs >/dev/null; do sleep 0.05; done
            exec 3>&-
        done
        test ! -e cof";
    in_private(&place(), script).ok();
}

#[test]
fn the_daemon_keeps_no_lock_or_pipe_of_its_caller() {
    let place = place();
    place.shell("flock lock coffs mount day.x9 cof --log-file log; flock -n lock true").ok();
    place.shell("coffs mount <(cat day.x9) piped --log-file log 7>&1 | cat; cmp cof/*.DBF piped/*.DBF; cat piped/* | wc").ok();
}

#[test]
fn progress_shows_on_a_terminal_only() {
    let place = place();
    // The source ends only when the bar has been seen.
    let on_terminal = "mkfifo pipe; touch screen
        { head -c 70000 day.x9; until grep -q reading screen; do sleep 0.05; done; tail -c +70001 day.x9; } >pipe &
        TERM=xterm script -qefc 'stty cols 80 rows 24; coffs mount pipe cof --log-file log' screen";
    place.shell(on_terminal).ok();
    assert!(fs::read_to_string(place.path("screen")).unwrap().contains("mounted cof"));
    // The terminal is gone by now.
    assert_eq!(rows(&place.path("cof")).len(), 20);
    let elsewhere = "TERM=xterm coffs mount <(head -c 70000 day.x9; sleep 0.6; tail -c +70001 day.x9) quiet --log-file log";
    assert_eq!(place.shell(elsewhere).ok().stderr, "");
}

#[test]
fn a_closed_pipe_changes_no_verdict() {
    let place = place();
    place.write("cut.x9", &day(1..=20)[..50_000]);
    for command in ["info", "verify", "find"] {
        for (source, status) in [("day.x9", 0), ("cut.x9", 1)] {
            let (_, closed) = std::io::pipe().unwrap();
            let mut coffs = Command::new(COFFS);
            coffs.args([command, source, "--no-cache"]).current_dir(place.root()).stdout(closed);
            assert_eq!(coffs.output().unwrap().status.code(), Some(status), "{command} {source}");
        }
    }
}

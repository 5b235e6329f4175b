//! Ordinary users, in a virtual machine whose /dev/fuse, /etc and accounts the test may change.

use std::process::Command;

use crate::support::*;

#[test]
fn an_ordinary_user_mounts_keeps_others_out_and_is_told_each_cure() {
    let place = super::place();
    // The guest reads the host's files slowly.
    place.run("strip", &["-o", "coffs", COFFS]).ok();
    // Not through `run`, which would give the rig an empty cache. It has a time limit of its own.
    let mut rig = Command::new(project("contrib/tape-vm/run"));
    let output = rig.arg(project("tests/it/admin/users.sh")).current_dir(place.root()).output().unwrap();
    let said = String::from_utf8_lossy(&[output.stdout, output.stderr].concat()).into_owned();
    assert!(output.status.success() && said.contains("all cases passed"), "{said}");
}

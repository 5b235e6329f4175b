//! mount(8), fstab, owners and modes.

use std::os::unix::fs::MetadataExt;

use super::{in_private, place};

/// Puts the helpers where mount(8) looks for them.
const INSTALL: &str = "mount -t tmpfs sbin /sbin
    ln -s $(command -v coffs) /sbin/mount.coffs
    ln -s $(command -v coffs) /sbin/mount.fuse.coffs
    mkdir cof";

#[test]
fn mount_finds_the_helper_under_both_types() {
    let script = format!(
        "{INSTALL}
        for type in coffs fuse.coffs; do
            mount -f -t $type day.x9 cof
            test ! -e cof/HEADER.TXT
            mount -t $type -o ro,noatime day.x9 cof
            diff -r cof whole
            findmnt -no FSTYPE,SOURCE cof
            umount cof
        done
        mount -t coffs none.x9 cof || echo ended with $?"
    );
    let place = place();
    let listed = format!("fuse.coffs {}", place.path("day.x9").display());
    in_private(&place, &script).ends(0, &[&listed, "none.x9: No such file", "ended with 1"]);
}

#[test]
fn an_fstab_line_mounts_once_and_the_command_line_overrides_it() {
    let script = format!(
        "{INSTALL}
        options=defaults,nofail,_netdev,x-systemd.requires=a.mount,X-mount.mkdir,comment=b,view=iso,allow_other,uid=12,gid=34,umask=027
        echo $PWD/day.x9 $PWD/cof coffs $options 0 0 >fstab
        mount -a -T fstab
        mount -a -T fstab
        stat -c '%n %u %g %a' cof cof/*
        umount cof
        mount -T fstab -o view=tape,allow_other,uid=56 $PWD/cof
        stat -c '%n %u %g %a' cof/*"
    );
    let words = ["cof 12 34 550", "cof/DISC0001.ISO 12 34 440", "cof/TAPE0001.AWS 56 34 440"];
    in_private(&place(), &script).ends(0, &words);
}

#[test]
fn a_flag_overrides_an_option_and_filters_add_up() {
    let place = place();
    let mount = place.mount(&["day.x9", "--view=iso", "--check=1001", "-o", "view=tape,check=1002"]);
    assert!(mount.said.contains("2 items") && mount.path.join("DISC0001.ISO").exists(), "{}", mount.said);
}

#[test]
fn files_are_private_unless_others_are_let_in() {
    let place = place();
    for (flags, modes) in [(&["day.x9"][..], [0o500, 0o400]), (&["day.x9", "--allow-other"], [0o555, 0o444])]
    {
        let mount = place.mount(flags);
        assert_eq!(
            [".", "HEADER.TXT"].map(|name| mount.path.join(name).metadata().unwrap().mode() & 0o777),
            modes
        );
    }
}

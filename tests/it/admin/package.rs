//! The Debian package and what it carries.

use super::in_private;
use crate::support::*;

#[test]
fn the_package_holds_everything_and_works_as_if_installed() {
    let place = Place::new();
    place.run(project("contrib/package"), &["--binary", COFFS, "--out", "."]).ok();
    place.shell("dpkg-deb --field coffs_*.deb Package Depends").ends(0, &["coffs", "libc6", "fuse3"]);
    let script = "dpkg-deb --extract coffs_*.deb root
        (cd root; md5sum --quiet --check <(dpkg-deb --info ../coffs_*.deb md5sums))
        mount -t overlay -o lowerdir=$PWD/root/usr:/usr usr /usr
        PATH=/usr/bin:/usr/sbin
        coffs sample day.x9 --items 3
        mkdir cof; mount -t coffs day.x9 cof; head -3 cof/HEADER.TXT; umount cof
        mount -t fuse.coffs day.x9 cof; coffs unmount cof

        zgrep -q 'allow.-other' /usr/share/man/man1/coffs-mount.1.gz
        ls /usr/share/man/man1/coffs.1.gz /usr/share/man/man8/mount.coffs.8.gz /usr/share/doc/coffs/{copyright,docs/usage.md}
        ls /usr/share/zsh/vendor-completions/_coffs /usr/share/fish/vendor_completions.d/coffs.fish
        bash -c '. /usr/share/bash-completion/completions/coffs
            COMP_WORDS=(coffs mount --sal) COMP_CWORD=2; _coffs coffs --sal mount; echo completed ${COMPREPLY[*]}'

        unit=/usr/lib/systemd/system/coffs@.service
        systemd-analyze verify --man=no $unit 2>&1 | { ! grep coffs; }
        SOURCES='day.x9' MOUNTPOINT=cof OPTIONS='--view iso' CACHE_DIRECTORY=$PWD/cache
        eval \"$(sed -n 's/^ExecStart=//p' $unit) &\"
        until [ -e cof/DISC0001.ISO ]; do kill -0 $!; sleep 0.05; done
        kill $!; wait $!";
    in_private(&place, script).ends(0, &["mounted ", "3 items", "completed --salvage"]);
}

#!/bin/bash
# Reading from the drive. good.aws is a tape, expected/ its volume, and bad.aws the same tape without its block 7.
# shellcheck source-path=SCRIPTDIR
source "$(dirname "$0")/common.sh"

ends 1 'the tape is blank' coffs mount /dev/nst0 tape --spool blank.aws
test ! -e tape -a ! -e blank.aws

faults empty
ends 1 'the drive is empty' timeout 100 coffs mount /dev/nst0 tape

# The drive is left at the end of the data, in fixed-block mode.
load good.aws
mt -f /dev/nst0 setblk 512
forget_motion
ends 0 'mounted tape: 12 items' coffs mount /dev/nst0 tape --spool kept.aws
motion >"$TAPE_VM_OUT/motion-at-mount"
drive_is_free
cmp kept.aws good.aws
test "$(stat -c %a kept.aws)" = 600
tac tape/COF00001.IMG >/dev/null
diff -r tape expected
echo 3 >/proc/sys/vm/drop_caches
dd if=tape/COF00001.IMG of=/dev/null bs=1k skip=50 count=3 status=none
motion >"$TAPE_VM_OUT/motion-after-reads"
coffs unmount tape

ends 1 'kept.aws exists already' coffs info /dev/nst0 --spool kept.aws
ends 0 'no problems' coffs verify /dev/st0

exec 7</dev/nst0
ends 1 'the drive is busy' coffs mount /dev/nst0 tape
exec 7<&-

chown 1:1 /dev/nst0
chmod 660 /dev/nst0
ends 1 'no permission to use the drive' setpriv --bounding-set=-all --inh-caps=-all coffs info /dev/nst0

mkdir small
mount -t tmpfs -o size=64k small small
ends 1 'the disk is too full' coffs mount /dev/nst0 tape --cache-dir small/cache
ends 1 'the disk is too full' coffs mount /dev/nst0 tape --spool small/kept.aws
test "$(ls small)" = cache
drive_is_free

faults bad=7
ends 1 'tape block 4, at byte' coffs mount /dev/nst0 tape --spool refused.aws
test ! -e tape/HEADER.TXT
cmp refused.aws bad.aws
faults bad=7 nolocate
ends 0 'salvaged' coffs export /dev/nst0 --salvage --spool salvaged.aws --out "$TAPE_VM_OUT/salvaged"
cmp salvaged.aws bad.aws

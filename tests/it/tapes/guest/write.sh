#!/bin/bash
# Writing a tape of 1 MB, and burning it. expected/ is the volume of day.x9; long.x9 needs two such tapes.
# shellcheck source-path=SCRIPTDIR
source "$(dirname "$0")/common.sh"

to_tape() { coffs export "$@" --view tape --out /dev/nst0; }

faults protect
ends 1 'write-protected' to_tape day.x9
faults
ends 1 'takes --view tape' coffs export day.x9 --out /dev/nst0
ends 1 'the end of the tape came' to_tape long.x9
ends 1 'the tape is blank' coffs info /dev/nst0

ends 1 'its own --member, from 1 to 2' to_tape long.x9 --media 1000K
ends 0 'tape 2 of 2, read back and equal' to_tape long.x9 --media 1000K --member 2
ends 1 'already holds data' to_tape day.x9
ends 0 'member 2' coffs info /dev/nst0 --spool "$TAPE_VM_OUT/second.aws"

faults bad=5
ends 1 'does not read back' to_tape day.x9 --overwrite
faults
ends 0 'tape 1 of 1' to_tape long.x9 --overwrite --amount 1.01
ends 0 'tape 1 of 1' to_tape day.x9 --overwrite

ends 1 'the disc is blank' coffs info /dev/sr0
coffs mount /dev/nst0 tape
diff -r tape expected
ends 0 'completed successfully' xorriso -outdev /dev/sr0 -write_type tao -map tape /
coffs unmount tape
reload-disc
mkdir disc loop
mount -t iso9660 -o ro /dev/sr0 disc
ends 0 'checked 12 items' coffs verify disc
cmp disc/COF00001.IMG expected/COF00001.IMG
umount disc

ends 0 'checked 12 items' coffs verify /dev/sr0
ends 1 'a disc is read in place' coffs info /dev/sr0 --spool disc.aws
coffs mount /dev/sr0 disc
diff -r disc expected
coffs unmount disc

coffs mount day.x9 images --view iso
mount -t iso9660 -o ro,loop,map=off images/DISC0001.ISO loop
for file in loop/*; do
    name=${file#loop/}
    cmp "$file" "expected/${name%;1}"
done
ends 0 'checked 12 items' coffs verify loop
umount loop

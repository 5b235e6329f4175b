#!/bin/bash
# --live on a running tape. cof.aws holds the three suites of expected/, and x9.aws the same items.
# shellcheck source-path=SCRIPTDIR
source "$(dirname "$0")/common.sh"

# The first suite ends near block 25, of about 65.
load cof.aws
faults slow=34
coffs mount /dev/nst0 tape --live
eventually test -e tape/TRL00001.TXT
cmp tape/COF00001.IMG expected/COF00001.IMG
cmp tape/HEADER.TXT expected/HEADER.TXT
test ! -e tape/COF00003.IMG -a ! -e tape/TRAILER.TXT
faults
eventually test -e tape/TRAILER.TXT
drive_is_free
diff -r tape expected
coffs unmount tape

# A bad block in the second suite.
faults bad=36
coffs mount /dev/nst0 tape --live --log-file refused.log
eventually grep -q 'reading has ended' refused.log
eventually grep -q 'tape block 33' refused.log
cmp tape/COF00001.IMG expected/COF00001.IMG
test ! -e tape/COF00002.IMG -a ! -e tape/TRAILER.TXT
coffs unmount tape

coffs mount /dev/nst0 tape --live --salvage
eventually test -e tape/TRAILER.TXT
cp -r tape "$TAPE_VM_OUT/salvaged"
coffs unmount tape

# X9 has no suites of its own, so it is shown in pieces.
load x9.aws
faults slow=14
coffs mount /dev/nst0 tape --live
eventually test -e tape/TRL00001.TXT
test ! -e tape/TRAILER.TXT
faults
eventually test -e tape/TRAILER.TXT
cp -r tape "$TAPE_VM_OUT/pieces"
coffs unmount tape

load other.aws
coffs mount /dev/nst0 tape --live --log-file other.log
eventually grep -q 'holds no check data' other.log
test -z "$(ls tape)"
coffs unmount tape

# shellcheck shell=bash
# Shared by the scripts that run under contrib/tape-vm. They start in the test's folder, with the executable as $1.
set -Euo pipefail
PATH=$(dirname "$1"):$PATH
export XDG_CACHE_HOME=/run/cache

# A failed command fails the script, but only at its end: a start of the machine is too slow to spend on one fault.
failures=0
trap 'echo "FAILED line $LINENO: $BASH_COMMAND" >&2; failures=$((failures + 1))' ERR
trap 'exit $((failures > 0))' EXIT

# ends STATUS WORDS COMMAND...: the command ends with that status, and says those words.
ends() {
    local status=0
    "${@:3}" >/run/said 2>&1 || status=$?
    [[ $status == "$1" ]] && grep -qF -- "$2" /run/said && return
    echo "FAILED: ${*:3} ended with $status, not with $1 and \"$2\": $(</run/said)" >&2
    failures=$((failures + 1))
}

faults() { echo "$*" >/run/tape-vm/faults; }

# Puts an AWS image on the tape, with Hercules as the writer.
load() {
    : >/run/tape-vm/faults
    mt -f /dev/nst0 rewind
    tapecopy "$1" /dev/nst0 >/run/said 2>&1 || cat /run/said
}

motion_mark=0
forget_motion() { motion_mark=$(wc -l </run/tape-vm/motion); }
motion() { tail -n +$((motion_mark + 1)) /run/tape-vm/motion; }

# eventually COMMAND...: waits until the command succeeds.
eventually() {
    local deadline=$((SECONDS + 120))
    until "$@"; do
        ((SECONDS < deadline)) || return 1
        sleep 0.3
    done
}

drive_is_free() { mt -f /dev/nst0 status >/dev/null 2>&1; }

# shellcheck shell=bash
# Part of run: offers the two drives as iSCSI targets on loopback.
: "${here:?}" "${run:?}" "${kit:?}" "${tied:?}" "${unpacked:?}" "${python:?}" "${drive:?}"

tape_mb=${TAPE_VM_TAPE_MB:-1024}
sbin=$kit/root/usr/sbin
iqn=iqn.2000-01.invalid.tape-vm

# True when process $1 itself holds a socket listening on 127.0.0.1:$2.
listens() {
    local inode
    inode=$(awk -v at="$(printf '0100007F:%04X' "$2")" '$2 == at && $4 == "0A" {print $10}' /proc/net/tcp)
    [[ -n $inode && -n $(find "/proc/$1/fd" -lname "socket:\[$inode\]" 2>/dev/null) ]]
}

# Starts server function $1 on an unused port, which it leaves in $port.
serve() {
    local pid
    for _ in {1..10}; do
        port=$((20000 + RANDOM % 12000))
        if grep -qs "$(printf ':%04X ' "$port")" /proc/net/tcp /proc/net/tcp6; then continue; fi
        "$1" >"$run/$1.log" 2>&1 </dev/null &
        pid=$!
        for _ in {1..100}; do
            if listens "$pid" "$port"; then return; fi
            [[ -e /proc/$pid ]] || break
            sleep 0.05
        done
        { kill -KILL "$pid"; wait "$pid"; } 2>/dev/null || true
    done
    show_logs 20
    die "$1 would not start"
}

tgtd() { exec "${tied[@]}" "${unpacked[@]}" "$sbin/tgtd" -f --iscsi "portal=127.0.0.1:$port"; }

builtin_drive() {
    exec "${tied[@]}" "$python" -B "$here/drive/serve.py" --port "$port" --store "$run/tape" \
        --faults "$run/job/faults" --motion "$run/job/motion" --capacity $((tape_mb << 20))
}

tgt() { "${unpacked[@]}" "$sbin/$1" "${@:2}" >>"$run/tgtadm.log"; }

# tgt_unit ID NAME OPTION...: offers the file $run/NAME as a drive.
tgt_unit() {
    tgt tgtadm --lld iscsi --mode target --op new --tid "$1" -T "$iqn:$2"
    tgt tgtadm --lld iscsi --mode logicalunit --op new --tid "$1" --lun 1 -b "$run/$2" "${@:3}"
    tgt tgtadm --lld iscsi --mode target --op bind --tid "$1" -I 127.0.0.1
}

# Starts both drives, and appends to the array $qemu the options that attach them.
start_drives() {
    local tape disc
    : >"$run/job/faults"
    serve tgtd
    for _ in {1..100}; do [[ -S $run/tgt.0 ]] || sleep 0.05; done
    tgt tgtimg --op new --device-type cd --type dvd+r --file "$run/disc"
    tgt_unit 1 disc --device-type cd
    disc=portal=127.0.0.1:$port,target=$iqn:disc,lun=1
    if [[ $drive == tgt ]]; then
        tgt tgtimg --op new --device-type tape --type data --barcode BLANK --size "$tape_mb" \
            --thin-provisioning --file "$run/tape"
        tgt_unit 2 tape --device-type tape --bstype ssc
        tape=portal=127.0.0.1:$port,target=$iqn:tape,lun=1
    else
        serve builtin_drive
        tape=portal=127.0.0.1:$port,target=$iqn:tape,lun=0
    fi
    qemu+=(-device virtio-scsi-pci
        -blockdev "iscsi,node-name=tape,transport=tcp,$tape" -device "scsi-generic,drive=tape,scsi-id=0"
        -blockdev "iscsi,node-name=disc,transport=tcp,$disc" -device "scsi-generic,drive=disc,scsi-id=1")
}

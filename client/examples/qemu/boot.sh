#!/usr/bin/env bash
# Boots Linux under QEMU with a daemon's chip as /dev/mtd0, and runs a script in the guest.
set -euo pipefail

usage() {
    cat <<'END'
Usage: boot.sh --kernel FOLDER [--add FILE]... [--log FILE] SCRIPT

  SCRIPT           runs in the guest under BusyBox's sh; its output and exit status are passed on
  --kernel FOLDER  the folder that get-kernel.sh has filled
  --add FILE       copy a file into the guest's /usr/local/bin, with the libraries that it needs
  --log FILE       keep the kernel's log in this file

VNOR_ADDRESS and VNOR_CHIP name the chip. example-qemu-bridge must be on PATH.
The exit status is 3 after a power cut, and 2 if the script could not be run to its end.
END
}

fail() { echo "boot.sh: $1" >&2 && exit 2; }

# add_file FILE copies a file into the guest. If it is a program, ldd lists its libraries.
add_file() {
    local library
    [[ -f $1 && -r $1 ]] || fail "cannot read the file $1"
    cp "$1" "$root/usr/local/bin/"
    for library in $(ldd "$1" 2>/dev/null | grep -o '/[^ ]*'); do
        install -D "$library" "$root$library"
    done
}

make_initrd() {
    local file
    mkdir -p "$root"/{bin,dev,mnt,proc,sys,tmp,usr/local/bin}
    cp "$(command -v busybox)" "$root/bin/"
    ln -s busybox "$root/bin/sh"
    cp -r "$kernel/modules" "$root/"
    cp "$script" "$root/script"
    install "$(dirname "${BASH_SOURCE[0]}")/init.sh" "$root/init"
    for file in "${files[@]}"; do
        add_file "$file"
    done
    (cd "$root" && find . | cpio --quiet -o -H newc -R 0:0) >"$work/initrd"
}

# With -icount, the guest's time follows its instructions and not the host's clock, and jumps ahead
# while the guest sleeps. The proxy device needs the guest's memory to be a file.
run_qemu() {
    # QEMU and the bridge take turns, which is much faster if both stay on this script's core.
    taskset --cpu-list "$(cut -d ' ' -f 39 /proc/self/stat)" \
        example-qemu-bridge qemu-system-x86_64 -nodefaults -nic none -display none -no-reboot \
        -accel tcg -icount shift=3,sleep=off -rtc clock=vm \
        -machine pc,memory-backend=ram -object memory-backend-memfd,id=ram,size=256M \
        -kernel "$kernel/vmlinuz" -initrd "$work/initrd" \
        -append 'console=ttyS0 panic=-1 cryptomgr.notests' \
        -serial "file:$log" -serial stdio -serial "file:$work/status" </dev/null
}

kernel='' log='' script='' files=()
while (($#)); do
    [[ $# -gt 1 || ! $1 =~ ^--(kernel|add|log)$ ]] || fail "$1 needs a value"
    case $1 in
    --kernel) kernel=$2 && shift ;;
    --add) files+=("$2") && shift ;;
    --log) log=$2 && shift ;;
    -h | --help) usage && exit ;;
    -*) fail "there is no option $1; see --help" ;;
    *)
        [[ -z $script ]] || fail "only one script can be run, but $1 is a second"
        script=$1
        ;;
    esac
    shift
done
[[ $kernel && $script ]] || { usage >&2 && exit 2; }
[[ -f $script && -r $script ]] || fail "cannot read the script $script"
[[ -f $kernel/vmlinuz ]] || fail "there is no kernel in $kernel; run 'get-kernel.sh $kernel'"
for program in example-qemu-bridge qemu-system-x86_64 busybox cpio taskset; do
    command -v $program >/dev/null || fail "cannot find $program on PATH"
done
! ldd "$(command -v busybox)" &>/dev/null || fail "busybox is not static; install busybox-static"

work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
root=$work/root
log=${log:-$work/log}

make_initrd
run_qemu || exit $(($? == 3 ? 3 : 2))
status=$(tr -d '\r\n' <"$work/status")
if [[ -z $status ]]; then
    tail -n 20 "$log" >&2
    fail "the guest stopped before the script had ended; the last of its log is above"
fi
exit "$status"

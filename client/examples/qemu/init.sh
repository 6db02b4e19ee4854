#!/bin/sh
# The guest's first process. The three serial ports carry the kernel's log, the script's output and
# the script's exit status.
if [ $$ != 1 ]; then
    echo "init.sh: this is the first process of boot.sh's guest, and must not run on the host" >&2
    exit 2
fi
/bin/busybox --install -s /bin
export PATH=/usr/local/bin:/bin
mount -t devtmpfs devtmpfs /dev
mount -t proc proc /proc
mount -t sysfs sysfs /sys

run() {
    while read -r module; do
        insmod "/modules/$module.ko" || return
    done </modules/order
    if [ ! -c /dev/mtd0 ]; then
        echo "The kernel has not recognized the chip."
        return 1
    fi
    sh /script
}

{
    stty -opost <&1
    run </dev/null
    status=$?
    # Changing a port's settings waits until all its output has been sent.
    stty opost <&1
} >/dev/ttyS1 2>&1
echo "$status" >/dev/ttyS2
poweroff -f

#!/usr/bin/env bash
# demo.sh FILE [OPTION...]: a tour of one chip on a private daemon, with vnord and vnor from PATH.
set -euo pipefail

firmware=("${@:?}")
folder=$(mktemp -d)
daemon=
export VNOR_ADDRESS=$folder/vnor.sock

heading() { printf '\n== %s\n' "$*"; }

show() {
    echo "\$ $*"
    "$@"
}

start_daemon() {
    vnord --state-dir "$folder/state" --socket "$VNOR_ADDRESS" &
    daemon=$!
    until [[ -S $VNOR_ADDRESS ]]; do
        kill -0 "$daemon"
        sleep 0.02
    done
}

stop_daemon() {
    if [[ $daemon ]] && kill "$daemon" 2>/dev/null; then
        wait "$daemon"
    fi
    daemon=
}

trap 'stop_daemon; rm -rf "$folder"' EXIT

# Runs statements of a bus script on the chip, and prints the data of each read, in hexadecimal.
bus() {
    printf '%s\n' "$@" | vnor script --chip boot - | awk '!/ passed, / { print $NF }'
}

# Block Erase is six write cycles. From then on, reads give the status register until it is over.
erase_at_bus_level() {
    local command='write 555 AA  2AA 55  555 80  555 AA  2AA 55  0 30' word
    local steps=('read 0' 'read 0' 'wait 100ms' 'read 0' 'read 0' 'read 8000' 'read 8000'
        'poll 0' 'read 0')
    local notes=('busy: DQ7 is 0' 'DQ6 toggles on every read' '100 ms later: DQ3 is 1, it has begun'
        'DQ2 toggles inside the block' 'another block: DQ2 rests' 'while DQ6 goes on'
        'after polling: erased data')

    printf '%s\n\nread  DQ7 DQ6 DQ5 DQ3 DQ2\n' "$command"
    bus "$command" "${steps[@]}" | while read -r word; do
        word=$((16#${word#0x}))
        printf '%04X  %3d %3d %3d %3d %3d  %s\n' $word $((word >> 7 & 1)) $((word >> 6 & 1)) \
            $((word >> 5 & 1)) $((word >> 3 & 1)) $((word >> 2 & 1)) "${notes[0]}"
        notes=("${notes[@]:1}")
    done
}

heading "Start a daemon, and create a 1 MiB chip on the real clock"
start_daemon
show vnor create boot --part M29F800DB

heading "Write the firmware, as slowly as the real chip would"
show vnor write boot "${firmware[@]}"

heading "Erase block 0 with bus cycles, and watch the status bits"
erase_at_bus_level

heading "Write the firmware again: only block 0 needs programming"
show vnor write boot "${firmware[@]}"

heading "Restart the daemon"
stop_daemon
start_daemon

heading "The firmware is still there, and so is the wear"
show vnor verify boot "${firmware[@]}"
show vnor wear boot --block 0-6

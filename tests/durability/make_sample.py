"""Makes a sample of the stored formats, with every feature in use: make_sample.py FILE.tar.xz

Each format version gets one, made once by the first release to write it, with the programs on PATH
and client/python and tests/support on PYTHONPATH, and VNOR_BUILD_DIR set. It holds a state folder
as kill -9 left it, an export of each chip, two recordings, and what the daemon said of them.
"""

import contextlib
import json
import signal
import sys
import tarfile
import zlib

import vnor
from contents import chip_contents, plain
from faulty_host import FaultyDaemon

CUSTOM_PART = """\
name = OWN512
like = M29F200FB
id = 01:227E:2223:2201
blocks = 512x512
write_buffer = 32
buffer_program = 240us, 4ms
program_suspend = 5us, 15us
cfi_4F = 04
"""


def everything_kept(chip):
    extended = chip.part.extended_size and chip.clone(scratch=True).extended_read(0, 32).hex()
    return {**chip_contents(chip), "operations": chip.info().operations, "extended": extended,
            "part": {**plain(chip.part), "blocks": len(chip.part.blocks), "text": None,
                     "grades_ns": list(chip.part.grades_ns),
                     "unlock_addresses": list(chip.part.unlock_addresses)},
            "samples": [plain(sample) for sample in chip.wear().samples]}


def make_worn(client):
    chip = client.create("worn", "M29F010B", clock="virtual", timing="random", seed=2**64 - 7,
                         grade_ns=70, endurance=20, maker=0x20, device=0x23, silent_overwrite=True)
    chip.write(0, b"The oldest data")
    chip.snapshot_save("young")
    chip.endure([3])
    assert chip.endure_wait().status == "failed"
    chip.set_erases([4], 10**11)
    chip.age(15)
    for position, kind in enumerate(["stuck-0", "stuck-1", "flip"]):
        chip.fault_add(kind, 0x14000 + position, bit=position + 5)
    for position, kind in enumerate(["program", "erase", "hang"]):
        chip.fault_add(kind, 0x18000 + 0x1000 * position, size=0x100)
    chip.fault_clear(chip.fault_add("flip", 0x1F000))
    chip.protect([0, 7])
    chip.arm_cut("inside", 5, fraction=0.25)
    chip.snapshot_save("old.v-1")


def make_torn(client):
    chip = client.create("torn.img", "M29DW323DT", clock="skip", width=8, unstable=True, seed=5,
                         timing="max", decode="lenient")
    chip.write(0x3FE000, bytes(range(256)))
    chip.extended_program(3, b"serial number")
    chip.extended_lock()
    chip.protect([1])
    chip.arm_cut("inside", 3, fraction=0.5)
    with contextlib.suppress(vnor.PowerError):
        chip.program(0x100, bytes(8))
    chip.set_power(True)
    chip.wait_ready()
    chip.arm_cut("time", time_ns=10**15)


def make_real(client):
    chip = client.create("real", "M29DW323DB", speed=2.5, factory_locked=True, seed=9)
    chip.load(0x2000, b"loaded")


def make_weak(client):
    chip = client.create("weak", "M29F200FB", clock="skip", unstable=True, adverse=True, seed=3)
    chip.arm_cut("inside", tear="weak")
    with contextlib.suppress(vnor.PowerError):
        chip.erase(1)
    chip.set_power(True)
    chip.wait_ready()
    chip.arm_cut("inside", 9, tear="rising", fraction=0.75, seed=2**63 + 1)


def make_custom(client):
    chip = client.create("custom", CUSTOM_PART, clock="skip", seed=6)
    chip.write(300 * 512 + 7, b"Through the write buffer, and across two pages")
    chip.erase([256, 511])
    chip.protect([510])
    chip.snapshot_save("early")
    chip.fault_add("erase", 400 * 512)
    # A cycle is an erase and 16 programs, so this stops the run before block 130's second erase.
    chip.arm_cut("before", 4 * 17 + 1)
    chip.endure([3, 130, 500], 5)
    assert chip.endure_wait().can_resume
    chip.set_power(True)
    chip.wait_ready()


def leave_an_overflow_entry(daemon, chip):
    """The log cannot grow, so the last counts reach only the overflow file."""
    for erases in range(300):
        chip.set_erases([257], erases)
    assert daemon.sql("SELECT max(erases) < 299 FROM blocks WHERE position = 257") == [(1,)]


def make_custom_recording(client, path):
    chip = client.create_scratch(part=CUSTOM_PART, clock="virtual", seed=7)
    recording = chip.record()
    chip.program(300 * 512 + 4, bytes(range(40)))
    chip.set_erases([511], 9)
    chip.mark("programmed")
    chip.erase([300])
    save_recording(recording, path)
    client.delete(chip.name)


def save_recording(recording, path):
    recording.finish()
    with path.open("wb") as file:
        recording.save(file)


def make_recording(client, path):
    chip = client.create_scratch(part="M29F200FB", clock="virtual", unstable=True, seed=4)
    chip.load(0x4000, b"The chip at the start")
    recording = chip.record()
    chip.mark("one")
    chip.mark("two")
    chip.write(0x4004, b"data")
    for address, data in [(0x555, 0xAA), (0x2AA, 0x55), (0x555, 0x80), (0x555, 0xAA), (0x2AA, 0x55),
                          (0x3000, 0x30)]:
        chip.bus_write(address, data)
    chip.wait(50_000_000)
    chip.bus_write(0, 0xB0)
    chip.wait_ready()
    chip.program(0, b"in suspend")
    chip.bus_write(0, 0x30)
    chip.wait_ready()
    chip.fault_add("stuck-1", 0x100)
    chip.set_pin("BYTE", "low")
    chip.program(0x201, b"x8")
    chip.mark("three")
    save_recording(recording, path)
    client.delete(chip.name)


def load_recording(client, path):
    with path.open("rb") as file:
        recording = client.recording_load(file)
    recording.finish()
    return recording


def cut_contents(recording, cut):
    """Returns the chip's cells and marks after a cut, which is given by its fields."""
    with recording.clone(scratch=True) as chip:
        recording.replay(chip, vnor.Cut(**cut))
        contents = [zlib.crc32(chip.peek()), zlib.crc32(chip.unstable()), list(chip.marks())]
        chip.client.delete(chip.name)
    return contents


def without_owner(member):
    member.uid = member.gid = member.mtime = 0
    member.uname = member.gname = ""
    return None if member.name.endswith("-shm") else member


def describe_chips(client, folder):
    said = {}
    for info in client.list():
        chip = client.open(info.name)
        (folder / f"{info.name}.snap").write_bytes(chip.export())
        said[info.name] = everything_kept(chip)
        for snapshot in chip.snapshots():
            copy = chip.clone(snapshot=snapshot.name, scratch=True)
            said[f"{info.name}@{snapshot.name}"] = everything_kept(copy)
    (folder / "said.json").write_text(json.dumps(said, indent=1))


def describe_cuts(client, path):
    recording = load_recording(client, path)
    cuts = [vars(point.cut) for point in recording.points()]
    path.with_suffix(".json").write_text(
        json.dumps([[cut, cut_contents(recording, cut)] for cut in cuts]))


def main(target):
    with FaultyDaemon() as daemon, daemon.connect() as client:
        for name, make in ("sample", make_recording), ("custom", make_custom_recording):
            make(client, daemon.folder / f"{name}.recording")
            describe_cuts(client, daemon.folder / f"{name}.recording")
        for make in make_worn, make_torn, make_real, make_weak, make_custom:
            make(client)
        with daemon.outside_reader(), daemon.full():
            leave_an_overflow_entry(daemon, client.open("custom"))
            describe_chips(client, daemon.folder)
            daemon.stop(signal.SIGKILL)
            # The reader would make a checkpoint as it leaves.
            with tarfile.open(target, "w:xz") as archive:
                for path in daemon.state, *(path for suffix in ("json", "snap", "recording")
                                            for path in daemon.folder.glob(f"*.{suffix}")):
                    archive.add(path, path.name, filter=without_owner)


if __name__ == "__main__":
    main(sys.argv[1])

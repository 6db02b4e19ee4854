"""Each call of Client and Chip, against the real daemon."""

import array
import random

import pytest

import vnor
from vnor import Step

UNLOCK = [Step.write(0x555, 0xAA), Step.write(0x2AA, 0x55)]
PROGRAM = [*UNLOCK, Step.write(0x555, 0xA0)]
FIRMWARE = random.Random(1).randbytes(70_001)


def test_firmware_reaches_the_image_and_the_cli(daemon, client, chip):
    chip.write(1, FIRMWARE)
    chip.verify(1, FIRMWARE)
    client.sync()
    assert chip.read(1, len(FIRMWARE)) == FIRMWARE
    assert chip.read() == chip.peek() == daemon.image("boot").read_bytes()
    assert daemon.vnor("read", "boot", text=False).stdout == chip.read()


def test_parts_describe_their_blocks(client):
    parts = {part.name: part for part in client.parts()}
    assert len(parts) == 15
    for part in parts.values():
        assert sum(block.size for block in part.blocks) == part.size
        assert part.block_at(part.size - 1) == part.blocks[-1]
    assert parts["M29F800DB"].block_at(0x4000) == vnor.BlockLayout(1, 0x4000, 0x2000, 0, 1)
    assert {block.bank for block in parts["M29DW323DT"].blocks} == {0, 1}
    with pytest.raises(vnor.RangeError):
        parts["M29F010B"].block_at(0x20000)


def test_every_option_reaches_the_chip(client):
    options = dict(part="M29DW323DB", width=8, clock="real", speed=2.5, timing="random",
                   grade_ns=70, seed=2**63 + 5, endurance=50, decode="lenient", maker=0x20,
                   device=0x23, unstable=True, factory_locked=True, silent_overwrite=False)
    assert client.create("a", **options).info().options == vnor.Options(**options)
    quiet = client.create("b", "m29f010b", silent_overwrite=True)
    assert quiet.info().options.silent_overwrite and quiet.part.name == "M29F010B"


def test_chips_are_listed_opened_and_deleted(client, chip, monkeypatch):
    scratch = client.create_scratch(part="M29F010B")
    assert {info.name: info.scratch for info in client.list()} == {
        "boot": False, scratch.name: True}
    monkeypatch.setenv("VNOR_CHIP", scratch.name)
    assert client.open().part.name == "M29F010B"
    client.delete("boot")
    with pytest.raises(vnor.NotFoundError):
        chip.read(0, 1)


def test_any_buffer_is_data_but_a_number_is_not(chip):
    chip.program(0, bytearray(b"ab"))
    chip.program(2, memoryview(b"c-d-")[::2])
    chip.program(4, array.array("H", [0x6665]))
    assert chip.read(0, 6) == b"abcdef"
    for wrong in (4, "text", [1, 2]):
        with pytest.raises(TypeError):
            chip.program(8, wrong)


def test_segments_leave_their_gaps_alone(chip):
    chip.load_segments([(0, b"0123"), (6, b"67")])
    chip.program_segments({4: b"4", 8: b"8"}.items())
    chip.write_segments([(1, b"x"), (7, b"y")])
    chip.verify_segments([(0, b"0x23"), (8, b"8")])
    assert chip.read(0, 9) == b"0x234\xff6y8"


@pytest.mark.parametrize("call, kind, offset", [
    (lambda chip: chip.program(0x10, b"\xff\x01"), vnor.NeedsEraseError, 0x10),
    (lambda chip: chip.write(0x4000, b"x"), vnor.ProtectedError, 0x4000),
    (lambda chip: chip.verify(0x10, b"\0\1"), vnor.MismatchError, 0x11),
])
def test_a_refusal_has_its_own_exception_and_offset(chip, call, kind, offset):
    chip.load(0x10, b"\0\0")
    chip.set_protection(1, True)
    with pytest.raises(kind, match="boot") as caught:
        call(chip)
    assert caught.value.offset == offset


@pytest.mark.parametrize("call, kind", [
    (lambda chip: chip.read(chip.part.size, 1), vnor.RangeError),
    (lambda chip: chip.read(chip.part.size + 1), vnor.RangeError),
    (lambda chip: chip.read(-1, 1), vnor.RangeError),
    (lambda chip: chip.peek(2**32, 1), vnor.RangeError),
    (lambda chip: chip.write(0, bytes(17 << 20)), vnor.RangeError),
    (lambda chip: chip.erase(19), vnor.RangeError),
    (lambda chip: chip.erase([-1]), vnor.RangeError),
    (lambda chip: chip.bus_write(0, 0x10000), vnor.InvalidError),
    (lambda chip: chip.bus_read(-1), vnor.InvalidError),
    (lambda chip: chip.bus_run([Step.read(0)] * 1_000_001), vnor.LimitError),
    (lambda chip: chip.set_pin("XY", "low"), vnor.InvalidError),
    (lambda chip: chip.set_power("off"), TypeError),
    (lambda chip: chip.erase("0,3-5"), TypeError),
    (lambda chip: chip.erase(b"\1"), TypeError),
    (lambda chip: chip.set_erases(0, -1), vnor.InvalidError),
    (lambda chip: chip.lock(float("nan")), vnor.InvalidError),
    (lambda chip: chip.extended_lock(), vnor.UnsupportedError),
    (lambda chip: chip.client.create("boot", "M29F010B"), vnor.ExistsError),
    (lambda chip: chip.client.create("x", "M29F801DB"), vnor.NotFoundError),
    (lambda chip: chip.client.create("x", "M29F010B", clock="fast"), vnor.InvalidError),
    (lambda chip: chip.client.create("../x", "M29F010B"), vnor.InvalidError),
    (lambda chip: chip.client.delete("boot\0x"), vnor.InvalidError),
    (lambda chip: chip.client.import_chip("x", b"junk"), vnor.CorruptError),
    (lambda chip: chip.client.import_chip("x", bytes(17 << 20)), vnor.CorruptError),
])
def test_bad_input_is_refused_and_the_client_goes_on(chip, call, kind):
    with pytest.raises(kind):
        call(chip)
    assert chip.read(0, 2) == b"\xff\xff"


def test_a_word_is_programmed_by_bus_cycles(client):
    chip = client.create_scratch(part="M29F800DB", clock="virtual")
    for step in [*PROGRAM, Step.write(0x8000, 0x1234)]:
        chip.bus_write(step.address, step.data)
    assert not chip.is_ready()
    assert (chip.bus_read(0x8000) ^ chip.bus_read(0x8000)) & vnor.DQ6
    assert chip.bus_poll(0x8000) == 0x1234
    before = chip.time_ns()
    chip.wait(1234)
    assert chip.is_ready() and chip.time_ns() == before + 1234


def test_a_batch_gives_each_step_its_result(chip):
    steps = [*PROGRAM, Step.write(1, 0xBEEF), Step.ready(), Step.wait_ready(), Step.read(1),
             Step.pin("RP", "low"), Step.read(1), Step.pin("RP", "high"), Step.supply(0),
             Step.read(1)]
    results = chip.bus_run(iter(steps), check=False)
    assert (results[4], results[6]) == ((0, "ok"), (0xBEEF, "ok"))
    assert (results[8], results[11]) == ((0xFFFF, "reset"), (0xFFFF, "power"))
    with pytest.raises(vnor.PowerError):
        chip.bus_run([Step.read(0)])
    with pytest.raises(vnor.Error):
        chip.bus_run([Step.pin("WP", "low")], check=False)
    assert chip.bus_run([]) == []


def test_pins_and_supply_show_in_the_info(chip):
    chip.set_pin("BYTE", "low")
    chip.set_supply(1000)
    info = chip.info()
    assert (info.pins["BYTE"], info.width, info.supply_mv, info.powered) == ("low", 8, 1000, False)
    chip.set_power(True)
    chip.wait_ready()
    assert chip.info().mode == "Read" and chip.info().problem is None


def test_a_pulse_protects_a_block(chip):
    chip.set_pin("A9", "vid")
    chip.set_pin("G", "vid")
    chip.bus_pulse(0x2000, 100_000)
    assert [block.index for block in chip.wear().blocks if block.is_protected] == [1]


def test_erases_and_protection_show_in_the_wear(chip):
    assert chip.wear().life_left_s is None
    chip.set_erases([5], 40)
    chip.erase_chip()
    chip.erase(range(4, 6))
    chip.protect([1, 2])
    chip.unprotect(1)
    wear = chip.wear()
    assert [block.erases for block in wear.blocks[3:7]] == [1, 2, 42, 1]
    assert [block.index for block in wear.blocks if block.is_protected] == [2]
    assert wear.endurance == 100_000


def test_the_extended_block_is_programmed_and_locked(client):
    chip = client.create_scratch(part="M29DW323DT", clock="skip")
    identity = chip.identify()
    assert (identity.maker, identity.device, identity.has_cfi) == (0x20, chip.part.device, True)
    chip.extended_program(4, b"serial")
    chip.extended_lock()
    assert chip.extended_read()[:12] == b"\xff" * 4 + b"serial\xff\xff"
    with pytest.raises(vnor.ProtectedError):
        chip.extended_program(16, b"more")


def test_endurance_runs_reach_a_count_a_failure_or_are_cancelled(client, chip):
    chip.endure(0, cycles=25)
    run = chip.endure_wait()
    assert (run.running, run.status, run.cycles_done) == (False, "ok", 25)
    weak = client.create_scratch(part="M29F010B", clock="virtual", endurance=20)
    weak.endure([3])
    run = weak.endure_wait()
    assert (run.status, run.block, run.until_failure) == ("failed", 3, True)
    slow = client.create_scratch(part="M29F010B")
    slow.endure(0, 1000)
    assert slow.endure_wait(0.01).running
    slow.endure_cancel()
    assert slow.endure_wait().status == "cancelled"


def test_old_data_leaks(chip):
    chip.load(0, bytes(chip.part.size))
    assert chip.age(19) == 0
    assert chip.age(900) == int.from_bytes(chip.peek(), "little").bit_count() > 0


def test_faults_are_added_listed_and_cleared(chip):
    stuck = chip.fault_add("stuck-1", 0x20, bit=3)
    failing = chip.fault_add("erase", 0x10000, size=16)
    assert chip.faults() == [vnor.Fault(stuck, "stuck-1", 0x20, 1, 3),
                             vnor.Fault(failing, "erase", 0x10000, 16, 0)]
    with pytest.raises(vnor.FailedError):
        chip.erase(4)
    chip.fault_clear(failing)
    assert [fault.id for fault in chip.faults()] == [stuck]
    chip.fault_clear()
    assert chip.faults() == []


def test_an_armed_cut_takes_the_power(chip):
    chip.arm_cut("inside", 5, fraction=0.25)
    assert chip.info().cut == vnor.Cut("inside", 5, 0.25, 0)
    chip.arm_cut("none")
    assert chip.info().cut is None
    chip.arm_cut("after", 2)
    with pytest.raises(vnor.PowerError):
        chip.program(0, bytes(8))
    assert chip.peek(0, 8) == bytes(4) + b"\xff" * 4
    chip.set_power(True)
    chip.arm_cut("time", time_ns=chip.time_ns() + 10**6)
    chip.wait(2 * 10**6)
    assert not chip.info().powered


def test_snapshots_are_restored_cloned_and_carried(client, chip):
    chip.write(0, b"old")
    chip.snapshot_save("first")
    chip.write(0, b"new")
    exported = chip.export("first")
    assert [(item.name, item.size) for item in chip.snapshots()] == [("first", len(exported))]
    assert client.import_chip("imported", exported).read(0, 3) == b"old"
    assert client.import_chip(None, chip.export(), scratch=True).read(0, 3) == b"new"
    copy = chip.clone(snapshot="first", scratch=True, clock="real")
    assert (copy.read(0, 3), copy.info().options.clock) == (b"old", "real")
    assert chip.clone("twin").info().options.clock == "skip"
    chip.restore("first")
    chip.snapshot_delete("first")
    assert (chip.read(0, 3), chip.snapshots()) == (b"old", [])


def test_findings_name_the_client_and_can_be_cleared(client, chip):
    chip.load(0, bytes(2))
    chip.bus_run([*PROGRAM, Step.write(0, 0xFFFF), Step.poll(0)])
    [finding] = chip.findings(clear=True)
    assert (finding.kind, finding.name, finding.client) == ("finding", "zero-to-one", client.number)
    assert (finding.cycle, finding.address, finding.data) == ("write", 0, 0xFFFF)
    assert chip.findings() == []


def test_a_trace_keeps_its_end_and_counts_the_rest(chip):
    chip.set_tracing(True)
    chip.bus_run(map(Step.read, range(70_000)))
    chip.set_tracing(False)
    trace = chip.trace()
    assert trace.dropped > 0 and len(trace) + trace.dropped >= 70_000
    assert (trace[-1].kind, trace[-1].address) == ("read", 69_999)


def test_the_work_of_the_last_write_is_known_only_after_a_success(chip):
    assert chip.last_write() is None
    chip.write(0, b"\0\0\0\0")
    chip.write(0, b"ab")
    assert chip.last_write() == vnor.WriteCounts(1, 0x4000, 4)
    with pytest.raises(vnor.RangeError):
        chip.write(chip.part.size, b"a")
    assert chip.last_write() is None


def test_a_cancelled_run_goes_on_under_another_clock(chip):
    chip.set_clock("real")
    chip.endure(4, 50)
    chip.endure_cancel()
    chip.set_clock("skip")
    assert chip.endure_wait().can_resume
    chip.endure_resume()
    assert chip.endure_wait().cycles_done == 50
    with pytest.raises(vnor.StateError):
        chip.endure_resume()
    with chip.record(), pytest.raises(vnor.StateError):
        chip.set_clock("virtual")

"""Tears, unstable bits, marks and recordings, against the real daemon."""

import collections
import io
import random

import pytest

import vnor


@pytest.fixture
def unstable(client):
    return client.create_scratch(part="M29F800DB", clock="skip", unstable=True)


@pytest.fixture
def recording(chip):
    chip.load(0, b"old data")
    with chip.record() as made:
        chip.erase(0)
        chip.mark("erased")
        chip.program(0, b"new!")
        chip.mark("saved")
        made.finish()
        yield made


def tear_a_program(chip, offset, **cut):
    chip.arm_cut("inside", **cut)
    with pytest.raises(vnor.PowerError):
        chip.program(offset, bytes(2))
    chip.set_power(True)
    chip.wait_ready()
    return int.from_bytes(chip.peek(offset, 2), "little")


def test_a_cut_has_a_tear_and_a_seed(chip):
    chip.arm_cut("inside", 2, tear="rising", fraction=0.25, seed=7)
    assert chip.info().cut == vnor.Cut("inside", 2, 0.25, 0, "rising", 7)
    assert tear_a_program(chip, 0, tear="one-bit").bit_count() == 15
    assert tear_a_program(chip, 2, tear="all-but-one").bit_count() == 1
    with pytest.raises(vnor.InvalidError, match="choose from by-time, random"):
        chip.arm_cut("inside", tear="gentle")
    with pytest.raises(vnor.UnsupportedError, match="unstable"):
        chip.arm_cut("inside", tear="weak")


def test_a_weak_block_shows_in_the_wear(unstable):
    unstable.arm_cut("inside", tear="weak")
    with pytest.raises(vnor.PowerError):
        unstable.erase(2)
    assert [block.index for block in unstable.wear().blocks if block.weak] == [2]


def test_unstable_bits_are_forced_and_listed(chip, unstable):
    unstable.set_unstable(5, b"\x81")
    assert unstable.unstable(4, 3) == b"\0\x81\0"
    assert {unstable.read(5, 1)[0] for _ in range(200)} == {0x7E, 0x7F, 0xFE, 0xFF}
    unstable.set_unstable(5, b"\0")
    assert unstable.unstable() == chip.unstable() == bytes(chip.part.size)
    with pytest.raises(vnor.UnsupportedError):
        chip.set_unstable(0, b"\1")


def test_marks_come_back_whole_and_in_order(chip):
    marks = ["a\x0cb\x1c\x85\u2028 ", *(f"{number:<1024}" for number in range(1100))]
    for mark in marks:
        chip.mark(mark)
    assert chip.marks() == marks
    chip.clear_marks()
    assert chip.marks() == []


def test_a_bad_mark_is_refused(chip):
    for text in "", "two\nlines", "a\0b", "\udc80":
        with pytest.raises(vnor.InvalidError):
            chip.mark(text)
    with pytest.raises(vnor.LimitError):
        chip.mark("é" * 513)
    assert chip.marks() == []


def test_a_sweeps_file_holds_the_marks_of_its_chip_alone(chip, unstable, monkeypatch, tmp_path):
    chip.mark("in the daemon")
    unstable.mark("of another chip")
    monkeypatch.setenv("VNOR_SWEEP_MARKS", str(tmp_path / "marks"))
    monkeypatch.setenv("VNOR_CHIP", chip.name)
    with pytest.raises(vnor.StorageError, match="VNOR_SWEEP_MARKS names: No such file"):
        chip.marks()
    (tmp_path / "marks").write_bytes("one\u2028line\ntwo\n".encode())
    assert (chip.marks(), unstable.marks()) == (["one\u2028line", "two"], ["of another chip"])
    monkeypatch.setenv("VNOR_SWEEP_MARKS", "")
    assert chip.marks() == ["in the daemon"]


def test_a_replay_builds_the_chip_and_the_marks_of_a_cut(recording):
    info = recording.finish()
    assert (info.operations, info.erases, info.marks, info.options.clock) == (3, 1, 2, "skip")
    copy = recording.clone(scratch=True)
    cuts = {point.id: point.cut for point in recording.points()}
    assert recording.replay(copy, cuts["2:after"]) == vnor.Replayed(
        "operation 2: program 656Eh at 0h (block 0), finished, after mark 'erased'", False, 0, 0, 1)
    assert (copy.read(0, 4), copy.marks()) == (b"ne\xff\xff", ["erased"])
    assert recording.replay(copy, cuts["none"]).block is None
    assert (copy.read(0, 4), copy.marks()) == (b"new!", ["erased", "saved"])
    recording.replay(copy, None)
    assert (copy.read(0, 4), copy.marks()) == (b"old ", [])


def test_points_are_chosen_by_position_kind_and_operation(recording):
    def ids(*at, **options):
        return sorted(point.id for point in recording.points(at, **options))

    assert ids(0.25, "rising@0.99", kind="erase") == ["1:0.25", "1:rising@0.99"]
    assert ids("random", kind="program") == ids("random", ops=(2, 9)) == ["2:random", "3:random"]
    assert set(ids("before", "after", is_live=True)) - set(ids("before", "after")) == {"3:before"}
    assert {point.cut.seed for point in recording.points(["random"], seed=5)} == {5}
    for bad in {"at": []}, {"at": "after"}, {"at": [0]}, {"kind": "read"}, {"ops": (3, 2)}:
        with pytest.raises(vnor.InvalidError):
            recording.points(**bad)


def test_a_long_plan_is_fetched_as_it_is_read(chip):
    recording = chip.record()
    chip.program(0, bytes(4000))
    recording.finish()
    plan, unread = recording.points(), recording.points()
    points = list(plan)
    assert len({point.id for point in points}) == sum(plan.totals.values()) > 4096
    assert collections.Counter(point.point_class for point in points) == +collections.Counter(
        plan.totals)
    assert plan.identical == 1999
    recording.delete()
    assert next(unread) == points[0]
    with pytest.raises(vnor.NotFoundError):
        list(unread)


def test_a_saved_recording_loads_and_a_damaged_one_is_refused(client, other):
    chip = client.create_scratch(part="M29DW323DB", clock="skip")
    cells = random.Random(1).randbytes(3 << 20)
    chip.load(0, cells)
    file = io.BytesIO()
    with chip.record() as recording:
        chip.erase(0)
        with pytest.raises(vnor.StateError):
            recording.save(file)
        info = recording.finish()
        recording.save(file)
    with pytest.raises(vnor.NotFoundError):
        recording.finish()
    loaded = other.recording_load(io.BytesIO(file.getvalue()))
    assert loaded.finish() == info and info.size == file.tell()
    assert loaded.clone("copy").peek(0, len(cells)) == cells
    for damaged in b"", file.getvalue()[:-1]:
        with pytest.raises(vnor.CorruptError):
            other.recording_load(io.BytesIO(damaged))

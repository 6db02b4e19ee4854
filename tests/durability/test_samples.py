"""What an earlier release stored opens whole. Never make a sample anew to pass these."""

import json
import tarfile
from pathlib import Path

import pytest

import vnor
from make_sample import cut_contents, everything_kept, load_recording
from rig import Daemon


def unpack(name, daemon):
    """Puts a sample in the daemon's folder, and returns what was said at the time."""
    with tarfile.open(Path(__file__).with_name(name)) as archive:
        archive.extractall(daemon.folder)
    return json.loads((daemon.folder / "said.json").read_text())


@pytest.fixture(params=["format-1.tar.xz", "format-2.tar.xz", "format-3.tar.xz"])
def sample(request):
    """The daemon on a sample's state folder, a client of it, and what was said at the time."""
    daemon = Daemon()
    said = unpack(request.param, daemon)
    with daemon, vnor.connect(daemon.address) as client:
        yield daemon, client, said


def as_known_then(now, then):
    """Leaves out the keys that later releases have added."""
    if isinstance(then, dict) and isinstance(now, dict):
        return {key: as_known_then(now[key], then[key]) for key in then}
    if isinstance(then, list) and len(now) == len(then):
        return list(map(as_known_then, now, then))
    return now


def assert_holds(chip, said):
    assert as_known_then(everything_kept(chip), said) == said


def test_the_state_folder_opens_whole(sample):
    _, client, said = sample
    assert [info.name for info in client.list()] == [name for name in said if "@" not in name]
    for name in said:
        chip_name, _, snapshot = name.partition("@")
        chip = client.open(chip_name)
        assert_holds(chip.clone(snapshot=snapshot, scratch=True) if snapshot else chip, said[name])


def test_the_exports_import_whole(sample):
    daemon, client, said = sample
    for info in client.list():
        chip = client.import_chip("copy", (daemon.folder / f"{info.name}.snap").read_bytes())
        assert_holds(chip, {**said[info.name], "snapshots": []})
        # That covers what no call shows: the seed's position, unstable bits and the data's age.
        if info.options.clock != "real":
            assert chip.export() == client.open(info.name).export()
        client.delete("copy")


def test_the_chips_go_on_working(sample):
    daemon, client, said = sample
    client.open("worn").restore("young")
    client.open("worn").write(0, b"The newest data")
    daemon.restart()
    assert daemon.vnor("read", "worn", "--length", 15).stdout == "The newest data"
    assert daemon.json("wear", "worn")["blocks"][0]["erases"] == 1


def test_a_chip_without_newer_fields_is_exported_with_its_old_bytes(sample):
    daemon, client, _ = sample
    assert client.open("worn").export() == (daemon.folder / "worn.snap").read_bytes()


@pytest.mark.parametrize("name", ["sample", "custom"])
def test_a_recording_gives_the_same_chip_at_each_cut(name):
    daemon = Daemon()
    unpack("format-2.tar.xz", daemon)
    cuts = json.loads((daemon.folder / f"{name}.json").read_text())
    with daemon, vnor.connect(daemon.address) as client:
        recording = load_recording(client, daemon.folder / f"{name}.recording")
        assert len(cuts) > {"sample": 50, "custom": 10}[name]
        assert [[cut, cut_contents(recording, cut)] for cut, _ in cuts] == cuts


def test_an_endurance_run_goes_on_where_it_was_stopped():
    daemon = Daemon()
    unpack("format-3.tar.xz", daemon)
    with daemon, vnor.connect(daemon.address) as client:
        assert client.open("worn").endure_wait().status == "failed"
        chip = client.open("custom")
        stopped = chip.endure_wait()
        assert (stopped.block, stopped.cycles_done, stopped.cycles) == (130, 1, 5)
        chip.endure_resume()
        assert chip.endure_wait().status == "ok"
        assert [chip.wear().blocks[block].erases for block in (3, 130, 500)] == [5, 5, 5]

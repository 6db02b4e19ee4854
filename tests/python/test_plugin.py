"""Checks the pytest plugin by running pytest on test files like those of users."""

import os
import re
import shlex
import textwrap

import pytest

import vnor
from rig import wait_until


FRESH = """
    @pytest.mark.parametrize("turn", range(4))
    def test_fresh(vnor_chip, vnor_client, turn):
        assert vnor_chip.read(0, 4) == b"\\xff" * 4 and len(vnor_client.list()) == 1
        vnor_chip.write(0, b"used")
        shown = subprocess.check_output('vnor read "$VNOR_CHIP" --length 4', shell=True)
        assert shown == b"used"
        print(vnor_client.address, file=open("addresses", "a"), flush=True)
"""


@pytest.mark.parametrize("workers", [0, 2])
def test_each_test_has_a_fresh_chip_and_each_worker_a_daemon_that_goes(run, tmp_path, workers):
    assert "4 passed" in run(FRESH, f"-n{workers}", "-W", "ignore")
    addresses = set((tmp_path / "addresses").read_text().split())
    assert len(addresses) == max(workers, 1)
    assert not any(os.path.exists(os.path.dirname(address)) for address in addresses)


def test_a_tests_own_chips_go_with_it_and_a_wider_fixtures_stay(run):
    assert "2 passed" in run("""
        @pytest.fixture(scope="module")
        def kept(vnor_daemon):
            with vnor.connect(vnor_daemon) as client:
                yield client.create("kept", part="M29F010B")

        @pytest.mark.parametrize("turn", range(2))
        def test_named(vnor_client, kept, turn):
            with vnor.connect() as client:
                client.create("boot", part="M29F010B")
            assert [info.name for info in vnor_client.list()] == ["boot", "kept"]
            vnor_client.close()
        """)


def test_chips_on_a_shared_daemon_are_left_alone(run, client):
    run("""
        def test_named(vnor_client):
            vnor_client.create("boot", part="M29F010B")
        """, f"--vnor-connect={client.address}")
    assert [info.name for info in client.list()] == ["boot"]


def test_findings_are_seen_after_the_test_has_closed_its_chip(run):
    assert "foreign-command at" in run("""
        def test_closes(vnor_chip):
            with vnor_chip:
                vnor_chip.bus_write(0, 0x12)
        """, "--vnor-check", status=1)


def test_the_daemon_goes_when_pytest_is_killed(run):
    output = run("""
        def test_killed(vnor_daemon):
            print("at", vnor_daemon, flush=True)
            os.kill(os.getpid(), 9)
        """, "-s", status=-9)
    folder = os.path.dirname(re.search(r"at (/\S+)", output)[1])
    assert wait_until(lambda: not os.path.exists(folder))


def test_the_tests_after_the_daemons_death_get_a_new_one_and_new_fixtures(run):
    output = run("""
        import select, socket, struct

        @pytest.fixture(scope="module")
        def kept(vnor_daemon):
            with vnor.connect(vnor_daemon) as client:
                yield client.create("kept", part="M29F010B")
                client.delete("kept")

        @pytest.mark.parametrize("kills", [False, True, False, True, False])
        def test_turn(vnor_daemon, vnor_chip, kept, kills):
            assert vnor_chip.read(0, 1) == kept.read(0, 1) == b"\\xff"
            subprocess.run(["vnor", "info", "kept"], check=True)
            if kills:
                with socket.socket(socket.AF_UNIX) as link:
                    link.connect(vnor_daemon)
                    peer = link.getsockopt(socket.SOL_SOCKET, socket.SO_PEERCRED, 4)
                [pid] = struct.unpack("i", peer)
                ended = os.pidfd_open(pid)
                os.kill(pid, 9)
                select.select([ended], [], [])
        """)
    assert "5 passed, 2 warnings" in output and "the private vnord died" in output


def test_a_daemon_of_ones_own_can_be_used(run, daemon, tmp_path):
    run(FRESH, "--vnor-connect", daemon.address, "-W", "ignore")
    assert set((tmp_path / "addresses").read_text().split()) == {daemon.address}


def test_missing_programs_are_named(monkeypatch, tmp_path):
    monkeypatch.setenv("PATH", str(tmp_path))
    with pytest.raises(vnor.ConnectionError, match="PATH"), vnor.private_daemon():
        pass


def test_options_come_from_the_ini_file_marks_and_parameters(run):
    assert "4 passed" in run("""
        pytestmark = pytest.mark.vnor(seed=7, width=16)

        def test_ini(vnor_chip):
            options = vnor_chip.info().options
            assert (options.part, options.clock, options.seed) == ("M29F160FT", "skip", 7)

        @pytest.mark.vnor(part="M29F400BB", width=8)
        def test_mark(vnor_chip):
            options = vnor_chip.info().options
            assert (options.part, options.width, options.seed) == ("M29F400BB", 8, 7)

        @pytest.mark.parametrize("vnor_chip", ["M29F200FB", {"part": "M29F200FB"}], indirect=True)
        def test_parameter(vnor_chip):
            assert vnor_chip.part.name == "M29F200FB"
        """, ini="vnor_part = M29F160FT")


CARELESS = """
    {mark}
    def test_careless(vnor_chip):
        vnor_chip.load(0, bytes(2))
        for address, data in (0x555, 0xAA), (0x2AA, 0x55), (0x555, 0xA0), (0, 0xFFFF):
            vnor_chip.bus_write(address, data)
"""


@pytest.mark.parametrize("mark, arguments, ini, fails", [
    ("", [], "", False),
    ("", ["--vnor-check"], "", True),
    ("", [], "vnor_check = true", True),
    ("@pytest.mark.vnor_check", [], "", True),
    ("@pytest.mark.vnor_check(False)", ["--vnor-check"], "", False),
    ("@pytest.mark.vnor_check(ignore=['zero-to-one'])", [], "", False),
    ("", ["--vnor-check"], "vnor_ignore = zero-to-one", False),
])
def test_findings_fail_a_test_when_asked_to(run, mark, arguments, ini, fails):
    output = run(CARELESS.format(mark=mark), *arguments, ini=ini, status=int(fails))
    assert ("1 failed" in output and "zero-to-one at" in output) == fails


SWEPT = """
    @pytest.fixture(scope="module")
    def log():
        with open("points", "w") as file:
            yield file

    @pytest.fixture
    def seen():
        return []

    {mark}
    def test_record(vnor_chip, vnor_cut, log, seen):
        print(vnor_cut.point, file=log)
        assert vnor_chip.read(0, 6) == b"\\xff" * 6 and not seen
        seen.append(1)
        vnor_chip.program(16, b"not cut")
        with vnor_cut:
            {work}
        assert vnor_chip.read(0, 2) != bytes(2) or vnor_chip.read(2, 4) == b"data"
"""
SAFE = 'vnor_chip.program(2, b"data"); vnor_chip.program(0, bytes(2))'
UNSAFE = 'vnor_chip.program(0, bytes(2)); vnor_chip.program(2, b"data")'


def points(tmp_path):
    return (tmp_path / "points").read_text().split()


def test_a_sweep_reruns_a_test_afresh_at_every_point(run, tmp_path):
    assert "1 passed" in run(SWEPT.format(mark="", work=SAFE), "--vnor-check")
    first, *cuts, last = points(tmp_path)
    assert first == last == "None"
    assert sorted(cuts) == [f"{operation}:{at}" for operation in (1, 2, 3)
                            for at in ("after", "all-but-one", "before", "one-bit", "random")]


@pytest.mark.parametrize("workers", [0, 1])
def test_a_failing_point_comes_with_the_command_that_replays_it(run, tmp_path, workers):
    source = SWEPT.format(mark="", work=UNSAFE)
    output = run(source, f"-n{workers}", status=1)
    assert "1 failed" in output
    replay = shlex.split(re.search(r"Replay it with:\n *pytest (.*)", output)[1])
    assert replay == ["test_user.py::test_record", "--vnor-cut", "3:random"]
    assert re.search(r"operation 3: program 6174h at 4h \(block 0\), left \w{4}h\n", output)
    tried = len(points(tmp_path)) - 2  # The uncut run and the reported one do not count.
    assert f"The power was cut at 3:random, point {tried} of this run" in output
    assert re.search(rf"test_record: tried {tried} of 15 points: .*; 1 failed\n", output)
    run(source, *replay, status=1)
    assert points(tmp_path) == ["3:random"]


def test_a_sample_is_seeded(run, tmp_path):
    samples = []
    for seed in (1, 1, 3):
        mark = f"@pytest.mark.vnor_sweep(at=[0.1, 0.5, 0.9], sample=4, seed={seed})"
        run(SWEPT.format(mark=mark, work=SAFE))
        samples.append(points(tmp_path)[1:-1])
    assert samples[0] == samples[1] != samples[2] and len(set(samples[0])) == 4


def test_the_work_may_be_another_program_or_leave_an_operation_running(run):
    assert "2 passed" in run("""
        def test_program(vnor_chip, vnor_cut):
            with vnor_cut:
                subprocess.run('vnor erase "$VNOR_CHIP" --block 0', shell=True, check=True)
            assert vnor_chip.is_ready()

        def test_hasty(vnor_chip, vnor_cut):
            with vnor_cut:
                for address, data in (0x555, 0xAA), (0x2AA, 0x55), (0x555, 0xA0), (0, 0):
                    vnor_chip.bus_write(address, data)
        """)


def test_a_sweep_that_proves_nothing_fails(run):
    output = run("""
        runs = []

        def test_unused(vnor_cut):
            pass

        def test_idle(vnor_cut):
            with vnor_cut:
                pass

        def test_broken(vnor_chip, vnor_cut):
            with vnor_cut:
                assert not vnor_cut.point, "a bug of its own"
                vnor_chip.erase(0)

        @pytest.mark.vnor_sweep(at=["before"])
        def test_shrinking(vnor_chip, vnor_cut):
            with vnor_cut:
                vnor_chip.program(0, bytes(2 if vnor_cut.point else 4))

        def test_flaky(vnor_chip, vnor_cut):
            runs.append(1)
            with vnor_cut:
                vnor_chip.erase(0)
            assert len(runs) != 2

        @pytest.mark.vnor_sweep(at=["during"])
        def test_wrong_mark(vnor_cut):
            pass
        """, status=1)
    assert "5 failed, 1 error" in output
    for cause in ("never got through", "nothing to cut", "a bug of its own", "2:before never came",
                  "not repeatable", "'during' is not before, inside"):
        assert cause in output


def test_the_plugin_needs_nothing_that_pytest_7_added(run, tmp_path):
    (tmp_path / "as_pytest_6.py").write_text(textwrap.dedent("""
        import pytest
        for name in ("Stash", "StashKey", "Config", "Parser", "FixtureRequest", "MonkeyPatch"):
            vars(pytest).pop(name, None)
        """))
    output = run(SWEPT.format(mark="", work=SAFE), first=["-p", "as_pytest_6"],
                 PYTEST_DISABLE_PLUGIN_AUTOLOAD="1")
    assert "1 passed" in output


def test_protobufs_own_deprecation_warnings_fail_no_run(run, tmp_path):
    """Debian 13's protobuf gives such warnings while it is imported."""
    (tmp_path / "as_debian_13.py").write_text(textwrap.dedent("""
        import sys, warnings

        class Finder:
            def find_spec(name, path, target=None):
                if name == "google.protobuf.descriptor_pb2":
                    warnings.warn("utcfromtimestamp() is deprecated", DeprecationWarning)

        assert "google.protobuf" not in sys.modules
        sys.meta_path.insert(0, Finder)
        """))
    assert "1 passed" in run("def test_unrelated(): pass", first=["-p", "as_debian_13"],
                             PYTHONWARNINGS="error", PYTEST_DISABLE_PLUGIN_AUTOLOAD="1")

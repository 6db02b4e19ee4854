"""Checks which points the plugin's sweep tries, and what it makes of their outcomes."""

import re
from xml.etree import ElementTree

import pytest

import vnor

# Each run of a test adds its point to a file with the test's name.
LOGGED = """
    def log(request, vnor_cut):
        with open(request.node.name, "a") as file:
            print(vnor_cut.point, file=file)

    def work(chip):
        chip.load(0, b"Z" * 0x4000)
        chip.erase(0)
        chip.program(0, b"record")
        chip.mark("saved")
"""
WORKING = """
    @pytest.mark.vnor_sweep({})
    def test_{}(vnor_chip, vnor_cut, request):
        log(request, vnor_cut)
        with vnor_cut:
            work(vnor_chip)
"""


def working(**marks):
    """Returns a test file with a test of work() for each of the marks."""
    return LOGGED + "".join(WORKING.format(mark, name) for name, mark in marks.items())


@pytest.fixture
def tried(tmp_path):
    return lambda name: [point for point in (tmp_path / f"test_{name}").read_text().split()
                         if point != "None"]


def verdicts(output):
    """Returns the verdict of each test in the output of `pytest -v`."""
    return dict(re.findall(r"^test_user.py::(?:\w+::)?test_(\S+) ([A-Z]+)", output, re.M))


def test_the_points_are_the_planners_and_the_summary_counts_them(run, tried, chip, tmp_path):
    with chip.record() as recording:
        chip.load(0, b"Z" * 0x4000)
        chip.erase(0)
        chip.program(0, b"record")
        chip.mark("saved")
        recording.finish()
        whole, chosen, erases = (
            [point.id for point in recording.points(is_live=True, **options)] for options in (
                {"seed": 9}, {"at": ["one-bit", 0.25], "ops": (2, 3)}, {"kind": "erase"}))
    assert {"1:zeroed-end", "1:rising@0.99", "3:one-bit", "none"} < set(whole)

    output = run(working(whole="seed=9", sample="seed=9, sample=15", budget="seed=9, budget=1e-9",
                         chosen="at=['one-bit', 0.25], ops=(2, 3)", erases="kind='erase'"),
                 "-n1", "--junitxml=report.xml", "-o", "junit_family=xunit1")
    assert (tried("whole"), tried("sample"), tried("budget")) == (whole, whole[:15], whole[:1])
    assert (tried("chosen"), tried("erases")) == (chosen, erases)
    assert ("test_user.py::test_sample: tried 15 of 29 points: 13 of 13 in erases, "
            "2 of 11 at the ends of runs of programs, 0 of 5 in other programs\n") in output
    assert re.search(r"test_budget: tried 1 of 29 points: .*; the budget was spent\n", output)
    report = ElementTree.parse(tmp_path / "report.xml")
    assert report.find(".//*[@name='test_sample']//*[@name='vnor_cut_points']").get("value") == "15"


def test_a_bug_that_needs_one_tear_of_an_erase_is_found(run):
    output = run("""
        @pytest.mark.vnor(unstable=True)
        @pytest.mark.parametrize("bug", ["start", "end", "blank"])
        def test_erase(vnor_chip, vnor_cut, bug):
            vnor_chip.load(0, b"Z" * 0x4000)
            with vnor_cut:
                vnor_chip.mark("erasing \\x1b[2J")
                vnor_chip.erase(0)
            cells = vnor_chip.peek(0, 0x4000)
            assert not {"start": cells[:99] == bytes(99) and cells[-99:] == b"Z" * 99,
                        "end": cells[:99] == b"Z" * 99 and cells[-99:] == bytes(99),
                        "blank": set(cells) == {0xFF} and any(vnor_chip.unstable(0, 0x4000))}[bug]
        """, status=1)
    assert "3 failed" in output and "\x1b" not in output
    for point, words in [("zeroed-start", "zeroed from the start to 1FFFh"),
                         ("zeroed-end", "zeroed from 2000h to the end"),
                         ("blank", "looking blank, with unstable bits")]:
        assert (f"operation 1: erase at 0h (block 0), left {words}, after mark 'erasing \\x1b[2J'\n"
                f"Replay it with:\n    pytest 'test_user.py::test_erase[{point.split('-')[-1]}]' "
                f"--vnor-cut 1:{point}\n") in output


@pytest.mark.parametrize("point, cut", [
    ("1:0.5", {}), ("1:random", {"tear": "random", "seed": 6}),
    ("1:rising@0.99", {"tear": "rising", "fraction": 0.99, "seed": 6})])
def test_one_point_leaves_the_bytes_of_that_cut_and_seed(run, chip, tmp_path, point, cut):
    run("""
        @pytest.mark.vnor_sweep(seed=6)
        def test_erase(vnor_chip, vnor_cut):
            with vnor_cut:
                vnor_chip.erase(0)
            with open("cells", "xb") as file:
                file.write(vnor_chip.peek())
        """, "--vnor-cut", point)
    chip.arm_cut("inside", **cut)
    with pytest.raises(vnor.PowerError):
        chip.erase(0)
    assert (tmp_path / "cells").read_bytes() == chip.peek()


def test_a_test_gets_the_marks_from_before_its_cut(run, tried):
    source = LOGGED + """
    @pytest.mark.vnor_sweep(at=["before", "after"])
    def test_marks(vnor_chip, vnor_cut, request):
        log(request, vnor_cut)
        with vnor_cut:
            for offset in 0, 2:
                vnor_chip.program(offset, b"ok")
                vnor_chip.mark(f"at {offset}")
            vnor_chip.bus_write(0x55, 0x98)  # Only a power cut ends this CFI Query.
        point = vnor_cut.point
        done = point.operation - 1 if point and point.at != "none" else 2
        assert vnor_chip.marks() == ["at 0", "at 2"][:done]
        assert (vnor_chip.info().mode == "Read") == bool(point)
    """
    run(source, VNOR_SWEEP_MARKS="/dev/null")
    assert sorted(tried("marks")) == ["1:after", "1:before", "2:after", "2:before", "none"]
    run(source, "--vnor-cut", "none")
    assert tried("marks")[5:] == ["none"]


def test_the_mark_takes_all_that_it_took_in_the_first_release(run, tried):
    run(working(spelled="at=[0, '.50', 1.0], ops=(1, 1), seed=-1",
                many="at=[n / 100 for n in range(1, 35)], ops=(2, 2), seed='text'"))
    assert sorted(tried("spelled")) == ["1:.50", "1:0", "1:1.0"]
    assert sorted(tried("many")) == sorted(f"2:{n / 100}" for n in range(1, 35))


def test_a_mark_that_selects_nothing_or_makes_no_sense_fails(run):
    output = run(working(empty="ops=(5, 9)", weak="at=['weak']", kind="kind='read'", ops="ops=3",
                         budget="budget='5min'"), status=1)
    assert "2 failed, 3 errors" in output and "not repeatable" not in output
    for cause in ("selects no point", "the tear 'weak'", "`kind` is", "`ops` is", "`budget` is"):
        assert cause in output


def test_each_run_of_a_method_has_a_new_self(run):
    assert "3 passed" in run("""
        import unittest

        def use(self, chip, cut):
            assert sorted(self.calls) == ["fixture", "setup"]
            self.calls.append("test")
            with cut:
                chip.program(0, b"ok")

        def note(self, call):
            vars(self).setdefault("calls", []).append(call)

        class TestPlain:
            def setup_method(self):
                note(self, "setup")

            @pytest.fixture(autouse=True)
            def fixture(self):
                note(self, "fixture")

            @pytest.fixture(autouse=True, scope="class")
            def shared(self, request):
                request.cls.made = getattr(request.cls, "made", 0) + 1

            @pytest.mark.parametrize("turn", range(2))
            def test_method(self, vnor_chip, vnor_cut, request, turn):
                assert request.instance is self and self.made == 1
                use(self, vnor_chip, vnor_cut)

        class TestUnit(unittest.TestCase):
            def setUp(self):
                note(self, "setup")

            @pytest.fixture(autouse=True)
            def fixture(self, vnor_chip, vnor_cut):
                note(self, "fixture")
                self.chip, self.cut = vnor_chip, vnor_cut

            def test_method(self):
                use(self, self.chip, self.cut)
        """)


def test_a_skipped_or_xfailed_point_is_counted_and_hides_no_other(run):
    output = run("""
        pytestmark = pytest.mark.vnor_sweep(at=["before"])

        @pytest.fixture
        def turn(vnor_chip, vnor_cut, request, runs={}):
            '''Gives 0 in the uncut run, then 1 to 3 at the points, and 4 in the logged run.'''
            with vnor_cut:
                vnor_chip.program(0, b"record")
            runs[request.node] = runs.get(request.node, -1) + 1
            return runs[request.node]

        @pytest.mark.parametrize("how", ["skip", "xfail", "mark"])
        def test_later_failure(turn, request, how):
            if turn == 1 and how == "mark":
                request.applymarker(pytest.mark.xfail)
            elif turn == 1:
                getattr(pytest, how)("not here")
            assert turn in (0, 2)

        def test_one(turn):
            if turn == 1:
                pytest.skip("not here")

        def test_all(turn, vnor_cut):
            if vnor_cut.point:
                pytest.skip("nowhere")

        def test_uncut(turn, vnor_cut):
            assert not vnor_cut.point
            pytest.skip("never")

        def test_flaky(turn):
            assert turn != 1
            if turn:
                pytest.skip("not again")

        @pytest.mark.parametrize("strict", [False, True])
        def test_known(turn, vnor_cut, request, strict):
            request.applymarker(pytest.mark.xfail(strict=strict))
            assert str(vnor_cut.point) != "1:before"
        """, "-v", status=1)
    assert verdicts(output) == {
        **{f"later_failure[{how}]": "FAILED" for how in ("skip", "xfail", "mark")}, "one": "PASSED",
        "all": "SKIPPED", "uncut": "SKIPPED", "flaky": "FAILED", "known[False]": "XFAIL",
        "known[True]": "XFAIL"}
    assert dict(re.findall(r"::test_(\S+): tried 3 of 3 points: .*?; (.*)", output)) == {
        "later_failure[skip]": "1 failed; 1 skipped", "later_failure[xfail]": "1 failed; 1 xfailed",
        "later_failure[mark]": "1 failed; 1 xfailed", "one": "1 skipped", "all": "3 skipped",
        "known[False]": "1 xfailed", "known[True]": "1 xfailed"}


def test_a_sweep_leaves_nothing_on_a_shared_daemon(run, client):
    assert "1 failed, 1 passed" in run(working(any="sample=1") + """
        assert not vnor_cut.point

    def test_later(vnor_client):
        assert vnor_client.list() == []
        with pytest.raises(vnor.NotFoundError):
            vnor.Recording(vnor_client, 1).finish()
    """, f"--vnor-connect={client.address}", status=1)


def test_a_daemon_that_cannot_record_is_swept_as_in_the_first_release(run, tried):
    output = run("""
    def call(self, kind, fields, *rest, real=vnor._connection.Connection.call, **options):
        assert kind != "arm_cut" or not (fields["tear"] or fields["seed"]), "an unknown field"
        return real(self, kind, fields, *rest, **options)

    vnor._connection.Connection.call = call
    vnor._connection.Connection.offers = lambda self, kind: kind not in ("record", "plan", "replay")
    """ + working(whole="", sample="sample=3, seed=1", ops="ops=(4, 9)", tear="at=['one-bit']",
                  kind="kind='erase'"), "-v", status=1)
    assert [name for name, verdict in verdicts(output).items() if verdict != "PASSED"] == [
        "tear", "kind"]
    assert tried("whole") == [f"{operation}:{at}" for operation in (1, 2, 3, 4)
                              for at in ("before", "0.5", "after")]
    assert (tried("sample"), tried("ops")) == (["1:0.5", "1:after", "4:before"], tried("whole")[9:])
    assert "test_sample: tried 3 of 12 points; the daemon cannot record" in output
    assert "need a daemon that can record" in output

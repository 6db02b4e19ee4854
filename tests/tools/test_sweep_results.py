"""How a sweep's results are grouped, printed, drawn and merged, seen through `vnor merge`."""

import json
import random
import re
import subprocess
from html.parser import HTMLParser
from pathlib import Path
from xml.etree import ElementTree

import pytest

from spellings import SPELLINGS

STATUS_1 = "the check exited with status 1"
NASTY = "</pre><script>x</script>\"'&amp;]]>\x1b[2J\x9b"
ERROR = {"error": {"status": "system", "message": "the disk is full"}}


@pytest.fixture(autouse=True)
def in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def failure(operation, output="it broke\n", position="after", **changes):
    cut = f"{operation}:{position}"
    return {"cut": cut, "reason": STATUS_1, "output": output, "replay": f"vnor sweep --only {cut}",
            "operation": operation, "is_erase": False, "offset": 0x4000, "block": 1,
            "description": f"operation {operation}: program EAh", **changes}


def finding(cut, points):
    return {"id": "zero-to-one", "points": points, "cut": cut, "text": f"seen at {cut}",
            "replay": f"vnor sweep --only {cut}"}


def result(*failures, shard=None, **changes):
    return {"name": "boot", "part": "M29F800DB", "operations": 100, "erases": 2, "marks": 3,
            "points": 60, "identical": 0, "repeatable": True, "passed": 7, "failed": len(failures),
            "seed": 0, "depth": 1, "recording": None, "plan": "p", "stopped": None,
            "shard": shard and {"index": shard[0], "count": shard[1]}, "elapsed_ns": 10**9,
            "coverage": {"erases": {"points": 10, "tried": 5},
                         "run_ends": {"points": 20, "tried": 2},
                         "rest": {"points": 30, "tried": 0}},
            "failures": list(failures), "findings": [], **changes}


def run(*arguments, status=1, **options):
    done = subprocess.run(["vnor", "merge", *arguments], capture_output=True, text=True,
                          timeout=120, **options)
    assert done.returncode == status, (done.stdout, done.stderr)
    return done


def merge(results, *options, status=1):
    """Merges the results from the files 1.json, 2.json and so on."""
    names = [f"{index + 1}.json" for index in range(len(results))]
    for name, each in zip(names, results):
        Path(name).write_text(json.dumps(each))
    return run(*names, *options, status=status)


def merged(*results, status=1):
    return json.loads(merge(results, "--json", status=status).stdout)


def groups_of(*outputs):
    return merged(result(*(failure(i + 1, text) for i, text in enumerate(outputs))))["groups"]


class Page(HTMLParser):
    def __init__(self, *results, status=1):
        super().__init__()
        self.source = merge(results, "--html", "-", status=status).stdout
        self.tags, self.text = [], ""
        self.feed(self.source)

    def handle_starttag(self, tag, attrs):
        self.tags.append((tag, dict(attrs)))

    def handle_data(self, data):
        self.text += data

    def shapes(self, paint, colour):
        """The numbers of each box (x, bottom, width, height) or dot (x, y) of one colour."""
        path, = (each["d"] for _, each in self.tags if each.get(paint) == f"var(--{colour})")
        return [[int(number) for number in re.findall(r"\d+", shape)[:4 if paint == "fill" else 2]]
                for shape in path.split("M")[1:]]


# ---- Groups ----

def test_206_failures_with_six_causes_make_six_groups():
    rng = random.Random(1)
    causes = [
        (90, lambda: f"mounted in {rng.random():.3f}s\nopen file{rng.randrange(99)}: -10002\n"),
        (50, lambda: f"open file{rng.randrange(99)}: -10011\nFAILED\n"),
        (30, lambda: f"byte {rng.randrange(4096):#x} is {rng.randrange(256):x}, not "
                     f"{rng.randrange(256):02X}h\n1 of {rng.randrange(9)} tests failed\n"),
        (20, lambda: f"bad header: {rng.randbytes(rng.randrange(1, 9)).hex(' ')}\n"),
        (10, lambda: "check: gc.c:120: clean: Assertion `free > 0' failed.\nAborted\n"),
        (6, lambda: "check: gc.c:245: clean: Assertion `free > 0' failed.\nAborted\n"),
    ]
    indexes = [index for index, (count, _) in enumerate(causes) for _ in range(count)]
    rng.shuffle(indexes)
    total = merged(result(*(failure(i + 1, causes[cause][1]()) for i, cause in enumerate(indexes))))
    assert [group["count"] for group in total["groups"]] == [count for count, _ in causes]
    assert [each["group"] for each in total["failures"]] == indexes
    assert total["groups"][0]["symptom"] == f"{STATUS_1}: open file#: -10002"
    assert "gc.c:120: clean" in total["groups"][4]["symptom"]
    assert total["groups"][3]["symptom"] == f"{STATUS_1}: bad header: #"


@pytest.mark.parametrize("one, other", [
    ("lost 12-19 of file-3", "lost 7-8 of file-44"),
    ("read ff at 0x7ffe12", "read be at 0xABC"),
    ("left FFh at 4371h", "left 0Ah at Ch"),
    ("got [1, 2, 3]", "got [255]"),
    (r"got b'\xffa\'b' here", "got b\"'z\" here"),
    ("no /tmp/vnor-sweep-Qx3kZp/log", "no /tmp/vnor-sweep-mmTTuv/log"),
    ("wrong:\n00000000  67 68  |gh|\n00000002\n", "wrong:\n00000000: 7879  xy\n"),
    ("SUMMARY: AddressSanitizer: SEGV a.c:3\nthis", "SUMMARY: AddressSanitizer: SEGV a.c:3\nthat"),
    ("x" * 5000 + "1", "x" * 5000 + "2"),
    ("", "FAILED\n\n"),
], ids=range(10))
def test_what_varies_does_not_split_a_group(one, other):
    assert len(groups_of(one, other)) == 1


@pytest.mark.parametrize("one, other", [
    ("error -5", "error -84"),
    ("-5", "-84"),
    ("mount: errno=5", "mount: errno=28"),
    ('assertion "n" failed: file "a.c", line 3', 'assertion "n" failed: file "a.c", line 4'),
    ('  File "a.py", line 3, in f\n    assert n\nAssertionError\n',
     '  File "a.py", line 4, in f\n    assert n\nAssertionError\n'),
    ("ошибка", "сбой"),
], ids=range(6))
def test_codes_and_places_in_the_source_do_split_a_group(one, other):
    assert len(groups_of(one, other)) == 2


@pytest.mark.parametrize("trailer", [
    "FAIL", "Aborted (core dumped)", "Segmentation fault", "=== 1 failed, 2 passed in 0.12s ===",
    "5 Tests 1 Failures 0 Ignored\r", "run.sh: line 3:  4711 Aborted   ./check", "-----",
    "make: *** [Makefile:2: check] Error 1", "\x1b[1;31mFAILED\x1b[0m"])
def test_a_trailer_does_not_hide_the_line_before_it(trailer):
    group, = groups_of(f"starting\nthe log is empty\n{trailer}\n")
    assert group["symptom"] == f"{STATUS_1}: the log is empty"


def test_a_reason_keeps_its_status_but_not_its_operation():
    reasons = [STATUS_1, "the check exited with status 2", "it ended in its operation 3",
               "it ended in its operation 4"]
    total = merged(result(*(failure(i + 1, reason=text) for i, text in enumerate(reasons))))
    assert [each["group"] for each in total["failures"]] == [1, 2, 0, 0]


# ---- Text ----

def test_the_report_explains_each_group_and_what_was_covered():
    failures = [failure(operation) for operation in (12, 13, 14, 40, 42, 44, 46, 48, 50)]
    uncut = {**failure(0, ""), "cut": "none", "offset": None, "block": None, "description": ""}
    one = result(uncut, *failures, failure(12, position="before"), stopped="budget",
                 findings=[finding("5:after", 3)])
    assert merge([one]).stdout == f"""\
FAILED cut 12:before: {STATUS_1}
  operation 12: program EAh
  | it broke
  10 failures have this symptom, at operations 12-14, 40, 42, 44, 46 and 2 more ranges
  replay: vnor sweep --only 12:before
FAILED without a cut: {STATUS_1}
  1 failure has this symptom
  replay: vnor sweep --only 0:after
FINDING cut 5:after: zero-to-one, caused by 3 checks
  seen at 5:after
  replay: vnor sweep --only 5:after
tried 5 of 10 points in erases
tried 2 of 20 points at the ends of runs of programs
tried 0 of 30 points in other programs
the sweep stopped early, because its --budget was spent
7 passed, 11 failed
"""


def test_a_replay_has_no_coverage_to_report():
    nothing = dict.fromkeys(("erases", "run_ends", "rest"), {"points": 0, "tried": 0})
    assert merge([result(coverage=nothing)], status=0).stdout == "7 passed, 0 failed\n"


def test_many_groups_are_cut_short_except_in_json():
    many = result(*(failure(i, f"error -{i}") for i in range(1, 101)))
    text = merge([many]).stdout
    assert text.count("FAILED") == 12 and "88 more groups with 88 failures; --json" in text
    assert "50 more groups" in Page(many).text
    assert len(merged(many)["groups"]) == 100


def test_users_text_stays_text_in_every_report():
    texts = dict.fromkeys(("cut", "reason", "output", "replay", "description"), NASTY)
    findings = [{**dict.fromkeys(("id", "cut", "text", "replay"), NASTY), "points": 1}]
    results = [result(failure(1, **texts), name=NASTY, findings=findings),
               {"error": {"message": NASTY}}]
    done, page = merge(results, "--junit", "r.xml"), Page(*results)
    assert not re.search("[\x1b\x9b]", done.stdout + done.stderr + page.source)
    assert page.text.count(r"""</pre><script>x</script>"'&amp;]]>\x1b[2J""") == 11
    assert "script" not in dict(page.tags)
    case = ElementTree.parse("r.xml").find("testsuite/testcase")
    assert case.get("classname").startswith("sweep.</pre>") and "]]>" in case.get("name")


# ---- The page ----

def test_the_page_draws_only_the_used_blocks_and_marks_failures_on_their_operations():
    activity = [[1, 1, 0x4000, 0x2000, True], [2, 2, 0x5000, 2, False], [3, 3, 0xF8000, 2, False]]
    page = Page(result(failure(1, "torn", is_erase=True), failure(3, offset=0xF8000),
                       operations=3, activity=activity))
    assert re.findall(r"block \d+, \w+|\d+ unused blocks", page.text) == [
        "block 1, 004000h", "16 unused blocks", "block 18, 0F0000h"]
    (erase,), (low, high) = page.shapes("fill", "erase"), page.shapes("fill", "program")
    assert erase[0] < low[0] < high[0] and high[1] < erase[1] - erase[3] < low[1] < erase[1]
    for colour, (left, bottom, width, height) in ("g0", erase), ("g1", high):
        (x, y), = page.shapes("stroke", colour)
        assert abs(x - left - width / 2) <= 2 and abs(y - bottom + height / 2) <= 2
    assert not re.search(r"src=|href=\"[^#]|url\(|@import", page.source)


def test_the_page_names_the_extended_block_and_needs_no_activity():
    page = Page(result(failure(5, offset=4 << 20), part="M29DW323DB"))
    assert "Extended Block" in page.text and len(page.shapes("stroke", "g0")) == 1
    assert "7 passed, 0 failed" in Page(result(), status=0).text


def test_the_page_stays_small_however_many_points_fail_and_still_shows_a_rare_group():
    count = 20_000
    failures = (failure(i + 1, f"error -{i % 3}" if i != 9999 else "rare", offset=i * 2)
                for i in range(count))
    activity = [[i + 1, i + 1, i * 2, 2, False] for i in range(count)]
    page = Page(result(*failures, operations=count, activity=activity))
    assert len(page.source) < 60_000 and len(page.shapes("stroke", "g3")) == 1


# ---- Merging ----

def test_shards_add_up_in_any_order_and_from_one_stream():
    shards = [
        result(failure(9), failure(10, position="0.5,10:after"), shard=(1, 3),
               findings=[finding("10:after", 2)]),
        result(failure(10, position="0.5,2:after"), shard=(2, 3), repeatable=False,
               findings=[finding("9:after", 1)], activity=[[1, 9, 0, 18, False]]),
        result(failure(10, position="before"), failure(10), shard=(3, 3), stopped="budget")]
    total = merged(*shards)
    assert [each["cut"] for each in total["failures"]] == [
        "9:after", "10:before", "10:0.5,2:after", "10:0.5,10:after", "10:after"]
    assert [(group["count"], group["operations"]) for group in total["groups"]] == [(5, [[9, 10]])]
    expected = {"passed": 21, "failed": 5, "points": 60, "repeatable": False, "stopped": "budget",
                "shard": None, "findings": [finding("9:after", 3)],
                "activity": shards[1]["activity"]}
    assert {key: total[key] for key in expected} == expected
    assert total["coverage"]["erases"] == {"points": 10, "tried": 15}
    stream = "\n".join(json.dumps(each, indent=2) for each in reversed(shards))
    assert json.loads(run("-", "--json", input=stream).stdout) == total
    assert merged(shards) == merged(total) == total


def test_missing_shards_fail_until_a_later_merge_adds_them():
    shards = [result(shard=(index, 5)) for index in range(1, 6)]
    done = merge([shards[0], shards[3]], "--json", "--html", "p.html")
    for text in done.stderr, Path("p.html").read_text():
        assert "shards 2-3, 5 of 5 are missing" in text
    some = json.loads(done.stdout)
    assert "shard 5 of 5 is missing" in merge([some, *shards[1:3]]).stdout
    assert merged(shards[4], some, *shards[1:3], status=0)["passed"] == 35
    assert "shard 4 of 5 is given twice" in merge([some, shards[3]]).stderr


@pytest.mark.parametrize("second, cause", [
    (ERROR, "2.json: a shard ended with an error: the disk is full"),
    (result(shard=(2, 2), stopped="interrupt"), "2.json: shard 2 was interrupted")])
def test_a_shard_that_did_not_finish_fails_every_report_and_every_later_merge(second, cause):
    done = merge([result(shard=(1, 2)), second], "--json", "--junit", "r.xml")
    assert cause in done.stderr and cause in merge([json.loads(done.stdout)]).stdout
    assert cause in [each.get("message") for each in ElementTree.parse("r.xml").iter("failure")]


def test_junit_has_each_failure_and_one_case_for_the_passes():
    merge([result(failure(2), shard=(1, 2)), result(failure(1), shard=(2, 2))], "--junit", "r.xml")
    suite = ElementTree.parse("r.xml").find("testsuite")
    assert (suite.get("tests"), suite.get("failures")) == ("3", "2")
    assert [case.get("name") for case in suite] == [
        "cut 1:after", "cut 2:after", "the cuts that passed"]
    assert suite[0][0].text.endswith("program EAh\nreplay: vnor sweep --only 1:after")


OLD_KEYS = "name", "operations", "erases", "points", "repeatable", "passed", "failed", "failures"


@pytest.mark.parametrize("second, cause", [
    (result(shard=(2, 2), plan="q"), "2.json: this result is of another sweep"),
    (result(shard=(2, 3)), "2.json: this result is of a sweep in 3 shards"),
    (result(shard=(1, 2)), "shard 1 of 2 is given twice: in 1.json and in 2.json"),
    (result(shard=(3, 2)), "2.json: there is no shard 3 of 2"),
    (result(shard=(2, 2**62)), "2.json: a sweep of more than 1000000 shards"),
    (result(shards={"count": 2, "missing": [[1, 9]]}), "2.json: there is no shard 9 of 2"),
    ({key: result()[key] for key in OLD_KEYS}, "2.json: this result is from vnor 1.0.0"),
    ({"chips": []}, "2.json: this is not a result of 'vnor sweep --json'"),
    ([], "2.json holds no result"),
    ([ERROR, result(passed=-1)], '2.json: result 2: "passed": expected a whole number'),
    (result(failure(1), failed=0), '2.json: "failed" is 0, but "failures" has 1 item'),
    (result(failure(1, None)), '2.json: "failures": item 1: "output": expected a string'),
    (result(coverage={}), '2.json: "coverage": "erases": this key is missing'),
    (result(activity=[[1, 2]]), '2.json: "activity": item 1: expected 5 items'),
    (result(part="X"), "2.json: unknown part 'X'"),
    (result(stopped="bored"), "2.json: \"stopped\": 'bored' is not a reason"),
], ids=range(16))
def test_a_wrong_result_is_refused_with_its_file_and_cause(second, cause):
    Path("p.html").write_text("the earlier page")
    done = merge([result(shard=(1, 2)), second], "--html", "p.html")
    assert cause in done.stderr and not done.stdout
    assert Path("p.html").read_text() == "the earlier page"


@pytest.mark.parametrize("text, cause", [
    ("", "<stdin> holds no result"),
    (json.dumps(result())[:-30], "<stdin>:1: the result is cut short"),
    (json.dumps(result()) + "\n7 passed, 0 failed\n", "<stdin>:2: expected the JSON of"),
    (json.dumps(ERROR), "<stdin>: a shard ended with an error: the disk is full"),
], ids=range(4))
def test_input_without_whole_results_is_refused(text, cause):
    assert cause in run("-", input=text).stderr


@pytest.mark.parametrize("spelling", sorted(set(SPELLINGS) - {"lower", "upper"}))
def test_a_file_may_be_saved_in_any_way(spelling):
    one = result(failure(1, "größe"))
    Path("r.json").write_bytes(SPELLINGS[spelling](json.dumps(one, indent=1, ensure_ascii=False)))
    assert json.loads(run("r.json", "--json").stdout) == merged(one)


def test_a_rare_blank_in_a_replay_command_is_kept():
    one = result(failure(1, replay="cat 'a\u00a0b'"))
    assert "cat 'a\u00a0b'" in run("-", input=json.dumps(one, ensure_ascii=False)).stdout


def test_text_in_a_legacy_code_page_is_not_lost_silently():
    Path("r.json").write_text(json.dumps(result(name="größe"), ensure_ascii=False), "cp1252")
    assert "r.json:1: some text is not Unicode" in run("r.json", status=0).stderr

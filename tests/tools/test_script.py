"""`vnor script`: the language, its reports, and what it may do to a user's chip."""

import pytest

from spellings import SPELLINGS

CHIP = "chip M29F800DB\n"
PROGRAM = "write 555 AA  2AA 55  555 A0  8000 12AB\npoll 8000\n"
ERASE = "write 555 AA  2AA 55  555 80  555 AA  2AA 55  8000 30\n"


def script(daemon, text, *options, status=0):
    return daemon.vnor("script", *options, "-", input=text, status=status)


def test_every_spelling_gives_the_same_result(daemon):
    text = "case one # a comment\nchip M29F800DB timing=max\n" + PROGRAM + "wait 1us\nread 8000\n"
    for name, spell in SPELLINGS.items():
        done = daemon.vnor("script", "-", input=spell(text), text=False)
        assert done.stdout == b"12AB\n1 passed, 0 failed\n", name


def test_numbers_take_every_form(daemon):
    script(daemon, CHIP + PROGRAM + "read 0x8000 12abh\nread 8000H 0X200/F00h\n"
           + "wait 0.8s\nwait 50 us\nwait 1\u00b5s\n")


def test_a_bare_read_prints_as_wide_as_the_bus(daemon):
    done = script(daemon, CHIP + "read 0\npin BYTE low\nread 0\n")
    assert done.stdout == "FFFF\nFF\n1 passed, 0 failed\n"


@pytest.mark.parametrize("statements, complaint", [
    ("read 0 12", "read 0: expected 0012, read FFFF"),
    ("read 0 0/80", "read 0: expected 0000/0080, read FFFF"),
    ("toggle 0 40/40", "toggle 0: expected 0040/0040, read FFFF then FFFF"),
    ("busy", "expected busy, but RB is released"),
    (ERASE + "wait 1us\nready", "expected ready, but RB is low"),
    ("erases 3 1", "erases 3: expected 1, counted 0"),
    ("power off\nwrite 0 0\nread 0 0", "read 0: expected 0000, read FFFF (the chip has no power)"),
])
def test_a_failure_names_its_place_and_the_run_goes_on(daemon, tmp_path, statements, complaint):
    path = tmp_path / "s.bus"
    path.write_text(f"case first\n{CHIP}{statements}\nread 0\ncase second\n{CHIP}read 0 FFFF\n")
    line = 3 + statements.count("\n")
    assert daemon.vnor("script", path, status=1).stdout == (
        f"{path}:{line}: first: {complaint}\n1 passed, 1 failed\n")


@pytest.mark.parametrize("line, complaint", [
    ("wirte 0 0", "did you mean 'write'"),
    ("write 555", "expected 'write ADDR DATA"),
    ("write 0 10000", "more than 16 bits"),
    ("read 100000000", "more than 32 bits"),
    ("read 5G", "not a hexadecimal number"),
    ("read 0 1/", "not a hexadecimal number"),
    ("read 0 1 2", "expected 'read ADDR"),
    ("wait 5", "not a duration"),
    ("wait 400d", "at most 365 days"),
    ("pin RP vpp", "not low, high or vid"),
    ("pin X low", "not RP"),
    ("power 5", "a voltage such as 3.0V"),
    ("protect 19", "only blocks 0 to 18"),
    ("fault program 1", "expected 'fault erase BLOCK'"),
    ("chip M29F800DB", "comes once"),
    ("case bare", "has no chip"),
    ("\0read 0", "unknown statement"),
])
def test_a_syntax_error_is_reported_before_anything_runs(daemon, line, complaint):
    done = script(daemon, CHIP + "read 0\n" + line + "\n", status=1)
    assert done.stdout == ""
    assert "<stdin>:3: " in done.stderr and complaint in done.stderr


def test_a_wrong_chip_statement_gets_a_suggestion(daemon):
    assert "mean M29F800DB" in script(daemon, "chip M29F80DB", status=1).stderr
    assert "'width'" in script(daemon, "chip M29F800DB widht=8", status=1).stderr
    assert "--chip" in script(daemon, "read 0", status=1).stderr


def test_an_empty_file_does_not_pass(daemon):
    assert "empty" in script(daemon, "\n", status=1).stderr


def test_a_pin_that_the_part_lacks_fails_at_its_line(daemon):
    done = script(daemon, "chip M29F010B\nread 0\nread 1\npin RP low\nread 2\n", status=1)
    assert done.stdout.startswith("FF\nFF\n<stdin>:4: ") and "RP" in done.stdout


def test_a_brown_out_locks_writes_out(daemon):
    script(daemon, CHIP + "power 3.0V\n" + PROGRAM + "power 5000 mV\nwait 50us\nread 8000 FFFF\n"
           + "power 4.6V\n" + PROGRAM + "read 8000 12AB\n")


def test_the_erase_window_is_met_on_the_real_clock(either_path):
    script(either_path, "chip M29F800DB clock=real speed=100\n" + ERASE
           + "read 8000 0/8\nwrite 10000 30\npoll 8000\nerases 4 1\nerases 5 1\n")


@pytest.mark.parametrize("clock", ["real", "virtual"])
def test_nothing_runs_on_a_users_chip_after_a_failure(either_path, clock):
    either_path.vnor("create", "c", "--part", "M29F800DB", "--clock", clock)
    script(either_path, "read 0 0\n" + PROGRAM, "--chip", "c", status=1)
    script(either_path, "read 8000 FFFF\n" + PROGRAM, "--chip", "c")
    assert either_path.image("c").read_bytes()[0x10000:0x10002] == b"\xab\x12"


def test_a_case_for_another_chip_does_not_run_on_the_users(daemon):
    daemon.vnor("create", "c", "--part", "M29F800DB")
    script(daemon, CHIP + "read 0 FFFF", "--chip", "c")
    assert "M29F010B" in script(daemon, "chip M29F010B", "--chip", "c", status=1).stderr
    assert "x8" in script(daemon, "chip M29F800DB width=8", "--chip", "c", status=1).stdout


def test_a_poll_of_an_endless_operation_fails(daemon):
    daemon.vnor("create", "c", "--part", "M29F800DB", "--clock", "virtual")
    daemon.vnor("fault", "add", "c", "hang", "--offset", "0x10000")
    assert ":2: poll 8000" in script(daemon, PROGRAM, "--chip", "c", status=1).stdout


def test_json_holds_reads_and_failures(daemon):
    assert daemon.json("script", "-", input=f'case "\u00e9"\n{CHIP}read 2\nbusy\n', status=1) == {
        "passed": 0, "failed": 1,
        "cases": [{"file": "<stdin>", "line": 1, "title": '"\u00e9"', "passed": False,
                   "reads": [{"line": 3, "address": 2, "data": 0xFFFF}],
                   "failure": {"line": 4, "message": "expected busy, but RB is released"}}]}


def test_a_script_may_be_longer_than_a_batch(daemon):
    script(daemon, CHIP + "toggle 0 0/40\n" * 500_001 + PROGRAM + "read 8000 12AB\n")

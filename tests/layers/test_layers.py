"""Dependencies run one way between folders, and the daemon's files form no large circle."""
import os
import subprocess
from pathlib import Path

import pytest

import layers

ROOT = Path(__file__).resolve().parents[2]
MAX_CIRCLE = 4


@pytest.fixture(scope="module")
def objects():
    return layers.built_objects(ROOT, Path(os.environ["VNOR_BUILD_DIR"]))


@pytest.fixture(scope="module")
def uses(objects):
    return layers.symbol_uses(objects)


def large_circles(uses):
    return [circle for circle in layers.circles(uses, "daemon/") if len(circle) > MAX_CIRCLE]


def test_includes_run_one_way():
    assert ("daemon/server.c", "daemon/server.h") in layers.includes(ROOT)
    assert layers.forbidden_includes(ROOT) == []


def test_calls_run_one_way(uses):
    assert ("daemon/main.c", "server_start", ["daemon/server.c"]) in uses
    assert layers.forbidden_calls(uses) == []


def test_no_circle_of_calls_in_the_daemon_is_large(uses):
    assert large_circles(uses) == []


def test_the_daemon_keeps_its_assertions_in_every_build(objects):
    assert b"__assert_fail" in subprocess.check_output(["nm", objects["daemon/chips/scheduler.c"]])


# ---- The checks find what is planted ----

def plant(root, files):
    for name, text in files.items():
        (root / name).parent.mkdir(parents=True, exist_ok=True)
        (root / name).write_text(text)


def uses_of_calls(root, calls):
    """Compiles files that each define one function and call another: {file: (defines, calls)}."""
    plant(root, {name: f"void {callee}(void); void {own}(void) {{ {callee}(); }}"
                 for name, (own, callee) in calls.items()})
    objects = {name: (root / name).with_suffix(".o") for name in calls}
    for name, output in objects.items():
        subprocess.run(["cc", "-c", root / name, "-o", output], check=True)
    return layers.symbol_uses(objects)


@pytest.mark.parametrize("user, header", [
    ("daemon/chips/a.c", "daemon/net/b.h"),
    ("daemon/requests/a.c", "daemon/chips/direct/private.h"),
    ("lib/chip/a.c", "lib/driver/b.h"),
    ("lib/unlisted/a.c", "lib/base/b.h"),
    ("store/a.h", "proto/b.h"),
    ("client/cli/a.c", "lib/base/error.h"),
])
def test_a_forbidden_include_is_found(tmp_path, user, header):
    plant(tmp_path, {user: f'#include "{header}"\n', header: "", "lib/base/error.c": ""})
    assert layers.forbidden_includes(tmp_path.resolve()) == [f"{user} includes {header}"]


@pytest.mark.parametrize("user, definer", [
    ("daemon/chips/a.c", "daemon/requests/b.c"),
    ("client/cli/a.c", "client/libvnor/b.c"),
])
def test_a_forbidden_call_is_found(tmp_path, user, definer):
    uses = uses_of_calls(tmp_path, {user: ("first", "second"), definer: ("second", "elsewhere")})
    assert layers.forbidden_calls(uses) == [f"{user} uses second of {definer}"]


@pytest.mark.parametrize("size", [MAX_CIRCLE, MAX_CIRCLE + 1])
def test_a_circle_is_found_once_it_is_large(tmp_path, size):
    calls = {f"daemon/net/{i}.c": (f"f{i}", f"f{(i + 1) % size}") for i in range(size)}
    assert large_circles(uses_of_calls(tmp_path, calls)) == [tuple(calls)] * (size > MAX_CIRCLE)

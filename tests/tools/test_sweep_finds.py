"""The sweep finds the classic power-cut bugs of stores.c with any seed, and passes their cures."""

import subprocess

import pytest

SEEDS = range(16)
# Each store has the chip's options, the sweep's options, and the tears that must find its bug.
STORES = {
    "header-first": ([], [], {"zeroed-end"}),
    "header-last": ([], [], {"zeroed-start"}),
    "flag": ([], [], {"one-bit", "all-but-one"}),
    "blank-check": (["--unstable"], [], {"weak"}),
    "one-erase": ([], ["--sample", 20], {"zeroed-end"}),
}


def sweep(daemon, store, version, seed, status):
    chip_options, options, _ = STORES[store]
    name, program = f"{version}{seed}", f"test-stores {store} {version}"
    daemon.vnor("create", name, "--part", "M29F800DB", "--clock", "skip", "--seed", seed,
                "--width", 8 if seed % 2 else 16, *chip_options)
    subprocess.run(f"{program} prepare".split(), env={**daemon.env, "VNOR_CHIP": name}, check=True)
    return daemon.json("sweep", name, "--record", f"{program} run", "--check", f"{program} check",
                       "--seed", seed, "--save", daemon.folder / "recording", *options,
                       status=status)


@pytest.mark.parametrize("store", STORES)
def test_the_bug_is_found_with_every_seed(daemon, store):
    for seed in SEEDS:
        result = sweep(daemon, store, "buggy", seed, status=1)
        assert STORES[store][2] & {each["cut"].split(":")[1] for each in result["failures"]}, seed
        assert result["passed"] > 0


@pytest.mark.parametrize("store", STORES)
def test_the_cure_passes(daemon, store):
    for seed in SEEDS[:2]:
        assert sweep(daemon, store, "cured", seed, status=0)["passed"] > 0


def test_a_sample_of_20_has_the_one_erase_among_10000_programs(daemon):
    result = sweep(daemon, "one-erase", "buggy", 0, status=1)
    assert result["operations"] > 10_000 and result["erases"] == 1
    assert result["passed"] + result["failed"] == 20
    assert result["coverage"]["erases"]["tried"] == result["coverage"]["erases"]["points"]

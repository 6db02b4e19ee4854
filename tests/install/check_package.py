"""Checks the real package. `./dev package --check` runs this, because it is too slow for CI."""

import subprocess

from hardening import missing_hardening
from rig import BUILD

[PACKAGE] = BUILD.glob("vnor_*.deb")


def test_lintian_misses_only_the_licence():
    """The project's owner has not chosen a licence, so there is no copyright file."""
    done = subprocess.run(["lintian", "--allow-root", "--tag-display-limit", "0", PACKAGE],
                          text=True, stdout=subprocess.PIPE)
    assert [line for line in done.stdout.splitlines() if not line.startswith("N:")] == [
        "E: vnor: no-copyright-file"]


def test_every_binary_is_hardened(tmp_path):
    subprocess.run(["dpkg-deb", "--extract", PACKAGE, tmp_path], check=True)
    binaries = [path for path in tmp_path.rglob("*") if path.is_file() and not path.is_symlink()
                and path.read_bytes().startswith(b"\x7fELF")]
    missing = {path.name.partition(".")[0]: missing_hardening(path) for path in binaries}
    # libvnor-window defines functions of libc, which the fortified headers would replace.
    assert missing == {"vnor": [], "vnord": [], "libvnor": [], "libvnor-chip": [],
                       "libvnor-window": ["fortified calls"]}

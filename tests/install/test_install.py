"""Checks what `cmake --install` gives to a user who does not have the checkout."""

import os
import re
import shutil
import subprocess
from pathlib import Path

import pytest

from rig import BUILD, SOURCE

HERE = Path(__file__).parent
SIGNATURE = "0020 2258\n"

LIBVNOR_HEADERS = ["vnor-firmware", "vnor-mapping", "vnor-recording"]


@pytest.fixture
def run(tmp_path, installed_env):
    def run_outside(*command, **variables):
        return subprocess.run(command, cwd=tmp_path, env={**installed_env, **variables}, text=True,
                              check=True, stdout=subprocess.PIPE, timeout=120).stdout
    return run_outside


@pytest.fixture
def consumer(tmp_path):
    shutil.copytree(HERE / "consumer", tmp_path, dirs_exist_ok=True)
    for source in tmp_path.glob("*.c"):
        shutil.copy(source, source.with_suffix(".cpp"))


def test_everything_is_there(prefix):
    for pattern in ("bin/vnor", "bin/vnord", "include/vnor.h", "include/vnor-chip.h",
                    "include/vnor-recording.h",
                    "share/vnor/vnor.proto", "share/man/man1/vnor.1", "share/man/man8/vnord.8",
                    "share/bash-completion/completions/vnor", "lib/sysusers.d/vnor.conf",
                    "lib*/**/libvnor.so.1.*", "lib*/**/libvnor-chip.so.1.*"):
        assert list(prefix.glob(pattern)), pattern


def test_pkg_config_leads_to_every_example(run):
    installed = Path(run("pkg-config", "--variable=examplesdir", "vnor").strip())
    examples = SOURCE / "client/examples"
    sources = [path for path in examples.rglob("*") if path.is_file()
               and path.name != "CMakeLists.txt" and path.suffix != ".pyc"]
    assert sources
    for source in sources:
        copy = installed / source.relative_to(examples)
        assert copy.read_bytes() == source.read_bytes()
        assert os.access(copy, os.X_OK) == os.access(source, os.X_OK), copy


def test_nothing_lands_outside_the_prefix(run, tmp_path):
    run("cmake", "--install", BUILD, "--prefix", "/opt/vnor", DESTDIR=str(tmp_path))
    assert list(tmp_path.glob("*")) + list(tmp_path.glob("*/*")) == [
        tmp_path / "opt", tmp_path / "opt/vnor"]
    unit = tmp_path / "opt/vnor/lib/systemd/system/vnord.service"
    assert "\nExecStart=/opt/vnor/bin/vnord " in unit.read_text()


def test_the_programs_run_on_the_installed_library(run, prefix):
    assert str(prefix) in re.search(r"libvnor\.so\.1 => (.*)", run("ldd", prefix / "bin/vnor"))[1]
    assert "M29F010B" in run("vnor", "exec", "--part", "M29F010B", "--", "vnor", "info", "flash")


@pytest.mark.parametrize("compiler, suffix", [("cc -std=c11", "c"), ("c++ -std=c++11", "cpp")])
@pytest.mark.parametrize("program, package", [("client", "vnor"), ("embedded", "vnor-chip")])
def test_pkg_config_builds_a_program(run, consumer, compiler, suffix, program, package):
    flags = run("pkg-config", "--cflags", "--libs", package).split()
    run(*f"{compiler} -Wall -Wextra -pedantic -Werror {program}.{suffix}".split(), *flags)
    assert run("vnor", "exec", "--", "./a.out") == SIGNATURE


@pytest.mark.parametrize("compiler, suffix", [("cc -std=c99", "c"), ("c++ -std=c++11", "cpp")])
@pytest.mark.parametrize("program, package", [("client", "vnor"), ("embedded", "vnor-chip")])
def test_a_program_with_short_enums_works(run, consumer, tmp_path, compiler, suffix, program,
                                          package):
    """With one-byte enums, `unstable` would lie where the library reads the signature."""
    source = tmp_path / f"{program}.{suffix}"
    before, part, after = source.read_text().partition('options.part = "M29F800DB";')
    assert part
    source.write_text(f"{before}{part} options.unstable = true;{after}")
    flags = run("pkg-config", "--cflags", "--libs", package).split()
    run(*f"{compiler} -fshort-enums -Wall -Wextra -pedantic -Werror".split(), source, *flags)
    assert run("vnor", "exec", "--", "./a.out") == SIGNATURE


def test_find_package_builds_programs_even_after_a_move(run, consumer, prefix, tmp_path):
    moved = shutil.copytree(prefix, tmp_path / "moved", symlinks=True)
    run("cmake", "-B", "build", "-G", "Ninja", CMAKE_PREFIX_PATH=str(moved))
    run("cmake", "--build", "build")
    for program in ("client-c", "client-cpp", "embedded-c", "embedded-cpp"):
        assert str(moved) in run("ldd", f"build/{program}")
        assert run("vnor", "exec", "--", f"build/{program}") == SIGNATURE


def test_no_text_file_names_the_checkout_or_the_build(prefix):
    texts = [path for path in prefix.rglob("*") if path.suffix in (".pc", ".cmake", ".service")]
    assert len(texts) >= 6
    for path in texts:
        assert f"{SOURCE}/" not in path.read_text() and f"{BUILD}/" not in path.read_text(), path


@pytest.mark.parametrize("name", ["vnor", "vnor-chip"])
def test_a_library_exports_its_header_with_versions(run, prefix, libdir, name):
    """A new function goes into the library's version script too."""
    symbols = run("nm", "--dynamic", "--defined-only", libdir / f"lib{name}.so")
    exported = re.findall(r" [^A] (\S+)", symbols)  # those of type A are the versions themselves
    assert all("@@VNOR_" in symbol for symbol in exported)
    stems = [name, "vnor-common", *(LIBVNOR_HEADERS if name == "vnor" else [])]
    headers = "".join((prefix / f"include/{stem}.h").read_text() for stem in stems)
    assert set(re.findall(r"^VNOR_API [^(]*?(\w+)\(", headers, re.M)) == {
        symbol.partition("@")[0] for symbol in exported}


@pytest.mark.parametrize("library, others",
                         [("libvnor", {"libelf", "libprotobuf-c"}), ("libvnor-chip", set())])
def test_a_library_needs_little_beside_libc(run, libdir, library, others):
    dynamic = run("readelf", "--dynamic", libdir / f"{library}.so")
    needed = set(re.findall(r"NEEDED.*\[(lib.*?)\.so", dynamic))
    assert needed - {"libc"} == others
    assert f"[{library}.so.1]" in dynamic

"""The Debian package, unpacked into a folder of its own."""

import gzip
import os
import subprocess

import pytest

from links import dead_links
from rig import BUILD


def output(*command, **options):
    return subprocess.run(command, check=True, text=True, stdout=subprocess.PIPE, **options).stdout


@pytest.fixture(scope="module")
def deb(tmp_path_factory):
    folder = tmp_path_factory.mktemp("deb")
    output("cpack", "--config", BUILD / "CPackConfig.cmake", "-B", folder)
    [package] = folder.glob("vnor_*.deb")
    return package


@pytest.fixture(scope="module")
def root(deb):
    output("dpkg-deb", "--raw-extract", deb, deb.parent / "root")
    return deb.parent / "root"


def test_it_depends_on_what_it_uses(deb):
    depends = {entry.split()[0] for entry in output("dpkg-deb", "-f", deb, "Depends").split(",")}
    assert depends >= {"libc6", "libprotobuf-c1", "libsqlite3-0", "libsystemd0", "libjansson4",
                       "libelf1", "python3", "python3-protobuf"}
    assert any(name.startswith("libevent") for name in depends)


def test_it_has_the_docs_that_debian_asks_for(root):
    doc, manuals = root / "usr/share/doc/vnor", root / "usr/share/man"
    assert gzip.decompress((doc / "changelog.gz").read_bytes()).startswith(b"vnor (")
    assert (doc / "examples/hello.c").is_file()
    assert all(page.suffix == ".gz" for page in manuals.glob("*/*"))
    for program in (root / "usr/bin").iterdir():
        [page] = manuals.glob(f"*/{program.name}.?.gz")
        assert b".TH" in gzip.decompress(page.read_bytes())


def test_the_links_in_its_docs_hold(root):
    assert dead_links((root / "usr/share/doc/vnor").glob("*.md"), root) == []


def test_its_units_name_the_installed_daemon(root):
    assert sorted(path.name for path in root.iterdir()) == ["DEBIAN", "usr"]
    for manager in ("system", "user"):
        unit = root / "usr/lib/systemd" / manager / "vnord.service"
        assert "\nExecStart=/usr/bin/vnord" in unit.read_text()


@pytest.mark.skipif(os.geteuid() != 0, reason="only root can make users, even in a folder")
def test_installing_it_makes_the_group(root):
    (root / "etc").mkdir()
    output(root / "DEBIAN/postinst", "configure", env={**os.environ, "DPKG_ROOT": str(root)})
    assert (root / "etc/group").read_text().startswith("vnor:")


def test_its_programs_and_pytest_plugin_work(root, tmp_path):
    (tmp_path / "test_user.py").write_text("def test_blank(vnor_chip):\n"
                                           "    assert vnor_chip.bus_read(0) == 0xFFFF\n")
    env = {"PATH": f"{root}/usr/bin:/usr/bin:/bin",
           "PYTHONPATH": root / "usr/lib/python3/dist-packages"}
    assert "1 passed" in output("python3", "-m", "pytest", cwd=tmp_path, env=env)

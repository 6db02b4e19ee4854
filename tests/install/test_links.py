"""The docs' links and anchors hold in the checkout and in the installed tree."""

from links import dead_links
from rig import SOURCE

PAGES = [SOURCE / "README.md", *SOURCE.glob("docs/*.md")]


def test_they_hold_in_the_checkout():
    assert dead_links(PAGES, SOURCE) == []


def test_they_hold_in_the_installed_tree(prefix):
    installed = [prefix / "share/doc/vnor" / page.name for page in PAGES]
    assert dead_links(installed, prefix) == []


def test_a_link_to_an_installed_file_stays_a_link(prefix):
    doc = prefix / "share/doc/vnor"
    assert "](../../vnor/examples/calibration.c)" in (doc / "own-driver.md").read_text()
    assert "](../../../include/vnor-window.h)" in (doc / "pointers.md").read_text()
    assert "](own-driver.md)" in (doc / "README.md").read_text()


def test_the_check_finds_each_kind_of_dead_link(tmp_path):
    page = tmp_path / "page.md"
    page.write_text("# The `real` one\n```sh\n# Comment\n```\n[a](#the-real-one) [b](page.md)\n"
                    "[c](gone.md) [d](page.md#comment) [e](..)\n")
    assert [link for _, link in dead_links([page], tmp_path)] == ["gone.md", "page.md#comment",
                                                                  ".."]

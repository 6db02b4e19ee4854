"""Python loads firmware files as the CLI does."""

import pytest

import vnor

BOTH_FLASHES = ":020000040800F2\n:0200000068692D\n:0200000460009A\n:0201000061623A\n:00000001FF\n"


@pytest.fixture
def file(tmp_path):
    (tmp_path / "--app.hex").write_text(BOTH_FLASHES)
    return tmp_path / "--app.hex"


@pytest.mark.parametrize("method", ["write_file", "program_file", "load_file"])
def test_a_file_reaches_the_chip_under_the_callers_own_lock(chip, file, method):
    with chip.lock():
        firmware = getattr(chip, method)(file, base=0x60000000, crop=True)
    assert (firmware.format, firmware.segments, firmware.cropped) == ("ihex", ((0x100, b"ab"),), 2)
    chip.verify_file(str(file), base=0x60000000, crop=True)
    with pytest.raises(vnor.MismatchError):
        chip.verify_file(file, base=0x60000000, crop=True, swap_bytes=True)


def test_a_file_is_read_without_a_chip(file, monkeypatch):
    monkeypatch.chdir(file.parent)
    assert vnor.read_firmware(file.name, lane="odd").segments == ((0x4000000, b"i"),
                                                                  (0x30000080, b"b"))


def test_each_refusal_has_its_exception(chip, file, monkeypatch):
    with pytest.raises(vnor.RangeError, match="--crop"):
        chip.load_file(file, base=0x60000000)
    with pytest.raises(vnor.InvalidError, match="coff"):
        chip.load_file(file, format="coff")
    with pytest.raises(vnor.InvalidError, match="--base"):
        chip.load_file(file, base=-1)
    with pytest.raises(vnor.NotFoundError):
        chip.load_file(file.with_name("absent"))
    with pytest.raises(vnor.StorageError):
        chip.load_file(file.parent)
    file.write_text(BOTH_FLASHES[:-12])
    with pytest.raises(vnor.InvalidError, match="cut short"):
        chip.load_file(file)
    monkeypatch.setenv("PATH", "")
    with pytest.raises(vnor.UnsupportedError, match="PATH"):
        chip.load_file(file)


def test_a_notice_is_a_warning(chip, tmp_path):
    (tmp_path / "a.gz").write_bytes(b"\x1f\x8b\x08")
    with pytest.warns(vnor.FirmwareWarning, match="gzip"):
        chip.load_file(tmp_path / "a.gz")

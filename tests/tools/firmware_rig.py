"""Makes firmware files, and gives them to the chip `c`."""

import random
import struct
import subprocess

SIZE = 1 << 20
DATA = random.Random(1).randbytes(70_001)
END = ":00000001FF\n"


def tool(command):
    return subprocess.run(command.split(), check=True, capture_output=True).stdout


def cells(chip):
    return chip.image("c").read_bytes()


def blank_with(*pieces):
    image = bytearray(b"\xff" * SIZE)
    for offset, data in pieces:
        image[offset:offset + len(data)] = data
    return bytes(image)


def ihex(address, kind, data):
    body = bytes([len(data), address >> 8, address & 0xFF, kind]) + data
    return f":{body.hex()}{-sum(body) & 0xFF:02x}\n".upper()


def srec(kind, address, data=b""):
    body = bytes([len(data) + 3]) + address.to_bytes(2, "big") + data
    return f"S{kind}{body.hex()}{~sum(body) & 0xFF:02x}\n".upper()


def elf(segments, order="<", wide=False):
    """An ELF file with a load segment for each (physical address, data), and no sections."""
    word, header_size, entry_size = ("Q", 64, 56) if wide else ("I", 52, 32)
    head = b"\x7fELF" + bytes([1 + wide, 1 if order == "<" else 2, 1]) + bytes(9)
    head += struct.pack(f"{order}HHI3{word}I6H", 2, 40, 1, 0, header_size, 0, 0, header_size,
                        entry_size, len(segments), 0, 0, 0)
    body = b""
    for address, data in segments:
        offset = header_size + entry_size * len(segments) + len(body)
        fields = (offset, 0x20000000, address, len(data), len(data) + 64)
        head += (struct.pack(f"{order}II6Q", 1, 5, *fields, 1) if wide
                 else struct.pack(f"{order}8I", 1, *fields, 5, 1))
        body += data
    return head + body


def put(chip, content, *options, command="load", status=0):
    """Gives the file on standard input, so that no name hints at its format."""
    content = content.encode() if isinstance(content, str) else content
    done = chip.vnor(command, "c", "-", *options, input=content, text=False, status=status)
    return done.stderr.decode()


def uf2(blocks, family=None, total=None):
    """A UF2 file with a block for each (address, data) or (address, data, flags)."""
    file = b""
    for number, (address, data, *flags) in enumerate(blocks):
        head = struct.pack("<8I", 0x0A324655, 0x9E5D5157, sum(flags) | (0x2000 if family else 0),
                           address, len(data), number, total or len(blocks), family or 0)
        file += head + data.ljust(476, b"\0") + struct.pack("<I", 0x0AB16F30)
    return file

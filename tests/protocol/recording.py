"""The file of a recorded conversation.

A line is `> HEX` for a client's message, `< HEX` for the daemon's, or a `#` comment. Frames have no
prefix here, progress is left out, and `ff*900` stands for 900 such bytes.
"""

import re
from pathlib import Path

HERE = Path(__file__).parent
EXCHANGES = HERE / "v1/exchanges.txt"
SCHEMA = HERE / "v1/schema.desc"


def encode(body):
    pieces = re.split(rb"(?s)((.)\2{15,})", body)
    words = [piece.hex() if index % 3 == 0 else f"{piece[0]:02x}*{len(piece)}"
             for index, piece in enumerate(pieces) if piece and index % 3 != 2]
    return " ".join(words)


def decode(text):
    words = (word.partition("*") for word in text.split())
    return b"".join(bytes.fromhex(digits) * int(times or 1) for digits, _, times in words)


def messages():
    """Gives (line number, mark, bytes)."""
    return [(number, line[0], decode(line[1:]))
            for number, line in enumerate(EXCHANGES.read_text().splitlines(), 1)
            if line.startswith(("<", ">"))]

"""Shell commands that the sweep's tests use as workloads and checks."""

import os
from pathlib import Path

PROGRAM = r"printf '\0\0' | vnor program $VNOR_CHIP -"
PROGRAM_TWO = r"printf '\0\0\0\0' | vnor program $VNOR_CHIP -"
ERASE = "vnor erase $VNOR_CHIP --block 1"
SHOW = "vnor read $VNOR_CHIP --length 2 | od -An -tx2"


def is_alive(pid):
    try:
        return "Z" not in Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()[0]
    except (FileNotFoundError, ProcessLookupError):
        return False


def leaves_nothing(board):
    return not os.listdir("temporary") and "scratch" not in board.vnor("list").stdout

"""Reads from a binary which of Debian's hardening features it has."""

import re
import subprocess

SIGNS = {
    "position independence": r"Type: +DYN",
    "read-only relocations": r"GNU_RELRO",
    "immediate binding": r"BIND_NOW",
    "a stack that cannot run": r"GNU_STACK .* RW ",
    "the stack protector": r"__stack_chk_fail",
    "fortified calls": r"UND __\w+_chk\b",
}


def missing_hardening(binary):
    text = subprocess.check_output(
        ["readelf", "--wide", "--file-header", "--segments", "--dynamic", "--dyn-syms", binary],
        text=True)
    return [feature for feature, sign in SIGNS.items() if not re.search(sign, text)]
